#!/bin/sh
# Finds the libraries, and writes the flags that they need to BUILD/config, as NAME=value lines.
# make runs it every time. It looks again only if the compiler, its flags or a file that was found
# has changed, and rewrites the answer only if that differs. It runs nothing that it compiles.
# usage: CC=cc CPPFLAGS= LDFLAGS= configure.sh BUILD
set -u
export LC_ALL=C

config=$1/config work=$1/probe
mkdir -p "$work"

# Packages keep the dates of their files, so a newer library need not be newer than the build.
found_files() { sort -u "$work/files" | xargs stat -L -c '%n %s %Y'; }
fingerprint() { echo "$CC | $CPPFLAGS | $LDFLAGS" && cat "$0" && found_files; } 2>&1
[ -f "$config" ] && fingerprint | cmp -s - "$work/fingerprint" && exit 0
rm -f "$work"/*

includes= failed=
fail() { echo "ppm needs $*" >&2 && failed=yes; }

# compile "HEADER..." BODY FLAG...
compile() {
    printf '#include <%s>\n' $1 >"$work/probe.c"
    echo "int main(void) { $2; }" >>"$work/probe.c"
    shift 2
    $CC $CPPFLAGS $includes $LDFLAGS "$work/probe.c" "$@" 2>>"$work/log"
}

# Prints the path of a header, even if one that it includes is missing.
locate() {
    compile "$1" '' -M -MG | tr ' ' '\n' | grep -m1 "/$1\$" | tee -a "$work/files" | grep .
}

# search_for HEADER FOLDER...: makes the header visible, if it is in one of those subfolders.
search_for() {
    header=$1 && shift
    locate "$header" >/dev/null && return
    for folder in "$@"; do
        path=$(locate "$folder/$header") && includes="$includes -isystem ${path%/*}" && return
    done
    return 1
}

macro() { locate "$1" >/dev/null && compile "$1" '' -E -dM | sed -n "s/^#define $2 //p" | tr -d '"'; }
at_least() { [ "$(printf '%s\n' "$1" "$2" | sort -V | head -1)" = "$2" ]; }

# recent NAME PACKAGE HEADER MACRO LEAST: sets $version.
recent() {
    version=$(macro "$3" "$4")
    [ -n "$version" ] && at_least "$version" "$5" && return
    fail "$1 $5 or later (Debian's $2), and found ${version:-none}"
    return 1
}

# links "HEADER..." CALL CHOICE...: sets $libraries to the first choice with which the call links.
links() {
    headers=$1 call=$2 && shift 2
    for libraries in "$@"; do
        compile "$headers" "$call" -o "$work/probe" $libraries -lm -ldl -pthread && return
    done
    return 1
}

# library NAME PACKAGE HEADER CALL CHOICE...
library() {
    name=$1 package=$2 && shift 2
    locate "$1" >/dev/null && links "$@" && return
    fail "$name (Debian's $package), and found none that links"
    return 1
}

# Prints the paths of the static libraries for flags such as -lklu, if all of them exist. Each must
# be beside what the linker would choose, since one elsewhere may be of another version.
archives() {
    paths=
    for flag in "$@"; do
        path=$(compile stddef.h '' -o "$work/probe" -Wl,--trace "$flag" |
            grep -om1 "[^ (]*/lib${flag#-l}\\.")a
        [ -f "$path" ] || return
        paths="$paths $path"
    done
    printf '%s\n' $paths >>"$work/files"
    echo $paths
}

tool() {
    version=$($1 --version 2>/dev/null | sed -n '1s/.* \([0-9][0-9.]*\).*/\1/p')
    [ -n "$version" ] && at_least "$version" "$2" || fail "$1 $2 or later, and found ${version:-none}"
}

