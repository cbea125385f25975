#!/bin/sh
# Leaves Debian's kernel and its Comedi modules in $1/kernel. The package is unpacked, never installed.
set -eu
kernel=$1/kernel
[ ! -f "$kernel/vmlinuz" ] || exit 0

[ "$(id -u)" != 0 ] || apt-get update -qq
package=$(apt-cache depends linux-image-amd64 | sed -n 's/.*Depends: \(linux-image-.*\)/\1/p' | head -n 1)
[ -n "$package" ] || { echo "test-kernel needs Debian's linux-image-amd64 package" >&2 && exit 1; }
rm -rf "$kernel" && mkdir -p "$kernel/files" && cd "$kernel"
apt-get download -qq -o APT::Sandbox::User=root "$package"
dpkg-deb --fsys-tarfile ./*.deb | tar -x -C files --wildcards '*/vmlinuz-*' '*/comedi.ko*' '*/comedi_test.ko*'
find files -name '*.xz' -exec xz -d {} +
find files -name '*.ko' -exec mv {} . \;
mv "$(find files -type f -name 'vmlinuz-*')" vmlinuz
rm -rf files ./*.deb
