#!/bin/sh
# Runs a command for which arm64 programs start under qemu, and `cc` makes them. The kernel is told
# of qemu only in a namespace of the command's own, which needs Linux 6.7.
# usage: emulate.sh ROOT COMMAND..., where arm_root.sh has made ROOT
set -eu

root=$(cd "$1" && pwd) && shift
# The start of an ELF file, as far as its machine, and the bits of it that matter.
magic='\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\x00\xb7\x00'
mask='\xff\xff\xff\xff\xff\xff\xff\x00\xff\xff\xff\xff\xff\xff\xff\xff\xfe\xff\xff\xff'

export PATH="$root/tools:$PATH" PPM_TEST_SECONDS=1200
exec unshare --map-root-user --mount sh -c 'mount -t binfmt_misc none /proc/sys/fs/binfmt_misc &&
    printf %s "$0" >/proc/sys/fs/binfmt_misc/register && exec "$@"' \
    ":aarch64:M::$magic:$mask:$root/tools/qemu:" "$@"
