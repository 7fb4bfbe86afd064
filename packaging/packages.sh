#!/bin/sh
# Installs the missing Debian packages of the named groups, or lists them on other systems.
set -eu

group() {
    case $1 in
    build) echo gcc libc6-dev make binutils re2c bison libtcc-dev libgmp-dev liblapacke-dev \
        libsundials-dev libsuitesparse-dev libflint-dev libflint-arb-dev libmpfi-dev gnuplot-nox ;;
    test) echo libcmocka-dev python3-pytest python3-pytest-xdist python3-scipy python3-sympy \
        universal-ctags pkg-config dpkg-dev xppaut r-cran-desolve libopenmpi-dev openmpi-bin chromium ;;
    lint) echo clang-format clang-tidy python3-venv libboost-dev g++ ;;
    bench) echo xppaut hyperfine time g++ libboost-dev python3-venv python3-dev python3-scipy \
        r-cran-desolve ;;
    roots) echo debootstrap debian-archive-keyring ;;
    cross) echo gcc-aarch64-linux-gnu qemu-user ;;
    fuzz) echo clang libclang-rt-dev ;;
    *) echo "packages.sh: no group $1" >&2 && exit 2 ;;
    esac
}

wanted=$(for name in "$@"; do group "$name"; done)
if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    echo "This needs the packages that Debian calls:" $wanted >&2
    exit 0
fi

installed() { dpkg-query -W -f '${Status}\n' "$1" 2>/dev/null | grep -q 'ok installed'; }
offered() { LC_ALL=C apt-cache policy "$1" 2>/dev/null | grep -q 'Candidate: [0-9]'; }

# Some releases lack these: FLINT 3 has taken Arb in, and ppm can do without libtcc. That can be
# told only once apt has its lists, in which every release offers `hello`.
withdrawn() {
    case $1 in libflint-arb-dev | libtcc-dev) ;; *) return 1 ;; esac
    ! offered "$1" && offered hello
}

missing() {
    for package in $wanted; do installed "$package" || withdrawn "$package" || echo "$package"; done
}

[ -n "$(missing)" ] || exit 0
sudo=
[ "$(id -u)" = 0 ] || sudo=sudo
echo "Updating the lists of packages${sudo:+ through sudo}" >&2
$sudo apt-get update -qq
needed=$(missing)
echo "Installing:" $needed >&2
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $needed
