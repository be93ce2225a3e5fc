#!/bin/sh
# An emulator, which takes no lock, writes to an image that is mounted.
# shellcheck source=tests/afstool/mounting.sh
. "$(dirname "$0")/../afstool/mounting.sh"

bytes 5000 >theirs
emulator() { afstool "$@" --no-lock; }

afstool put d.dat theirs Gone
mount_disc --quiet
echo first >disc/First
sync disc/First
cmp disc/Gone theirs
emulator put d.dat theirs Theirs
emulator rm d.dat Gone
echo second >disc/Second
cmp disc/Theirs theirs
prints 'First Passwords Second Theirs' ls disc
unmount_disc
afstool cat d.dat Theirs | cmp - theirs
prints second afstool cat d.dat Second
sound d.dat shared

# This time the mount has a change waiting, which it must drop and own up to.
cp d.dat wanted.dat
afstool put wanted.dat theirs Latest
mount_disc --quiet
echo doomed >disc/Doomed
kill -STOP "$server"
if cmp -s d.dat wanted.dat || grep -q doomed d.dat; then
    kill -CONT "$server"
    unmount_disc
    skip 'the mount committed before it could be stopped'
fi
dd if=wanted.dat of=d.dat bs=65536 conv=notrunc 2>err
kill -CONT "$server"
fails_with 'Input/output error' 'sync disc'
fusermount3 -u disc
! wait "$server" || die 'the mount hid the loss'
holds log 'another program has written'
cmp d.dat wanted.dat
