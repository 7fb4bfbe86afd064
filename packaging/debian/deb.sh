#!/bin/sh
# Makes BUILD/ppm_VERSION_ARCH.deb. It needs dpkg-dev, and no privileges.
# usage: deb.sh BUILD VERSION, from the top of the repository
set -eu
umask 022

build=$1 version=$2
if ! command -v dpkg-shlibdeps >/dev/null; then
    echo "make deb needs the package dpkg-dev" >&2
    exit 1
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tree=$work/debian/ppm
architecture=$(dpkg --print-architecture)

DESTDIR=$tree PREFIX=/usr packaging/files.sh install "$build" "$version" >/dev/null
strip --strip-unneeded "$tree/usr/bin/ppm" "$tree/usr/libexec/ppm/ppm-analysis"
strip --strip-debug "$tree/usr/lib/libppm.a"
gzip -9n "$tree/usr/share/man/man1/ppm.1"
{
    cat LICENSE
    echo
    sed -n '/^## Licences/,$p' doc/install.md
} >"$tree/usr/share/doc/ppm/copyright"

# dpkg-shlibdeps wants to be run in a source package.
mkdir "$tree/DEBIAN"
echo "Source: ppm" >"$work/debian/control"
libraries=$(cd "$work" && dpkg-shlibdeps --warnings=0 -O debian/ppm/usr/bin/ppm \
    debian/ppm/usr/libexec/ppm/ppm-analysis)

cat >"$tree/DEBIAN/control" <<END
Package: ppm
Version: $version
Architecture: $architecture
Maintainer: ${MAINTAINER:-The ppm maintainers <root@localhost>}
Installed-Size: $(du -sk "$tree/usr" | cut -f1)
Depends: ${libraries#shlibs:Depends=}, gcc | c-compiler, libc6-dev | libc-dev
Recommends: gnuplot-nox | gnuplot
Suggests: libopenmpi-dev, bash-completion
Section: science
Priority: optional
Description: compiler for population models
 Runs differential equations, delay equations and maps from a short model file,
 finds their equilibria and bifurcations, checks claims about them, and builds
 standalone simulators.
END
(cd "$tree" && find usr -type f -exec md5sum {} + | sort -k2 >DEBIAN/md5sums)

package=$build/ppm_${version}_$architecture.deb
dpkg-deb --root-owner-group -Zgzip --build "$tree" "$package" >/dev/null
echo "Made $package"
