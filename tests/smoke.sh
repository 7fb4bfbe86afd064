#!/bin/sh
# Uses each library that ppm stands on, once: both engines, the stiff solver, a simulator, a proof
# and a figure.
# usage: smoke.sh PPM
set -eu

ppm=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export XDG_CACHE_HOME="$work/cache"

# check PATTERN COMMAND...; a warning counts as a failure.
check() {
    pattern=$1 && shift
    "$@" >out 2>messages && [ ! -s messages ] && grep -q "$pattern" out ||
        { cat messages out >&2 && echo "failed: $*" >&2 && exit 1; }
}

# Each x is log(1 + t), and so many of them make the stiff solver's matrix sparse.
printf '%s\n' "state x[1..40] = 0" "x[i]' = exp(-x[i])" "until 10" >log.ppm
log_11='^10,2\.39789'
check "$log_11" "$ppm" run log.ppm --engine tcc
check "$log_11" "$ppm" run log.ppm --engine native
"$ppm" build log.ppm -o sim
check "$log_11" ./sim run --method bdf
if objdump -p "$ppm" sim | grep 'NEEDED.*mpi'; then exit 1; fi

printf '%s\n' "state x = 1" "x' = 2 - x^2" >root.ppm
check '1\.41421' "$ppm" equilibria root.ppm
"$ppm" run root.ppm --until 1 --plot root.svg >/dev/null
check '</svg>' cat root.svg
echo "$1 works."
