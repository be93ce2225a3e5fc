#!/bin/sh
# init, partition, resize, compact and map.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/common.sh"

need python3

run 0 afstool init d.dat --cylinders 40 --heads 2 --sectors-per-track 32 \
    --name Shape --date 1989-06-21
prints 40 field cylinders info d.dat
prints 64 field 'sectors per cylinder' info d.dat
prints 1989-06-21 field date info d.dat
[ -s d.dsc ] || die 'there is no .dsc'

refuses 1 'Level 3' init d.dat
refuses 1 name init -f d.dat --name 'A B'
echo 'my thesis' | gzip >d.dat
refuses 1 gzip init d.dat
holds err --force
run 0 afstool init -n new.dat
run 1 afstool init new.dat --library Utils
holds err Utils.adl
prints '' find . -name 'new*'

for medium in floppy filestore-floppy filestore-hard-disc; do
    run 0 afstool init "$medium.img" --medium "$medium"
    sound "$medium.img" "$medium"
done
prints yes field 'packed bitmaps' info filestore-floppy.img

if has_format fat16; then
    run 0 afstool init fat.img --format fat16 --size 20MB --mbr --name DOS
    prints DOS afstool title fat.img
    # The second file has the first one's alias for its name.
    mkdir aliased
    echo long >aliased/LONGFILENAME.TXT
    echo short >aliased/LONGFI~1.TXT
    run 0 afstool import --force fat.img aliased
    prints long afstool cat fat.img /LONGFILENAME.TXT
    prints short afstool cat fat.img /LONGFI~1~1.TXT
    refuses 1 accounts init -f d.dat --format fat16 --user Ann
fi

# A plain ADFS disc is partitioned, not replaced.
rm d.dsc
make_adfs d.dat $((60 * 132))
make_adfs Tools.adl 2560
refuses 1 'afstool partition' init d.dat --size 1MB
run 0 afstool init d.dat --name Kept --user Ann --library Tools.adl
prints 'a tool' afstool cat --format adfs d.dat Tool
prints '' field note info --format adfs d.dat
prints 'it has no AFS partition' field note info Tools.adl
prints 'a tool' afstool cat d.dat Tools.Tool
refuses 1 already partition d.dat
sound d.dat init-in-place

make_adfs d.dat $((60 * 132))
planned() {
    refuses 0 'dry run' partition -n d.dat --sectors-per-cylinder 132 "$@"
    sed -n 's/^afs cylinders: *//p' out
}
[ "$(planned)" = 59 ] || die 'the default is not the free space at the end'
[ "$(planned --cylinders 5)" = 5 ] || die '--cylinders'
[ "$(planned --sectors 529)" = 5 ] || die '--sectors'
[ "$(planned --size 132K)" = 4 ] || die '--size'
make_adfs d.dat $((60 * 132)) $((50 * 132))
[ "$(planned --max --compact)" = 59 ] || die '--max'
[ "$(planned --ratio 3:1 --compact)" -gt 40 ] || die '--ratio'
refuses 1 --compact partition d.dat --cylinders 30
run 0 afstool partition d.dat --cylinders 30 --compact
prints 'a tool' afstool cat --format adfs d.dat Tool
prints 30 field 'start cylinder' info d.dat
sound d.dat partitioned

# A new ADFS disc takes its shape from its size or its name.
for disc in s.ads:640 m.adm:1280 l.adl:2560 any.adf:2560 hard.dat:40392; do
    run 0 afstool init --format adfs "${disc%:*}"
    prints "${disc#*:}" field sectors info "${disc%:*}"
done
[ -s hard.dsc ] || die 'the ADFS hard disc has no .dsc'
[ ! -e l.dsc ] || die 'the floppy has a .dsc'
run 0 afstool init --format adfs m.img --size 320K
prints 1280 field sectors info m.img
refuses 1 640K init --format adfs big.adl --size 20MB

# A bootable server disc, and then its partition afresh.
bytes 34000 >server
run 0 afstool init boot.dat --cylinders 41 --ratio 3:1 --boot run --user Ann
prints 11 field 'start cylinder' info boot.dat
run 0 afstool put --format adfs boot.dat server '!Boot' --load 400 --exec 400
sound boot.dat bootable
refuses 1 --force partition boot.dat
refuses 1 'keeps its size' partition boot.dat --force --max
run 0 afstool partition boot.dat --force --name Afresh
prints '$.Passwords' afstool ls -1 boot.dat
prints 11 field 'start cylinder' info boot.dat
afstool cat --format adfs boot.dat '!Boot' | cmp - server
[ $(($(od -An -tu1 -j509 -N1 boot.dat))) = 2 ] || die 'the boot option is lost'
sound boot.dat afresh
run 0 afstool init half.adl --medium floppy --sectors 1280
prints 80 field 'start cylinder' info half.adl
run 0 afstool put --format adfs half.adl server Server
afstool cat --format adfs half.adl Server | cmp - server
run 0 afstool check half.adl
refuses 2 'Level 3' init no.img --medium filestore-floppy --ratio 1:1
unpack filestore-e01-v123.img
run 0 afstool partition filestore-e01-v123.img --force --date 1990-01-02
run 0 afstool init store.img --medium filestore-floppy --date 1990-01-02
cmp store.img filestore-e01-v123.img

# Fill a disc, and free every other file, so that the next must be broken up.
new_disc --size 300K
mkdir many
for i in $(seq 100 159); do
    bytes 4000 >"many/F$i"
done
afstool import d.dat many
afstool rm d.dat 'F##0' 'F##2' 'F##4' 'F##6' 'F##8'
bytes 100000 >big
afstool put d.dat big Big
run 0 afstool map d.dat
holds out ' of 33 objects'
lacks out 'Fragmented: 0'
holds out "Free: $(field 'free sectors' info d.dat) of"
run 0 afstool compact d.dat
run 0 afstool map d.dat
holds out 'Fragmented: 0 of 33'
if has_json; then
    run 0 afstool map --json d.dat
    json "sum(z['free_sectors'] for z in j) == $(field 'free sectors' info d.dat)"
fi

run 0 afstool resize d.dat --cylinders 2000
prints 2000 field cylinders info d.dat
run 0 afstool map d.dat --width 64
cp out picture
prints '' awk 'length > 64 || NR > 24' picture
run 0 afstool resize d.dat --size 330K
prints 10 field cylinders info d.dat
refuses 1 afstool: resize d.dat --cylinders 3
afstool cat d.dat Big | cmp - big
sound d.dat resized

# A shape that a server has too little memory for is made, with a warning.
run 0 afstool init store.dat --medium filestore-hard-disc --size 30MB
lacks err FileStore
run 0 afstool init -f store.dat --medium filestore-hard-disc --cylinders 888
holds err 'a FileStore may lack the memory'
run 0 afstool check store.dat
holds out 'note: geometry: with 888 cylinders'

# A partition has guards, whether its large cylinders are given or described.
rm d.dsc
make_adfs d.dat $((10 * 528))
run 0 afstool partition d.dat --sectors-per-cylinder 528
prints 'the disc is clean' afstool check d.dat
make_adfs d.dat $((10 * 528))
run 0 afstool partition d.dat
prints 528 field 'sectors per cylinder' info d.dat
prints 'the disc is clean' afstool check d.dat
sound d.dat partitioned-guarded
