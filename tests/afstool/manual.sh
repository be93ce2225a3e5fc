#!/bin/sh
# The man page and the completion cover every command and option.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/common.sh"

need bash

top=$here/../..
sed 's/\\-/-/g; s/\\f[BIR]/ /g' "$top/doc/man/afstool.1" >manual

# completes WORD...: what bash would offer for the last word.
completes() {
    bash -c '. "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _afstool "$1"; printf "%s\n" "${COMPREPLY[@]}"' \
        bash "$top/examples/afstool/completion/afstool" "$AFSTOOL" "$@"
}

afstool --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\( [a-z]\{1,\}\)*\)  *[A-Z].*/\1/p' >commands
holds commands 'user passwd'
{ completes '' && completes user '' | sed 's/^/user /'; } | grep -vx user |
    sort >offered
sort commands | cmp - offered

: >options
while read -r command; do
    grep -q "^\.Cm \"\{0,1\}$command\\b" manual || die "$command: no manual"
    # shellcheck disable=SC2086
    afstool $command --help >help
    [ -z "$(awk 'length > 79' help)" ] || die "$command: its help is too wide"
    sed -n 's/^ \{2,6\}\(-., \)*\(--[a-z-]*\( [A-Z]\)\{0,1\}\).*/\2/p' help >own
    cat own >>options
    # shellcheck disable=SC2086
    completes $command -- >offered
    cut -d' ' -f1 own | cmp - offered
done <commands

sort -u options >all
holds all '--sectors-per-track N'
while read -r option value; do
    grep -q -- "$option\([^a-z-]\|\$\)" manual || die "$option: no manual"
    # Only after a flag may the command come next.
    offer=$(completes "$option" compac)
    [ "${offer:-value}" = "$([ "$value" ] && echo value || echo compact)" ] ||
        die "$option: the completion mistakes whether it has a value"
done <all

grep -o -- '--[a-z][a-z-]*' manual | sort -u >mentioned
while read -r option; do
    grep -q -- "^$option\( \|\$\)" all || [ "$option" = --version ] ||
        die "$option is only in the manual"
done <mentioned

for option in boot conflict format layout medium meta naming omit track-order; do
    run 2 afstool "--$option" '?'
    sed -n 's/.* is not one of //p' err | tr -d , | tr ' ' '\n' >words
    completes "--$option" '' | cmp - words
    while read -r word; do
        holds manual "$word"
    done <words
done

new_disc --user Ann
afstool mkdir -p d.dat Games.Elite
prints d.dat completes ls -R d.da
prints Games.Elite completes ls d.dat games.e
prints '$.Games' completes rm -- d.dat '\$.G'
prints Ann completes user del d.dat A
prints 'none' completes export --meta = no

if has_tool groff; then
    run 0 groff -man -ww -z "$top/doc/man/afstool.1"
    [ ! -s err ] || die "$(cat err)"
fi
