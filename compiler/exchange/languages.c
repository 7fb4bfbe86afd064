// What Python, R and MATLAB spell differently. The templates beside this file hold the rest.
#include "compiler/exchange/script.h"

#define ATOM(text) \
    { .pattern = (text), .binds = BINDS_ATOM }
#define LOGIC(both, either, negation)                                   \
    [FORM_AND] = {"@1 " both " @2", BINDS_AND, {BINDS_AND, BINDS_NOT}}, \
    [FORM_OR] = {"@1 " either " @2", BINDS_OR, {BINDS_OR, BINDS_NOT}},  \
    [FORM_NOT] = {negation "@1", BINDS_NOT, {BINDS_ATOM}}

static const char *const python_template[] = {
#include "compiler/exchange/python.lines"
    NULL};

static const char *const r_template[] = {
#include "compiler/exchange/r.lines"
    NULL};

static const char *const matlab_template[] = {
#include "compiler/exchange/matlab.lines"
    NULL};

const Language python_language = {
    .name = "Python",
    .template = python_template,
    .reserved = "False None True and as assert async await break class continue def del elif else "
                "except finally for from global if import in is lambda nonlocal not or pass raise "
                "return try while with yield",
    .notation =
        {
            .dialect = IN_PYTHON,
            .forms =
                {
                    [FORM_PI] = ATOM("np.pi"),
                    [FORM_INFINITY] = ATOM("np.inf"),
                    [FORM_UNDEFINED] = ATOM("np.nan"),
                    [FORM_DELAYED] = ATOM("past(t, state, @2, @3)"),
                    [FORM_POWER] = {"@1**@2", BINDS_POWER, {BINDS_ATOM, BINDS_ATOM}},
                    [FORM_ROOT] = ATOM("np.sqrt(@1)"),
                    [FORM_IF] = {"@2 if @1 else @3", BINDS_LOOSELY, {BINDS_OR, BINDS_OR, BINDS_OR}},
                },
            .in_doubles = true,
        },
    .comment = '#',
    .line_break = "\n",
    .assign = "@ = @",
    .read_state = "@ = state[@]",
    .set_item = "out[@] = @",
    .set_entry = "out[@, @] = @",
    .open_case = "if event == @:",
};

const Language r_language = {
    .name = "R",
    .template = r_template,
    .reserved = "if else repeat while function for next break TRUE FALSE NULL Inf NaN NA "
                "NA_integer_ NA_real_ NA_character_ NA_complex_ sqrt mod pi",
    .notation =
        {
            .dialect = IN_R,
            .forms =
                {
                    [FORM_INFINITY] = ATOM("Inf"),
                    [FORM_UNDEFINED] = ATOM("NaN"),
                    [FORM_DELAYED] = ATOM("past(t, state, @2, @3)"),
                    [FORM_IF] = {"if (@1) @2 else @3", BINDS_LOOSELY, {0, BINDS_OR, BINDS_OR}},
                    LOGIC("&&", "||", "!"),
                },
            .calls = {[BUILTIN_MOD] = {"@1 %% @2", BINDS_SUM, {BINDS_ATOM, BINDS_ATOM}}},
            .in_doubles = true,
            .first_index = 1,
        },
    .comment = '#',
    .line_break = "\n",
    .assign = "@ <- @",
    .read_state = "@ <- state[@]",
    .set_item = "out[@] <- @",
    .set_entry = "out[@, @] <- @",
    .open_case = "if (event == @) {",
    .close_case = "}",
    .has_delay_solver = true,
};

const Language matlab_language = {
    .name = "MATLAB",
    .template = matlab_template,
    .reserved = "break case catch classdef continue do else elseif end end_try_catch "
                "end_unwind_protect endarguments endclassdef endenumeration endevents endfor "
                "endfunction endif endmethods endparfor endproperties endspmd endswitch endwhile "
                "for function global if otherwise parfor persistent return spmd switch try until "
                "unwind_protect unwind_protect_cleanup while ans nargin nargout varargin varargout "
                "Inf NaN fprintf sqrt pi",
    .notation =
        {
            .dialect = IN_MATLAB,
            .forms =
                {
                    [FORM_INFINITY] = ATOM("Inf"),
                    [FORM_UNDEFINED] = ATOM("NaN"),
                    [FORM_DELAYED] = ATOM("past(t, state, @2, @3)"),
                    [FORM_IF] = ATOM("choose(@1, @2, @3)"),
                    LOGIC("&&", "||", "~"),
                },
            .relations = {[RELATION_NOT_EQUAL] = "~="},
            .in_doubles = true,
            .first_index = 1,
        },
    .comment = '%',
    .line_break = " ...\n",
    .assign = "@ = @;",
    .read_state = "@ = state(@);",
    .set_item = "out(@) = @;",
    .set_entry = "out(@, @) = @;",
    .open_case = "if event == @",
    .close_case = "end",
};
