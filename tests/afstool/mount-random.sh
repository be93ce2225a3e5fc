#!/bin/sh
# A mounted disc answers random calls just as a host folder does.
# shellcheck source=tests/afstool/mounting.sh
. "$(dirname "$0")/mounting.sh"

need python3

for format in $(formats); do
    afstool init -f --format "$format" d.dat
    mount_disc --format "$format"
    mkdir "$format" disc/top
    python3 "$here/compare_folders.py" "$format" "$format" disc/top ||
        die "$format differs from the host"
    diff -r "$format" disc/top
    unmount_disc
    # Not kept for the server, which refuses some commands on paths this long.
    run 0 afstool check d.dat
done
