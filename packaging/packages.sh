#!/bin/sh
# Installs the missing Debian packages of the named groups, or lists them on other systems.
set -eu

group() {
    case $1 in
    build) echo gcc make binutils re2c bison libtcc-dev libgmp-dev liblapacke-dev \
        libsundials-dev libsuitesparse-dev libflint-dev libflint-arb-dev libmpfi-dev gnuplot-nox ;;
    test) echo libcmocka-dev python3-pytest python3-pytest-xdist python3-scipy python3-sympy \
        universal-ctags pkg-config dpkg-dev xppaut r-cran-desolve libopenmpi-dev openmpi-bin chromium ;;
    lint) echo clang-format clang-tidy python3-venv libboost-dev g++ ;;
    bench) echo xppaut hyperfine time g++ libboost-dev python3-venv python3-dev python3-scipy \
        r-cran-desolve ;;
    fuzz) echo clang libclang-rt-dev ;;
    *) echo "packages.sh: no group $1" >&2 && exit 2 ;;
    esac
}

wanted=$(for name in "$@"; do group "$name"; done)
if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    echo "This needs the packages that Debian calls:" $wanted >&2
    exit 0
fi

missing=
for package in $wanted; do
    # FLINT 3 has taken Arb in.
    if [ "$package" = libflint-arb-dev ] && ! apt-cache show "$package" >/dev/null 2>&1 &&
        apt-cache show libflint-dev >/dev/null 2>&1; then continue; fi
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

sudo=
[ "$(id -u)" = 0 ] || sudo=sudo
echo "Installing${sudo:+ through sudo}:$missing" >&2
$sudo apt-get update -qq
available=
for package in $missing; do
    if [ "$package" != libflint-arb-dev ] || apt-cache show "$package" >/dev/null 2>&1; then
        available="$available $package"
    fi
done
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $available
