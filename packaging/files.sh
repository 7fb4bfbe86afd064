#!/bin/sh
# Installs or uninstalls under $DESTDIR$PREFIX. Both go by the one list below.
# usage: files.sh install|uninstall BUILD VERSION, from the top of the repository
set -eu

action=$1 build=$2 version=$3
case $PREFIX in
"~/"*) PREFIX=$HOME/${PREFIX#??} ;;
/*) ;;
*) PREFIX=$PWD/$PREFIX ;;
esac
root=${DESTDIR:-}$PREFIX
here=packaging

# put MODE FILE PLACE
put() {
    if [ "$action" = install ]; then install -D -m "$1" "$2" "$root/$3"; else rm -f "$root/$3"; fi
}

# put_all FOLDER FILE...
put_all() {
    folder=$1
    shift
    for file in "$@"; do
        [ ! -f "$file" ] || put 644 "$file" "$folder/${file##*/}"
    done
}

made=$(mktemp -d)
trap 'rm -rf "$made"' EXIT
if [ "$action" = install ]; then
    printf 'prefix=%s\n' "$PREFIX" | sed "s/[ '\"#\\\\]/\\\\&/g" >"$made/ppm.pc"
    solvers=$(sed -n 's/^SOLVER_LIBRARIES=//p' "$build/config")
    sed "s/@VERSION@/$version/; s|@SOLVER_LIBRARIES@|$solvers|" $here/ppm.pc.in >>"$made/ppm.pc"
    $here/manual.sh "$build/ppm" "$version" >"$made/ppm.1"
    builtins=$(sed -n 's/^[A-Z]*([A-Z0-9_]*, \([a-z0-9_]*\),.*/\1|/p' compiler/algebra/builtins.def | tr -d '\n')
    for file in vim/syntax/ppm.vim vscode/ppm.tmLanguage.json; do
        sed "s/@BUILTINS@/$builtins/" $here/editors/$file >"$made/${file##*/}"
    done
fi

put 755 "$build/ppm" bin/ppm
put 755 "$build/ppm-analysis" libexec/ppm/ppm-analysis
put 644 "$build/libppm.a" lib/libppm.a
put 644 "$made/ppm.pc" lib/pkgconfig/ppm.pc
put 644 "$made/ppm.1" share/man/man1/ppm.1
put 644 $here/ppm.bash share/bash-completion/completions/ppm
put_all include/ppm runtime/include/*.h
put_all share/ppm/models models/*.ppm
put_all share/ppm/examples examples/*
put 644 "$made/ppm.vim" share/ppm/vim/syntax/ppm.vim
put_all share/ppm/vim/ftdetect $here/editors/vim/ftdetect/*
put_all share/ppm/vscode $here/editors/vscode/*
put 644 "$made/ppm.tmLanguage.json" share/ppm/vscode/ppm.tmLanguage.json
put_all share/doc/ppm README.md LICENSE
put_all share/doc/ppm/doc doc/*

if [ "$action" = install ]; then
    echo "Installed $root/bin/ppm"
    exit
fi
for folder in libexec/ppm include/ppm share/ppm share/doc/ppm; do
    [ ! -d "$root/$folder" ] || find "$root/$folder" -depth -type d -empty -delete
done
