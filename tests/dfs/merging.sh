#!/bin/sh
# Both sides of a DFS floppy go onto a Level 3 disc.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/../afstool/common.sh"

unpack dfs-rom.dsd
new_disc --name Target
afstool merge d.dat dfs-rom.dsd
for path in Long A Folder-a.One SecondSide.Far SecondSide.B.Deep; do
    afstool cat dfs-rom.dsd $path >wanted
    afstool cat d.dat $path | cmp - wanted
done
run 0 afstool ls --tsv d.dat Folder-a.One
holds out "$(printf 'FFFF1900\t00008023\t14')"
sound d.dat dfs-merged

afstool emplace d.dat ./dfs-rom.dsd
afstool cat d.dat dfs-rom.SecondSide.B.Deep | cmp - wanted
