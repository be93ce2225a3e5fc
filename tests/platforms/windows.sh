#!/bin/sh
# What Windows does differently, with $AFSTOOL running afstool.exe under Wine.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/../afstool/common.sh"

# Names are UTF-8, and no stream turns a line feed or stops at Ctrl-Z.
mkdir 'École 学校'
image='École 学校/é.dat'
printf 'a\nb\r\n\032c' >'École 学校/Café'
run 0 afstool init "$image" --size 1MB
[ -f 'École 学校/é.dsc' ] || die 'no descriptor under its UTF-8 name'
run 0 afstool put "$image" 'École 学校/Café' Named
run 0 afstool put "$image" - Piped <'École 学校/Café'
for name in Named Piped; do
    run 0 afstool cat 'École 学校\é.dat' $name
    cmp out 'École 学校/Café'
done
run 0 afstool ls --tsv "$image"
lacks out "$(printf '\r')"
sound "$image" windows

python3 "$here/../afstool/make_adfs.py" 'École 学校/Utils.adl' 2560
export AFS_LIBRARY_PATH='nowhere;École 学校'
run 0 afstool emplace "$image" Utils

# No spelling of a name may lead out of the folder, or to a device.
new_disc --name Names
run 0 afstool put d.dat 'École 学校/Café' CON
run 0 afstool put d.dat 'École 学校/Café' '//\Out'
mkdir box
for naming in portable plain b-em beeblink bridge bridge-colon; do
    afstool export d.dat "box/$naming" --naming $naming >out 2>err || holds err Out
done
[ "$(find box -maxdepth 1 -type f)" = '' ] || die 'export left its folder'
run 0 afstool init back.dat --size 1MB
run 0 afstool import back.dat box/portable
[ "$(afstool ls --tsv back.dat | grep -v Passwords)" = \
    "$(afstool ls --tsv d.dat | grep -v Passwords)" ] || die 'names were lost'

run 1 afstool export d.dat xattrs --meta xattr
holds err 'no extended attributes'
