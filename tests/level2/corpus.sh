#!/bin/sh
# The discs of Acorn's Level 2 programs list and read as that server says.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/../afstool/common.sh"

need sha256sum
for name in level2-fresh level2-school; do
    truth=$AFS_TEST_DATA/$name.tsv
    unpack $name.dsd
    run 0 afstool ls -R --tsv $name.dsd
    cut -f1-6 "$truth" | cmp - out
    awk -F '\t' '$7 != "-" { print $7, $6, $1 }' "$truth" >files
    cut -d' ' -f3- files | tr '\n' '\0' | xargs -0 "$AFSTOOL" cat -- $name.dsd >all
    while read -r sum length path; do
        [ "$(head -c "$length" <&3 | sha256sum)" = "$sum  -" ] ||
            die "$name: $path reads wrongly"
    done <files 3<all
    prints 'the disc is clean' afstool check $name.dsd
done

afstool init --format level2 --name Fresh --date 1989-06-21 \
    --user Alice --user Bob new.dsd
cmp new.dsd level2-fresh.dsd

# Its accounts are of another shape, so Level 3's must stay as they are.
new_disc --name Target
afstool user list d.dat >before
afstool merge d.dat level2-school.dsd
afstool user list d.dat | cmp - before
sound d.dat level2-merged
