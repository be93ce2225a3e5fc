#!/bin/sh
# Images with a header or spare bytes, compressed images, and convert.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/../afstool/common.sh"

need python3

# dump IN OUT HEADER RUN: each RUN bytes are followed by as many spare ones, or
# by none if it is 0. Every byte that is not the disc's is A5.
dump() {
    python3 -c 'import sys
disc, header, run = open(sys.argv[1], "rb").read(), int(sys.argv[3]), int(sys.argv[4])
body = b"".join(disc[i:i + run] + b"\xA5" * run for i in range(0, len(disc), run)) if run else disc
open(sys.argv[2], "wb").write(b"\xA5" * header + body)' "$@"
}

export SOURCE_DATE_EPOCH=614433600
bytes 30001 >data
new_disc --user Ann
afstool put d.dat data Old
afstool ls -R --tsv d.dat >listing

change() {
    run 0 afstool put "$1" data Ann.New
    run 0 afstool rm "$1" Old
    run 0 afstool compact "$1"
    run 0 afstool check "$1"
}
cp d.dat changed.dat
change changed.dat

while read -r header spacing layout; do
    dump d.dat dump.hdf "$header" "$spacing"
    prints "$layout" field layout info dump.hdf
    prints "$header" field offset info dump.hdf
    afstool ls -R --tsv dump.hdf | cmp - listing
    afstool cat dump.hdf Old | cmp - data

    run 0 afstool convert dump.hdf plain.dat --force
    cmp plain.dat d.dat
    cmp plain.dsc d.dsc
    run 0 afstool convert d.dat back.hdf -f --to-layout "$layout" --to-offset "$header"
    prints "$(wc -c <dump.hdf)" sh -c 'wc -c <back.hdf'
    afstool cat back.hdf Old | cmp - data

    # Writing gives the same disc as on a plain image, and touches nothing else.
    change dump.hdf
    dump changed.dat wanted.hdf "$header" "$spacing"
    cmp dump.hdf wanted.hdf
done <<END
256 0 plain
512 0 plain
37 0 plain
32256 0 plain
0 256 half-sectors
512 256 half-sectors
0 1 spare-bytes
3 1 spare-bytes
END

# With its first sectors gone, only the user can say where the disc starts.
dump d.dat dump.hdf 512 0
wipe dump.hdf 2
wipe dump.hdf 3
cp dump.hdf before
run 1 afstool repair dump.hdf
cmp dump.hdf before
run 0 afstool repair dump.hdf --offset 512
afstool cat dump.hdf Old --offset 512 | cmp - data

run 1 afstool convert d.dat plain.dat
holds err '--force replaces it'
run 1 afstool convert d.dat wrong.adl
holds err 'two-sided floppies'
run 0 afstool convert d.dat none.dat --dry-run
[ ! -e none.dat ] || die 'a dry run made a file'

afstool init f.adl --medium floppy
afstool put f.adl data File
run 0 afstool convert f.adl linear.img
prints linear field 'track order' info linear.img
run 0 afstool convert linear.img sides.img --to-track-order by-side
prints 'by side' field 'track order' info sides.img
run 0 afstool convert sides.img again.adl
cmp again.adl f.adl

afstool cat - Old <d.dat | cmp - data
run 1 afstool mkdir - Dir <d.dat
holds err 'cannot be changed'

need gzip xz zip
gzip -k d.dat
xz -k d.dat
zip -q d.dat.zip d.dat d.dsc data
for packed in d.dat.gz d.dat.xz d.dat.zip; do
    afstool ls $packed >out 2>err || ! grep -q 'built without' err || skip "$(cat err)"
    afstool cat $packed Old | cmp - data
    afstool ls -R --tsv - <$packed | cmp - listing
    run 0 afstool check $packed
    run 1 afstool mkdir $packed Dir
    holds err 'afstool convert'
    run 0 afstool merge changed.dat $packed --conflict skip

    head -c -30 $packed >short
    run 1 afstool ls short
    holds err 'cannot unpack'
    cp $packed spoilt
    printf x | dd of=spoilt bs=1 seek=700 conv=notrunc 2>err
    run 1 afstool ls spoilt
    holds err 'cannot unpack'
done

# The inner name is still a hint to the track order.
run 0 afstool cat "$AFS_TEST_DATA/used.adl.xz" ReadMe
holds out 'Hello, world'

zip -q d.dat.zip f.adl
run 1 afstool ls d.dat.zip
holds err 'several files'

head -c 1048576 /dev/zero | gzip >mib.gz
for _ in $(seq 1100); do echo mib.gz; done | xargs cat >bomb.gz
run 1 afstool ls bomb.gz
holds err 'too much'
