#!/bin/sh
# Names, attributes, errors and commits on a mounted Acorn disc.
# shellcheck source=tests/afstool/mounting.sh
. "$(dirname "$0")/mounting.sh"

need getfattr setfattr flock

xattr() { getfattr --only-values -n "user.acorn.$1" "$2"; }

refuses 1 nowhere mount d.dat nowhere
refuses 1 'not a folder' mount d.dat d.dsc
refuses 1 'lies inside' mount d.dat .
refuses 1 '.dsc' mount d.dsc disc
refuses 1 options mount d.dat disc -o nonsense

new_disc --user Ann,quota=3000
echo old | afstool put d.dat - 'Pr/g?' --load 1900 --exec 8023 --date 1987-06-05
mount_disc
prints 'Ann Passwords Pr.g#' ls disc
prints '600 1987-06-05 12:00:00.000000000 +0000' stat -c '%a %y' 'disc/Pr.g#'
prints 00001900 xattr load 'disc/Pr.g#'
mv 'disc/Pr.g#' disc/TenLetters

# Both ways of saving keep the addresses.
sed -i s/old/new/ disc/TenLetters
mv disc/TenLetters disc/TenLetters~
echo newer >disc/TenLetters
prints 'newer new' cat disc/TenLetters disc/TenLetters~
prints 00008023 xattr exec disc/TenLetters

cp -a disc/TenLetters disc/Prog
setfattr -n user.acorn.exec -v ffff802b disc/Prog
touch -d 2001-02-03T04:05:06 disc/Prog
chmod 646 disc/Prog
prints 33 xattr attr disc/Prog
setfattr -n user.acorn.attr -v 19 disc/Prog
prints 444 stat -c %a disc/Prog
if has_tool rsync; then
    rsync -aX disc/Prog disc/Twin
    prints 19 xattr attr disc/Twin
fi

fails_with 'not permitted' 'rm -f disc/Prog'
fails_with 'not permitted' 'echo x >>disc/Prog'
fails_with 'not permitted' 'mv -f disc/TenLetters disc/Prog'
fails_with 'not permitted' 'ln -s Prog disc/Link'
fails_with 'not permitted' 'ln disc/Prog disc/Link'
fails_with 'not permitted' 'mkfifo disc/Pipe'
fails_with 'too long' 'touch disc/ElevenChars'
fails_with 'too long' 'mv disc/TenLetters disc/ElevenChars'
fails_with 'Invalid argument' 'mkdir "disc/A B"'
fails_with 'exists' 'echo x >disc/TENLETTERS'
fails_with 'Invalid argument' 'setfattr -n user.acorn.load -v xyz disc/Prog'
fails_with 'not supported' 'setfattr -n user.other -v 1 disc/Prog'
fails_with 'No such attribute' 'getfattr -n user.acorn.load disc/Ann'
fails_with 'too large' 'truncate -s 17M disc/TenLetters'
fails_with 'No space' 'head -c 2000000 /dev/zero >disc/Huge'
rm disc/Huge
mkdir -p disc/dir/sub
fails_with 'not empty' 'rmdir disc/dir'
mv disc/dir disc/DIR
run 1 env test -w disc/Prog
run 1 env test -x disc/Prog
run 0 env test -w disc/TenLetters

# It holds the lock, and commits by itself and on fsync.
flock -n d.dat true && die 'the image is not locked'
echo soon >disc/Soon
prints soon afstool cat d.dat Soon
echo synced >disc/Synced
sync disc/Synced
cp d.dat copy.dat
prints synced afstool cat copy.dat Synced

echo last >disc/Last
kill "$server"
await_server
mountpoint -q disc && die 'SIGTERM left it mounted'
holds log 'TenLetters~'
prints 'last new' afstool cat d.dat Last TenLette~1
prints '$.Prog 00001900 FFFF802B 15 2001-02-03 6' afstool ls --tsv d.dat Prog
sound d.dat mount-rules

# In the background, the next command need not wait for the server's end.
for i in 1 2 3; do
    afstool mount d.dat disc
    echo "$i" >disc/Quick
    fusermount3 -u disc
    prints "$i" afstool cat d.dat Quick
    run 0 afstool rm d.dat Quick
done

mount_disc --fit-names
echo 1 >'disc/A long name 1'
echo 2 >'disc/A long name 2'
prints '1 2' cat disc/A\ long*
unmount_disc
prints '1 2' afstool cat d.dat A_long_nam 'A_long_n~1'

mount_disc --user Ann
fails_with 'Permission denied' 'touch disc/Mine'
fails_with 'Permission denied' 'cat disc/Passwords'
echo fixed >fixed
chmod 444 fixed
cp fixed disc/Ann
fails_with 'quota' 'head -c 9000 /dev/zero >disc/Ann/Big'
unmount_disc

cp d.dat before.dat
mount_disc --read-only
fails_with 'Read-only' 'touch disc/New'
unmount_disc
mount_disc --dry-run
echo gone >disc/New
prints gone cat disc/New
unmount_disc
cmp d.dat before.dat

# A commit that fails is noticed, and tried again.
mount_disc
mkdir d.dat-journal
rm disc/Last
fails_with 'Input/output' 'sync disc'
fails_with 'Input/output' 'touch disc/More'
rmdir d.dat-journal
touch disc/More
unmount_disc
holds log 'cannot commit'
refuses 1 'not found' cat d.dat Last

wipe d.dat "$(field id stat d.dat Soon)"
mount_disc
fails_with 'Input/output' 'cat disc/Soon'
prints synced cat disc/Synced
unmount_disc
holds log '$.Soon'

mkdir page
cd page
tidy() { fusermount3 -uz "$work/page/disc" 2>/dev/null || :; }
run_recipes "$here/../../doc/mount.md"
holds out FFFF1900
