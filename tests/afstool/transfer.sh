#!/bin/sh
# import, export, merge and emplace.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/common.sh"

need xz python3

unpack filestore-floppy.img
files() { afstool ls -R --tsv "$1" | grep -v '^\$\.Passwords' | cut -f1-5; }
files filestore-floppy.img >original

run 0 afstool export -n filestore-floppy.img tree
[ ! -e tree ] || die 'a dry run made the folder'
run 0 afstool export filestore-floppy.img tree
run 1 afstool export filestore-floppy.img tree
run 0 afstool export -f filestore-floppy.img tree
new_disc --size 2MB --user Syst,quota=77
run 0 afstool import d.dat tree
files d.dat | cmp - original
prints 77 afstool user quota d.dat Syst
refuses 1 --conflict import d.dat tree
run 0 afstool import d.dat tree --conflict skip
run 0 afstool import d.dat tree --force --passwords
[ "$(afstool user quota d.dat Syst)" != 77 ] || die 'Passwords was not copied'
sound d.dat imported

new_disc --size 2MB
run 0 afstool merge d.dat filestore-floppy.img
files d.dat | cmp - original
refuses 1 --conflict merge d.dat filestore-floppy.img
refuses 1 missing.img merge d.dat missing.img
refuses 1 Nowhere merge d.dat filestore-floppy.img --from Nowhere
run 0 afstool merge d.dat filestore-floppy.img Part --from DeRy --exclude 'B*'
run 0 afstool ls -1 d.dat Part
holds out '$.Part.ERKlrqxbG'
lacks out 'B~rXXav'
sound d.dat merged

mkdir host
echo one >'host/A long name.txt'
echo two >'host/A long name.doc'
echo junk >host/.DS_Store
new_disc --name Test
run 0 afstool import -v d.dat host In
holds err 'A long name.txt'
holds out 'copied $.In.A_long_'
prints 'two one' afstool cat d.dat 'In.*'
run 0 afstool import -q --all d.dat host All
[ ! -s err ] || die 'it was not quiet'
prints 'junk two one' afstool cat d.dat 'All.*'

echo code | afstool put d.dat - Prog/1 --load 1900 --exec 8023 --access LR/R
for scheme in inf bridge bridge-colon suffix-type suffix-mos suffix-addresses \
    suffix-lxa; do
    run 0 afstool export --meta "$scheme" d.dat "$scheme" Prog/1
    run 0 afstool import --meta "$scheme" --meta suffix-mos d.dat "$scheme" Back
    prints 00008023 field exec stat d.dat Back.Prog/1
    afstool rm -rf d.dat Back
done
run 0 afstool export --meta none --naming beeblink d.dat none Prog/1
prints 'Prog#2F1' ls none
run 0 afstool export --meta bridge --owner 7 d.dat owned Prog/1
grep -q '^0*7 ' owned/Prog:1.inf || die 'the owner was not written'

mkdir shelf
make_adfs shelf/Utils.adl 2560
refuses 1 Utils.adl emplace d.dat Utils
run 0 afstool emplace d.dat Utils --library-path shelf
prints 'a tool' afstool cat d.dat Utils.Tool
run 0 afstool merge d.dat shelf/Utils.adl Host --source-format adfs
prints 00001900 field load stat d.dat Host.Tool
sound d.dat emplaced

# A damaged file gives its start, under a name that says so.
new_disc --size 4MB
bytes 3000000 >long
afstool put d.dat long Long
echo whole | afstool put d.dat - Whole
map=$(field id stat d.dat Long)
second=$(od -An -tu1 -j $((map * 256 + 250)) -N3 d.dat |
    awk '{ print $1 + $2 * 256 + $3 * 65536 }')
mv d.dat hurt.dat
wipe hurt.dat "$second"
run 1 afstool cat hurt.dat Long
holds err '$.Long: a later map block is blank'
found=$(sed -n 's/.*only \([0-9]*\) bytes.*/\1/p' err)
head -c "$found" long | cmp - out
mv out start
run 1 afstool ls hurt.dat
holds out '$.Whole'
holds err '$.Long'
run 1 afstool stat hurt.dat Long
run 1 afstool map hurt.dat
holds err '$.Long'
run 1 afstool export --exclude Passwords hurt.dat saved
holds err 'saved as Long.partial'
prints 'Long.partial Whole Whole.inf' ls saved
cmp start saved/Long.partial
new_disc
refuses 1 'export the source' merge d.dat hurt.dat
holds err '$.Long'

# A host file's length may be wrong: too low in /proc, and too high in /sys.
for file in /proc/version /sys/devices/system/cpu/online; do
    [ -r $file ] || continue
    run 0 afstool put d.dat $file Odd
    afstool cat d.dat Odd | cmp - $file
done
