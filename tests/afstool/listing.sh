#!/bin/sh
# Discs written by real servers list and read as those servers say.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/common.sh"

need xz sha256sum

for image in filestore-floppy.img school-v092.dat school-v124.dat \
    wfsinit-fresh.dat; do
    truth=$AFS_TEST_DATA/${image%.*}.tsv
    unpack "$image"
    run 0 afstool ls -R --tsv "$image"
    cut -f1-6 "$truth" | cmp - out

    # Every path is accepted as it was printed.
    cut -f1 "$truth" | tr '\n' '\0' |
        xargs -0 "$AFSTOOL" ls -d --tsv "$image" | cmp - out

    awk -F '\t' '$7 != "-" && NR % 97 == 3 { print $7, $1 }' "$truth" >sums
    while read -r sum path; do
        [ "$(afstool cat "$image" "$path" | sha256sum)" = "$sum  -" ] ||
            die "$image: $path reads wrongly"
    done <sums

    prints 'the disc is clean' afstool check "$image"
    if has_json && has_tool python3; then
        run 0 afstool ls -R --json "$image"
        json "len(j) == $(wc -l <"$truth")"
    fi
done

prints 'DL/ 00000000 00000000 512 1989-06-21 $.Alice' \
    afstool ls wfsinit-fresh.dat 'a*'
prints '' afstool ls wfsinit-fresh.dat alice
prints '' afstool ls --format adfs wfsinit-fresh.dat
prints Fresh field title info wfsinit-fresh.dat
prints 306 field cylinders info wfsinit-fresh.dat
prints yes field 'packed bitmaps' info filestore-floppy.img

# Bytes from a disc reach no output raw.
new_disc --name TitleMark
afstool user add d.dat UserMark --no-directory
echo text | afstool put d.dat - NameMark
poke d.dat NameMark 'N\033[\t\377\233'
poke d.dat UserMark 'U\033'
poke d.dat TitleMark 'T\033\377'
poke d.dat TitleMark 'T\033\377'
for command in ls 'ls --tsv' 'ls --json' info 'info --json' title 'user list' \
    'user list --json'; do
    case $command in *json) has_json || continue ;; esac
    # shellcheck disable=SC2086
    run 0 afstool $command d.dat
    holds out '"1B'
    [ -z "$(tr -d '\t\n -~' <out)" ] || die "$command printed raw bytes"
done
prints text afstool cat d.dat "$(afstool ls -1 d.dat 'N*')"
