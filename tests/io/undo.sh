#!/bin/sh
# A repair can be taken back or sent elsewhere, and bad sectors are named.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/../afstool/common.sh"

bytes 5000 >data
new_disc --name Test
afstool mkdir d.dat Dir
afstool put d.dat data Dir.File
sin=$(field id stat d.dat Dir.File)
cp d.dat sound.dat

refuses 1 'nothing to take back' undo d.dat
run 0 afstool repair d.dat
[ ! -e d.dat-undo ] || die 'a repair that did nothing kept something'

# One image has lost a directory, and the other ends in the middle of a sector.
wipe d.dat $(($(field id stat d.dat Dir) + 1))
cp d.dat wiped.dat
head -c $((sin * 256 + 1000)) sound.dat >cut.dat
for damaged in wiped.dat cut.dat; do
    cp $damaged d.dat
    run 0 afstool repair d.dat --output mended.dat
    cmp d.dat $damaged
    run 0 afstool repair d.dat
    cmp d.dat mended.dat
    run 0 afstool undo d.dat --dry-run
    cmp d.dat mended.dat
    run 0 afstool undo d.dat
    cmp d.dat $damaged
    refuses 1 'nothing to take back' undo d.dat

    # This repair fails only when it comes to be stored.
    run 1 afstool repair d.dat --output mended.dat
    holds err 'exists already'
    [ -s out ] || die 'the findings were not printed'
    lacks out '->'
    lacks out mended
    rm mended.dat
done

run 0 afstool repair d.dat
cp d.dat mended.dat
printf x | dd of=d.dat bs=1 seek=5000 conv=notrunc 2>err
refuses 1 'has changed since' undo d.dat
cp mended.dat d.dat
printf x | dd of=d.dat-undo bs=1 seek=300 conv=notrunc 2>err
refuses 1 'is damaged' undo d.dat

# The third and fourth sectors of the file are bad.
start=$(((sin + 3) * 256))
printf '# Mapfile\r\n0x0 + 1\r\n0 %d +\r\n0x%X 0x200 -\r\n%d 9999999 + \r\n' \
    $start $start $((start + 512)) >map
{ head -c 512 data && head -c 512 /dev/zero && tail -c +1025 data; } >holed
for marking in map filler; do
    cp sound.dat d.dat
    set -- --bad-sectors map
    if [ $marking = filler ]; then
        set --
        for _ in $(seq 32); do printf %s '-=[BAD SECTOR]=-'; done |
            dd of=d.dat bs=256 seek=$((sin + 3)) conv=notrunc 2>err
        run 0 afstool check d.dat --filler-is-data
    fi
    run 1 afstool check d.dat "$@"
    holds out '$.Dir.File: bytes 512 to 1023 lie in a bad sector'
    run 1 afstool cat d.dat Dir.File "$@"
    head -c 512 data | cmp - out
    run 0 afstool map d.dat "$@"
    holds out 'Bad sectors, 2 in all'
    refuses 1 'needs repair' compact d.dat "$@"
    run 0 afstool convert d.dat copy.dat --force "$@"
    run 1 afstool check copy.dat
    holds out 'bytes 512 to 1023'

    run 0 afstool repair d.dat "$@"
    holds out 'bytes 512 to 1023 lie in a bad sector -> zeroed them'
    afstool cat d.dat Dir.File | cmp - holed
    sound d.dat "bad-$marking"
done

echo '0 100 + extra' >>map
refuses 1 'line 6 of the map' check d.dat --bad-sectors map
refuses 1 'not a ddrescue map' check d.dat --bad-sectors d.dat

# A hard disc may hold the image of a damaged floppy.
{ yes -- '-=[BAD SECTOR]=-' | tr -d '\n' | head -c 256 && bytes 204544; } >floppy
new_disc --size 5MB
afstool put d.dat floppy Floppy
run 0 afstool check d.dat
run 0 afstool compact d.dat
afstool cat d.dat Floppy | cmp - floppy
