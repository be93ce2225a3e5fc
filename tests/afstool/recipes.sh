#!/bin/sh
# Every command in doc/recipes.md works.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/common.sh"

need python3

mkdir games
echo server >L3FS
echo elite >games/Elite
make_adfs Tools.adl 2560
make_adfs adfs.dat $((306 * 132)) $((200 * 132))
afstool init old.dat --size 1MB --user Ann
afstool mkdir old.dat Gone
echo essay | afstool put old.dat - Ann.Essay
echo orphan | afstool put old.dat - Gone.Orphan
wipe old.dat "$(field id stat old.dat Gone)"

run_recipes "$here/../../doc/recipes.md"

prints elite afstool cat --user Bob scsi0.dat Games.Elite
prints essay cat rescued/Ann/Essay
grep -rq orphan rescued || die 'the lost file was not rescued'
prints essay afstool cat back.dat Ann.Essay
prints server afstool cat --format adfs boot.dat '!Boot'
sound boot.dat recipe-boot
sound adfs.dat recipe-partition
sound back.dat recipe-bridge
