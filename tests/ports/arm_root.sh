#!/bin/sh
# Unpacks this Debian's arm64 libraries in a folder, with a compiler and an emulator for them in
# its tools/. It installs nothing on the machine, whose apt need not know of arm64.
# usage: arm_root.sh FOLDER
set -eu

mkdir -p "$1/apt/lists/partial" "$1/apt/archives/partial" "$1/tools"
root=$(cd "$1" && pwd)
libraries=$root/usr/lib/aarch64-linux-gnu

arm_apt() {
    apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User=root \
        -o Dir::State="$root/apt" -o Dir::State::status=/dev/null -o Dir::Cache="$root/apt" "$@"
}

arm_apt update
arb=libflint-arb-dev
arm_apt --simulate install $arb >/dev/null 2>&1 || arb=
arm_apt -y --download-only --no-install-recommends install libc6-dev libtcc-dev libgmp-dev \
    libflint-dev $arb libmpfi-dev liblapacke-dev
# Only their headers and static libraries are wanted, not the hundreds of packages behind them.
cd "$root/apt/archives"
arm_apt download libsundials-dev libsuitesparse-dev libopenmpi-dev
for package in *.deb; do dpkg-deb --extract "$package" "$root"; done
rm ./*.deb

# The links that the packages' scripts would make, and those that would lead out of the folder.
ln -sf "$libraries"/blas/lib* "$libraries"/lapack/lib* "$libraries"
[ -e "$root/lib" ] || ln -s usr/lib "$root/lib"
find "$libraries" -lname '/*' ! -lname "$root/*" -exec sh -c 'ln -sf "$0$(readlink "$1")" "$1"' "$root" {} \;

# ppm calls it too, for "this" processor, of which a cross compiler knows nothing.
cat >"$root/tools/cc" <<END
#!/bin/sh
for word; do shift; [ "\$word" = -march=native ] || set -- "\$@" "\$word"; done
exec aarch64-linux-gnu-gcc --sysroot="$root" "\$@"
END
cat >"$root/tools/qemu" <<END
#!/bin/sh
exec $(command -v qemu-aarch64) -cpu neoverse-n1 -L "$root" "\$@"
END
chmod +x "$root"/tools/*
