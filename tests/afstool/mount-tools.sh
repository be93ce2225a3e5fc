#!/bin/sh
# Everyday programs work on a mounted disc of each format.
# shellcheck source=tests/afstool/mounting.sh
. "$(dirname "$0")/mounting.sh"

need rsync python3

mkdir -p tree/sub/deep tree/empty
bytes 9000 >tree/longest.1
bytes 257 >tree/sub/deep/b
: >tree/sub/none
echo fixed >tree/readonly
chmod 444 tree/readonly
touch -d 1999-12-31T10:00:00 tree/longest.1

for format in $(formats); do
    echo "format: $format"
    afstool init -f --format "$format" d.dat
    mount_disc --format "$format"
    cp -r tree disc/r
    cp -a tree disc/a
    rsync -a tree/ disc/s
    prints '' rsync -ai --no-perms tree/ disc/s
    for copy in r a s; do
        diff -r tree "disc/$copy"
    done
    rm -rf disc/r

    echo 'one two' >disc/text
    echo three >>disc/text
    sed -i s/two/2/ disc/text
    sed -i.bak s/three/3/ disc/text
    prints 'one 2 three' cat disc/text.bak
    rm disc/text.bak
    if has_tool vim; then
        vim -u NONE -i NONE -Nes -c 'set backup backupcopy=no backupskip=' \
            -c s/3/4/ -c wq disc/text
        prints 'one 2 3' cat disc/text~
        mv disc/text~ disc/text
    fi
    truncate -s 3 disc/text
    truncate -s 5 disc/text
    printf 'one\0\0' | cmp - disc/text
    mv disc/a/sub disc/moved
    cmp tree/sub/deep/b disc/moved/deep/b
    mv -T disc/moved disc/a/empty
    chown "$(id -u):$(id -g)" disc/text

    python3 - <<'END'
import os
with open("disc/gone", "w+b", 0) as f:
    f.write(b"before")
    os.unlink("disc/gone")
    f.write(b" after")
    f.truncate(9)
    os.posix_fadvise(f.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    assert os.pread(f.fileno(), 99, 0) == b"before af"
    assert os.fstat(f.fileno()).st_nlink == 0
    assert "gone" not in os.listdir("disc")
with open("disc/a/readonly") as f:
    os.rename("disc/text", "disc/a/readonly")
    assert f.read() == "fixed\n"
END

    space=$(stat -f -c '%S %b %a' disc)
    unmount_disc
    [ "$space" = "$(field 'sector size' info d.dat) $(field sectors info d.dat)\
 $(field 'free sectors' info d.dat)" ] || die "df is wrong: $space"
    sound d.dat mounted

    # A later mount finds it all, under the same names.
    mount_disc --format "$format"
    cmp tree/longest.1 disc/s/longest.1
    echo changed >tree/sub/none
    rsync -a tree/ disc/s
    prints changed cat disc/s/sub/none
    : >tree/sub/none
    unmount_disc
    afstool export --meta none d.dat "$format"
    [ "$(find "$format" -type f ! -iname Passwords | wc -l)" = 8 ] ||
        die "temporary files were left: $(find "$format")"
done
