#!/bin/sh
# The command line, exit statuses, and output that cannot be written.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/common.sh"

new_disc --name Test
bytes 200000 >big
afstool put d.dat big Big

run 0 afstool --version
holds out 'afstool (libafs) 1.'
run 0 afstool help user
holds out 'user passwd'
lacks out 'compact'
run 0 afstool --help ls
holds out 'Usage: afstool ls'

refuses 2 'no command'
refuses 2 "'frob'" frob d.dat
refuses 2 "'user frob'" user frob d.dat
refuses 2 'first word' user
refuses 2 "'--frob'" ls d.dat --frob
refuses 2 'put -- before' cat d.dat -Ds
refuses 2 'ls has no option --force' ls -f d.dat
refuses 2 '--size needs a value' init d.dat --size
refuses 2 '--tsv takes no value' ls d.dat --tsv=yes
refuses 2 'more operands' ls
refuses 2 'more operands' mv d.dat Big
refuses 2 "'extra'" info d.dat extra
refuses 2 'do not go together' ls --tsv --json d.dat
refuses 2 'give --cylinders' resize d.dat
refuses 2 'give --load' set d.dat Big
refuses 2 '--time needs --date' set d.dat Big --time 12:00
refuses 2 "'WX/R'" access d.dat Big WX/R
refuses 2 "'lots'" user quota d.dat Syst lots

# A bad value names itself and its option.
for bad in size=big size=0 cylinders=0 cylinders=-1 cylinders=4294967296 \
    heads=4x date=1990-02-30 format=ext4 medium=tape omit=Ann drive-step=256 \
    load=123456789 exec=xyz time=24:00 time=1:2:3:4 ratio=1:0 ratio=3 \
    boot=4 owner=65536 meta=rdf; do
    refuses 2 "--${bad%=*}: '${bad#*=}'" init d.dat "--$bad"
done

# Options stand anywhere, and -- ends them.
prints '$.Big' afstool -1 ls d.dat Big
prints '$.Big' afstool ls d.dat -1 Big
prints '$.Big' env POSIXLY_CORRECT=1 "$AFSTOOL" ls d.dat Big --paths
run 0 afstool --load 1900 put d.dat -- big -r
prints '$.-r' afstool ls -1 -- d.dat -r

refuses 1 'missing.dat' ls missing.dat
refuses 1 'not a disc image' ls big
refuses 1 '"1B"' ls "$(printf 'a\033b')"
refuses 2 '"1B"' "$(printf 'a\033b')"

if [ -w /dev/full ]; then
    to_full() { afstool "$@" >/dev/full; }
    for command in 'ls d.dat' 'cat d.dat Big' 'info d.dat' 'check d.dat' \
        'map d.dat' --help 'rm -v d.dat Big'; do
        # shellcheck disable=SC2086
        run 1 to_full $command
        holds err 'cannot write the output'
    done
    run 0 afstool stat d.dat Big
fi

{ afstool cat d.dat Big 2>err || echo "$?" >status; } | true
prints 1 cat status

# Messages must not land in an image that takes a closed stream's place.
cp d.dat before.dat
afstool rm -v d.dat Big >&- 2>&- && die 'lost output went unnoticed'
afstool rm d.dat Missing >&- 2>&- && die 'a missing file was removed'
cmp d.dat before.dat
