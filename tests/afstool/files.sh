#!/bin/sh
# put, cat, mkdir, rm, mv and the commands that set attributes.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/common.sh"

export SOURCE_DATE_EPOCH=700000000 # 1992-03-07
new_disc --user Ann,quota=1000
bytes 70001 >data
touch -d 1985-06-07T12:00:00 data

run 0 afstool put d.dat data Plain
afstool cat d.dat plain | cmp - data
prints '$.Plain 00000000 00000000 0C 1985-06-07 70001' afstool ls --tsv d.dat Plain
echo piped | afstool put d.dat - Piped --load '&1900' --exec 0xffff8023
prints '$.Piped 00001900 FFFF8023 0C 1992-03-07 6' afstool ls --tsv d.dat Piped

# A sidecar counts, unless an option overrides it.
echo 'Other FFFF0E00 FFFF802B 00011171 19' >data.inf
run 0 afstool put d.dat data Side --exec 1 --date 2001-02-03
prints '$.Side FFFF0E00 00000001 15 2001-02-03 70001' afstool ls --tsv d.dat Side
refuses 1 locked put d.dat data Side
run 0 afstool put -f --meta none --access WR/R d.dat data Side
prints '$.Side 00000000 00000000 0D 1985-06-07 70001' afstool ls --tsv d.dat Side
rm data.inf

refuses 1 directory put d.dat data Ann
refuses 1 'nothing.here' put d.dat nothing.here X
refuses 1 'cannot read' put d.dat . X
refuses 1 'ElevenChars' put d.dat data ElevenChars
refuses 1 Ann --user Ann put d.dat data Ann.Big
run 0 afstool --user Ann --no-quota put d.dat data Ann.Big
refuses 1 '$.Plain' --user Ann rm d.dat Plain
refuses 1 Nobody --user Nobody ls d.dat

run 1 afstool cat d.dat Piped Missing Ann 'Pi#ed'
holds err '$.Missing'
holds err '$.Ann'
[ "$(cat out)" = "$(printf 'piped\npiped')" ] || die 'cat stopped early'

refuses 1 '$.A' mkdir d.dat A.B
run 0 afstool mkdir -p d.dat A.B A.B C
refuses 1 exists mkdir d.dat New A

run 0 afstool mv d.dat 'P*d' Plain A
prints '$.A.B $.A.Piped $.A.Plain' afstool ls -1 d.dat A
refuses 1 'only into a directory' mv d.dat 'A.P*' Side
refuses 1 '-f replaces' mv d.dat A.Piped Side
refuses 1 'into itself' mv d.dat A A.B
run 0 afstool mv -f d.dat A.Piped Side
prints piped afstool cat d.dat Side
prints 'moved $.A to $.a' afstool mv -v d.dat A a
prints '$.a' afstool ls -1d d.dat A

run 0 afstool access d.dat 'A.P*' Side r/r
prints 'R/R' field access stat d.dat A.Plain
run 0 afstool set -R d.dat A --load 2000
prints 00002000 field load stat d.dat A.Plain
refuses 1 directory set d.dat A --load 2000
refuses 1 1981 set d.dat A --date 1980-12-31
run 0 afstool lock -R d.dat A
prints 'LR/R' field access stat d.dat A.Plain
run 0 afstool unlock d.dat A
prints 'D/' field access stat d.dat A

# Side would go first, but the command is one transaction.
refuses 1 '-f removes' rm -r d.dat Side A
refuses 1 '-r removes' rm d.dat A
refuses 1 Missing rm d.dat Missing
refuses 1 root rm -rf d.dat '$'
run 0 afstool rm -rf d.dat A Missing Missing.Too 'Z*'
prints '$.Ann $.C $.Passwords $.Side' afstool ls -1 d.dat

run 0 afstool title d.dat Renamed
prints Renamed afstool title d.dat
refuses 1 name title d.dat 'A B'

