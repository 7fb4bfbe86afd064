#!/bin/sh
# Builds a fresh clone, installs it, deletes the clone, and uses what was installed.
# usage: tests/fresh_install.sh [COMPILER]
set -eu

compiler=${1:-cc}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

git clone -q "$(dirname "$0")/.." "$work/checkout"
make -s -C "$work/checkout" -j"$(nproc)" CC="$compiler" WERROR=-Werror install \
    PREFIX="$work/prefix" >/dev/null
rm -rf "$work/checkout"

CC=$compiler "$(dirname "$0")/smoke.sh" "$work/prefix/bin/ppm"
