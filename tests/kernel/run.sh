#!/bin/sh
# Boots Debian's kernel under QEMU, and runs $1/pulserig on the real comedi_test driver.
set -eu
build=$(cd "$1" && pwd)
here=$(cd "$(dirname "$0")" && pwd)
kernel=$build/kernel
root=$build/initramfs

sh "$here/fetch.sh" "$build"

rm -rf "$root"
mkdir -p "$root/bin" "$root/dev" "$root/proc" "$root/tmp" "$root/etc/fonts"
cp /bin/busybox "$build/pulserig" "$build/read-output" "$root/bin"
cp "$kernel"/*.ko "$here/init" "$root"
chmod +x "$root/init"
for file in $(ldd "$build/pulserig" | grep -o '/[^ ]*') /usr/share/fonts/truetype/dejavu/DejaVuSans.ttf; do
    cp -L --parents "$file" "$root"
done
echo '<fontconfig><dir>/usr/share/fonts</dir><cachedir>/tmp/fonts</cachedir></fontconfig>' >"$root/etc/fonts/fonts.conf"
(cd "$root" && find . | cpio -o -H newc --quiet) >"$build/initramfs.cpio"

timeout 400 qemu-system-x86_64 -m 768 -smp 2 -nic none -nographic -no-reboot -kernel "$kernel/vmlinuz" \
    -initrd "$build/initramfs.cpio" -append 'console=ttyS0 quiet loglevel=0 panic=-1' </dev/null |
    tr -d '\r' | sed -n '/^comedi_test under/,$p' | tee "$build/kernel.log"
grep -qx '[1-9][0-9]* passed, 0 failed' "$build/kernel.log"
