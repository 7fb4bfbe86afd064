" Highlighting for ppm's population models.
if exists("b:current_syntax")
  finish
endif

syntax keyword ppmStatement model extends state param const let harvest control output history
syntax keyword ppmStatement until at every when claim nextgroup=ppmClaim skipwhite
syntax keyword ppmClaim contained equilibrium stable unstable hopf fold branch flip
syntax keyword ppmClaim contained lyapunov dulac bounded
syntax keyword ppmOperator in and or not
syntax match ppmOperator "\(^\s*harvest\s.\{-}\)\@<=\<from\>"
syntax match ppmOperator "\(^\s*\(control\|claim\)\s.\{-}\)\@<=\<on\>"
syntax keyword ppmConstant t pi inf real
syntax match ppmFunction "\v<(@BUILTINS@sqrt|ln|if|sum)\ze\s*\("
syntax match ppmNumber "\v<\d+(\.\d+)?([eE][-+]?\d+)?"
syntax match ppmText '"[^"]*"'
syntax match ppmComment "#.*" contains=@Spell

highlight default link ppmStatement Statement
highlight default link ppmClaim Type
highlight default link ppmOperator Operator
highlight default link ppmConstant Constant
highlight default link ppmFunction Function
highlight default link ppmNumber Number
highlight default link ppmText String
highlight default link ppmComment Comment

let b:current_syntax = "ppm"
