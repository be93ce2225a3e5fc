#!/bin/sh
# Importing ZIP files.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/common.sh"

need python3

python3 - <<'END'
import struct
import zipfile


def add(archive, name, data, extra=b"", mode=0o100644):
    member = zipfile.ZipInfo(name, (1994, 5, 6, 12, 0, 0))
    member.extra = extra
    member.external_attr = mode << 16
    archive.writestr(member, data)


acorn = struct.pack("<HH4sIIII", 0x4341, 20, b"ARC0", 0x1900, 0x8023, 0x19, 0)
with zipfile.ZipFile("good.zip", "w") as z:
    add(z, "Games/Deep/Elite", "elite", acorn)
    add(z, "Games.txt", "between")
    add(z, "Games/Deep/Elite.inf", "Elite 1 2")
    add(z, "./Games//Side", "side")
    add(z, "Games/Side.inf", "Side FF0E00 FF802B")
    add(z, "/Prog,2000-2001", "")
    add(z, "Empty/", "", mode=0o40755)
    add(z, "Link", "Games", mode=0o120777)
    add(z, "__MACOSX/._Prog", "junk")
with zipfile.ZipFile("big.zip", "w", zipfile.ZIP_DEFLATED) as z:
    z.writestr("Big", "".join("%07x\n" % i for i in range(0, 600000, 8)))
with zipfile.ZipFile("odd.zip", "w") as z:
    add(z, "../Up", "up")
    add(z, "Both", "file")
    add(z, "Both/Inner", "inner")
zipfile.ZipFile("empty.zip", "w").close()


def lie(archive, name, data, method, **claims):
    """Write one member, with false fields in both of its headers."""
    with zipfile.ZipFile(archive, "w", method) as z:
        z.writestr(name, data)
    with open(archive, "r+b") as file:
        raw = bytearray(file.read())
        for field, value in claims.items():
            at = {"crc": 14, "packed": 18, "size": 22}[field]
            for start in 0, raw.rindex(b"PK\1\2") + 2:
                struct.pack_into("<I", raw, start + at, value)
        file.seek(0)
        file.write(raw)


lies = [{"size": 0}, {"size": 0, "crc": 0}, {"size": 0, "packed": 0},
        {"size": 499}, {"size": 501}, {"packed": 0}, {"crc": 1}]
for method in zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED:
    for n, claims in enumerate(lies):
        lie(f"lie-{method}-{n}.zip", "Liar", "x" * 500, method, **claims)
    lie(f"lie-{method}-empty.zip", "Liar", "", method, crc=1)
    lie(f"lie-{method}-sidecar.zip", "Liar.inf", "Liar 1 2" + "\n" * 300000,
        method, crc=1)
    lie(f"true-{method}.zip", f"Void{method}", "", method)
END

new_disc --name Test
afstool import -n d.dat empty.zip 2>&1 | grep -q 'built without' &&
    skip 'it needs libzip'

run 0 afstool import d.dat good.zip
holds err Link
afstool ls -R --tsv d.dat | grep -v Passwords | cut -f1-4 >listed
prints '$.Empty 00000000 00000000 20 $.Games 00000000 00000000 20'\
' $.Games.Deep 00000000 00000000 20 $.Games.Deep.Elite 00001900 00008023 15'\
' $.Games.Side FFFF0E00 FFFF802B 0C $.Games/txt 00000000 00000000 0C'\
' $.Prog 00002000 00002001 0C' cat listed
prints 1994-05-06 field date stat d.dat Games.Side
prints eliteside afstool cat d.dat Games.Deep.Elite Games.Side

run 0 afstool import d.dat big.zip
bytes 600000 >big
afstool cat d.dat Big | cmp - big
run 0 afstool import d.dat empty.zip
run 0 afstool import d.dat odd.zip Odd
prints 'upinner' afstool cat d.dat 'Odd.//.Up' 'Odd.Both*.Inner'
run 0 afstool import d.dat good.zip --no-unzip
afstool cat d.dat good/zip | cmp - good.zip

cp good.zip bad.zip
poke bad.zip between BETWEEN
refuses 1 CRC import d.dat bad.zip Bad
holds err Games
for zip in lie-*.zip; do
    refuses 1 Liar import d.dat "$zip"
done
for method in 0 8; do
    run 0 afstool import d.dat "true-$method.zip"
    prints '' afstool cat d.dat "Void$method"
done
head -c 100 good.zip >cut.zip
refuses 1 'cannot be read' import d.dat cut.zip
sound d.dat zip
