#!/bin/sh
# Prints the man page. Its commands and flags are taken from --help, so the two always agree.
# usage: manual.sh PROGRAM VERSION, from the top of the repository
set -eu

program=$1 version=$2
template=packaging/ppm.1.in

describe() {
    help=$("$program" "$1" --help)
    printf '%s\n' "$help" | sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e "s/'/\\\\(aq/g" | awk '
        sub(/^usage: /, "") { print ".SS " $0; next }
        sub(/^example: /, "") { print ".PP\nExample:\n.B " $0; next }
        /^  \\-/ {
            sub(/^  /, "")
            match($0, /^[^ ]+( [^ ]+)?  /) || match($0, /^[^ ]+ [^ ]+/)
            flag = substr($0, 1, RLENGTH)
            $0 = substr($0, RLENGTH + 1)
            print ".TP\n.B " flag
        }
        NF { sub(/^ +/, ""); print "\\&" $0 }'
}

sed -e "s/@VERSION@/$version/" -e '/^@COMMANDS@$/,$d' $template
for command in $(sed -n 's/^COMMAND(\([a-z]*\),.*/\1/p' compiler/cli/commands.def); do
    describe "$command"
done
sed '1,/^@COMMANDS@$/d' $template