find_solvers() {
    klu='-lklu -lamd -lcolamd -lbtf -lsuitesparseconfig'
    search_for klu.h suitesparse
    library "SuiteSparse's KLU" libsuitesparse-dev klu.h 'klu_defaults(0)' "$klu"
    has_klu=$?
    recent SUNDIALS libsundials-dev sundials/sundials_config.h SUNDIALS_VERSION 5.8 &&
        [ $has_klu = 0 ] || return
    sundials='-lsundials_cvode -lsundials_sunlinsolklu' mpi=
    if at_least "$version" 7; then
        sundials="$sundials -lsundials_core"
        if [ "$(macro sundials/sundials_config.h SUNDIALS_MPI_ENABLED)" = 1 ]; then
            mpi=-lmpi
            search_for mpi.h mpi openmpi mpich ||
                { fail "mpi.h (Debian's mpi-default-dev), which this SUNDIALS includes" && return; }
        fi
    fi
    echo "SUNDIALS=$version"
    if locate sunlinsol/sunlinsol_klu.h >/dev/null && static=$(archives $sundials $klu); then
        echo "SOLVER_ARCHIVES=$static"
    elif library "SUNDIALS with KLU" libsundials-dev sunlinsol/sunlinsol_klu.h \
        'SUNLinSol_KLUSetOrdering(0, 0)' "$sundials $klu $mpi"; then
        echo SOLVER_LIBRARIES=$(printf '%s\n' $LDFLAGS | grep '^-L\|rpath') $libraries
    fi
}

find_flint() {
    recent FLINT libflint-dev flint/flint.h FLINT_VERSION 2.8 || return
    echo "FLINT=$version"
    if at_least "$version" 3; then
        library FLINT libflint-dev flint/arb.h 'arb_clear(0)' -lflint
    else
        search_for arb.h arb
        recent Arb libflint-arb-dev arb.h ARB_VERSION 2.22 && echo "ARB=$version" &&
            library Arb libflint-arb-dev arb.h 'arb_clear(0)' '-lflint-arb -lflint' '-larb -lflint'
    fi
}

find_analysis() {
    library MPFR libmpfr-dev mpfr.h 'mpfr_free_cache()' -lmpfr || return
    library MPFI libmpfi-dev mpfi.h 'mpfi_get_version()' '-lmpfi -lmpfr -lgmp'
    find_flint
    echo "ANALYSIS_LIBRARIES=$libraries -lmpfi -lmpfr"
}

find_tcc() {
    if ! locate libtcc.h >/dev/null || ! links libtcc.h 'tcc_new()' -ltcc; then
        echo "NOTE=libtcc (Debian's libtcc-dev) was not found, so every model will go through cc"
        includes="$includes -DPPM_WITHOUT_TCC"
    elif static=$(archives -ltcc); then
        echo "TCC_ARCHIVE=$static"
    else
        echo TCC_LIBRARY=-ltcc
    fi
}

tool bison 3.6
tool re2c 2.0
links stdio.h 'puts("")' '' || { fail "a C compiler, and \`$CC\` does not work" && exit 1; }
{
    find_solvers
    library GMP libgmp-dev gmp.h 'mpz_clear(0)' -lgmp && find_analysis
    search_for lapacke.h lapacke openblas
    library LAPACKE liblapacke-dev lapacke.h 'LAPACKE_dlamch(0)' '-llapacke -llapack -lblas' -lopenblas
    echo "LAPACK_LIBRARIES=$libraries"
    find_tcc
    echo "INCLUDES=$includes"
    # Newer versions of clang object to an enum's constant beside a double, though in C it is an int.
    [ -z "$(macro stddef.h __clang__)" ] || echo QUIET=-Wno-enum-float-conversion
    echo "MACHINE=$($CC -dumpmachine)"
    for name in ar nm objcopy; do echo "$name=$($CC -print-prog-name=$name)"; done
    echo "FILES=$(found_files | cksum)"
} >"$work/config"
[ -z "$failed" ] || exit 1

# Without libtcc there is no file to watch for, so it looks again every time.
grep -q '^NOTE=' "$work/config" || fingerprint >"$work/fingerprint"
cmp -s "$work/config" "$config" && exit 0
sed -n 's/^NOTE=//p' "$work/config" >&2
mv "$work/config" "$config"
