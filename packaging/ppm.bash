# Bash completion for ppm. Commands, flags and their choices are read from --help.

_ppm_files() {
    local word=$1 pattern=$2
    compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen -d -- "$word"; compgen -f -X "!$pattern" -- "$word")
}

_ppm() {
    local program=${COMP_WORDS[0]} command=${COMP_WORDS[1]}
    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]}
    local words help value
    COMPREPLY=()
    if ((COMP_CWORD == 1)) || [[ $command == help ]]; then
        words="$("$program" --help 2>/dev/null | sed -n 's/^  \([a-z][a-z]*\) .*/\1/p') --help --version"
    else
        help=$("$program" "$command" --help 2>/dev/null)
        # What the flag before takes, such as FILE or auto|tcc|native.
        value=$(awk -v flag="$before" 'index($0, "  " flag " " $2) == 1 && flag ~ /^-/ { print $2 }' <<<"$help")
        if [[ $value == FILE* ]]; then
            _ppm_files "$word" '*'
        elif [[ $value == *'|'* ]]; then
            words=${value//|/ }
        elif [[ $value == NAME ]]; then
            # The description lists the choices: "auto, tcc (at once) or native".
            words=$(sed -n "s/^  $before NAME *//p" <<<"$help" |
                sed -e 's/ ([^)]*)//g' -e 's/,\? or /,/g' | tr , '\n' | awk '{ print $1 }')
        elif [[ $value ]]; then
            words=
        elif [[ $word == -* ]]; then
            words=$(awk '/^  -/ { print $1 }' <<<"$help")
        elif [[ $command == import ]]; then
            _ppm_files "$word" '*.ode'
        else
            _ppm_files "$word" '*.ppm'
        fi
    fi
    [[ -z $words ]] || mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -F _ppm ppm