for command in 'put d.dat data New' 'mkdir d.dat New' 'rm d.dat Side' \
    'mv d.dat Side New' 'access d.dat Side /' 'lock d.dat Side' \
    'set d.dat Side --load 1' 'title d.dat New' 'user add d.dat New' \
    'compact d.dat' 'resize d.dat --size 2MB' 'repair d.dat' \
    'import d.dat data' 'init -f d.dat'; do
    # shellcheck disable=SC2086
    refuses 0 'dry run' --dry-run $command
    [ -s out ] || die "$command: the dry run said nothing"
done
sound d.dat files

bytes 3000 >small
for format in $(formats); do
    afstool init -f --format "$format" d.dat
    afstool mkdir d.dat DIR
    afstool put d.dat small ONE
    afstool put d.dat - TWO <small
    afstool mv d.dat 'O*' DIR
    afstool rm d.dat TWO
    afstool compact d.dat
    afstool cat d.dat "$(afstool ls -1 d.dat DIR)" | cmp - small
    run 0 afstool map d.dat
    holds out 'Fragmented: 0 of'
    run 0 afstool check d.dat
done

if has_format augmented; then
    afstool init -f --format augmented d.dat
    echo data | afstool put d.dat - Forked
    afstool put --resource-fork d.dat small Forked
    afstool cat --resource-fork d.dat Forked | cmp - small
    prints data afstool cat d.dat Forked
fi

# A save needs no W, whatever its size, and quota counts its exact bytes.
new_disc --user Ann,quota=1000000
mkdir saves
bytes 1000 >small
bytes 300000 >saves/F
afstool put --user Ann --access R/R d.dat small Ann.F
run 0 afstool put --user Ann d.dat small Ann.F
run 0 afstool put --user Ann d.dat saves/F Ann.F
run 0 afstool import --user Ann --conflict overwrite d.dat saves Ann
prints R/R field access stat d.dat Ann.F
afstool cat d.dat Ann.F | cmp - saves/F
prints 700000 afstool user quota d.dat Ann
afstool init e.dat -f --size 1MB
afstool mkdir e.dat Ann
bytes 400000 | afstool put --access R/ e.dat - Ann.F
run 0 afstool merge --user Ann --conflict overwrite --from Ann d.dat e.dat Ann
prints 600000 afstool user quota d.dat Ann
bytes 600001 >large
refuses 1 'needs 600001 bytes of quota and has 600000' \
    put --user Ann d.dat large Ann.G
sound d.dat large-saves

# The server ignores top bits, so to it this name is CafC).
cafe=$(printf 'Caf\303\251')
new_disc
mkdir host
echo new >host/new
afstool mkdir d.dat Dir 'Dir.CafC)' Odd
echo plain | afstool put d.dat - 'CafC)'
refuses 1 'cannot hold' put d.dat host/new "$cafe"
refuses 1 'not found' rm d.dat "$cafe"
refuses 1 'not found' put d.dat host/new "Dir.$cafe.New"
refuses 1 'cannot hold' mkdir -p d.dat "Dir.$cafe.Sub"
refuses 1 'cannot hold' mv d.dat 'CafC)' "Dir.$cafe"
refuses 1 'cannot hold' import d.dat host "Dir.$cafe"

# A name that is really stored so is reached as it is listed, beside its twin.
echo odd | afstool put d.dat - Odd.CafCX
poke d.dat 'CafCX ' 'Caf\303\251'
prints odd afstool cat d.dat "$(afstool ls -R1 d.dat Odd)"
refuses 1 'could not tell' mv d.dat "Odd.$cafe" '$'
echo twin | afstool put d.dat - CafCY
poke d.dat 'CafCY ' 'Caf\303\251'
run 0 afstool put d.dat host/new "$cafe"
prints 'plain new' afstool cat d.dat 'CafC)' "$cafe"
run 0 afstool rm d.dat "$cafe"
prints plain afstool cat d.dat 'CafC)'
