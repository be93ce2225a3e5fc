#!/bin/sh
# afstool's readers see one state, whatever other commands commit meanwhile.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/../afstool/common.sh"

# Each state has the same names, with other lengths and contents.
for state in a b; do
    mkdir $state
    for name in $(seq 40); do
        yes "$state$name" | head -c "$(printf %d "'$state")$name" >"$state/F$name"
    done
done
new_disc --size 4MB
afstool mkdir d.dat Files
afstool import -q d.dat a Files

# It stops by itself, and sooner if the readers finish.
(
    for _ in $(seq 200); do
        for state in b a; do
            [ ! -e enough ] || exit 0
            afstool import -q d.dat $state Files --conflict overwrite
        done
    done
) &
writer=$!
tidy() {
    : >"$work/enough"
    wait
}

for _ in $(seq 25); do
    rm -rf seen
    run 0 afstool export -q --meta none d.dat seen Files
    diff -r seen a >out || diff -r seen b >out || die 'an export mixed two states'
    run 0 afstool check d.dat
done
: >enough
wait "$writer" || die 'a writer was turned away'

# A reader whose output is not being taken must not hold up the writer.
bytes 1000000 >big
afstool put d.dat big Big
afstool cat d.dat Big | {
    dd bs=1 count=1 2>err
    afstool rm d.dat Big
    cat
} | cmp - big

# One command may read and write the same image.
run 0 afstool merge d.dat d.dat --conflict skip
