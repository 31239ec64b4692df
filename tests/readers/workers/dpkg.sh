#!/bin/sh
# Unpacks a deb with the current folder as the root, and lists the owner and mode of each path.
# The listing is made here since, under fakeroot, only this process and its children see them.
set -eu
dpkg=$1
archive=$2

# dpkg looks for ldconfig before it starts.
PATH=$PATH:/usr/sbin:/sbin
mkdir -p var/lib/dpkg/info var/lib/dpkg/updates
: >var/lib/dpkg/status

# Unpacking runs only preinst and postrm, which no sample has. They would find no shell under this root.
"$dpkg" --root="$PWD" --log=/dev/null --force-unsafe-io --no-triggers --unpack "$archive" >/dev/null
find . -mindepth 1 -printf '%U:%G %m %P\0'
