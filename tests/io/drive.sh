#!/bin/sh
# A block device gets a safe journal, or is not written.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/../afstool/common.sh"

need losetup python3
new_disc --name Test
drive=$(losetup --find --show d.dat 2>err) || skip 'it needs a loop device'
tidy() { losetup --detach "$drive"; }

run 0 afstool ls "$drive"
refuses 1 '--journal FILE, or --no-journal' mkdir "$drive" Dir
run 0 afstool mkdir "$drive" Safe --journal journal
run 0 afstool mkdir "$drive" Rash --no-journal
[ ! -e "$drive-journal" ] || die 'a journal was put beside the device'
prints '$.Passwords $.Rash $.Safe' afstool ls --paths "$drive"

run 1 python3 -c 'import os, subprocess, sys
os.open(sys.argv[1], os.O_RDWR | os.O_EXCL)
sys.exit(subprocess.call(sys.argv[2:]))' "$drive" \
    "$AFSTOOL" mkdir "$drive" Held --no-journal
holds err busy
sound "$drive" drive
