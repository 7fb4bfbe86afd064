#!/bin/sh
# Runs a command in a copy of the source, in a fresh root of each Debian suite.
# usage: in_roots.sh COMMAND SUITE..., as root, from the top of the repository
# MIRROR goes to debootstrap. The roots are deleted, unless ROOTS names a folder to keep them in;
# a root that is there already is used again, with the packages that it has.
set -u

command=$1 && shift
if [ -z "${ROOTS:-}" ]; then
    ROOTS=$(mktemp -d /var/tmp/ppm-roots-XXXXXX) || exit
    trap 'rm -rf --one-file-system "$ROOTS"' EXIT
    trap 'exit 130' INT TERM
fi

# Every mount is in a namespace of its own, and ends with it.
make_root() {
    rm -rf --one-file-system "$root.new" && mkdir -p "$root.new" &&
        unshare --mount debootstrap --variant=minbase --include=make "$1" "$root.new" ${MIRROR:-} \
            >"$root.log" 2>&1 || { tail "$root.log" >&2 && return 1; }
    # Start no services, and do not wait for the disk.
    printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "$root.new/usr/sbin/policy-rc.d"
    echo force-unsafe-io >"$root.new/etc/dpkg/dpkg.cfg.d/unsafe-io"
    mv "$root.new" "$root"
}

copy_source() {
    rm -rf --one-file-system "$root/ppm" && mkdir "$root/ppm" &&
        tar -c --exclude=./build --exclude=./.git . | tar -x --no-same-owner -C "$root/ppm"
}

enter() {
    cp /etc/hosts /etc/resolv.conf "$root/etc/"
    unshare --mount sh -c 'mount -t proc proc "$0/proc" && mount --rbind /sys "$0/sys" &&
        mount --rbind /dev "$0/dev" && exec chroot "$0" "$@"' "$root" \
        env -i PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8 \
        ${http_proxy:+"http_proxy=$http_proxy"} sh -c "cd /ppm && $command"
}

summary= status=0
for suite in "$@"; do
    root=$ROOTS/$suite
    echo "== Debian $suite"
    if { [ -d "$root" ] || make_root "$suite"; } && copy_source && enter; then
        summary="$summary\nDebian $suite: passed"
    else
        summary="$summary\nDebian $suite: FAILED" status=1
    fi
done
printf '%b\n' "$summary"
exit $status
