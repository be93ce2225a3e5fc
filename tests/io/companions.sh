#!/bin/sh
# The files beside an image: whose they are, and who may use them.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/../afstool/common.sh"

# cylinders FILE: as a .dsc gives them.
cylinders() { od -An -tu1 -j13 -N2 "$1" | awk '{ print $1 * 256 + $2 }'; }

new_disc --name Test
cp d.dsc kept.dsc

# A copy, or a new image of the same stem, leaves the .dat's descriptor alone.
cp d.dat d.bak
run 0 afstool resize d.bak --cylinders 20
holds err 'another image here may own'
run 0 afstool init d.img --cylinders 21
run 0 afstool init d --cylinders 22
holds err 'no .dsc was written'
cmp d.dsc kept.dsc
prints 20 cylinders d.bak.dsc
prints 21 cylinders d.img.dsc
rm d d.bak d.img

# An image that has no rival takes the short name, whatever its ending.
run 0 afstool init only.img --cylinders 23
run 0 afstool resize only.img --cylinders 24
cp only.img only.old
run 0 afstool resize only.old --cylinders 25
prints 24 cylinders only.dsc
run 0 afstool init BIG.DAT --cylinders 26
prints 26 cylinders BIG.DSC

# A descriptor that cannot be written stops the resize, and nothing else.
for link in 'ln -s' ln; do
    rm d.dsc
    $link kept.dsc d.dsc
    refuses 1 'it is a link' resize d.dat --cylinders 20
    refuses 1 'it is a link' init d.dat --force --cylinders 20
    run 0 afstool title d.dat Still
done
rm d.dsc
bytes 1000 >d.dsc
refuses 1 'is in the way' resize d.dat --cylinders 20
cp kept.dsc d.dsc

: >d.cfg
run 0 afstool resize d.dat --cylinders 20
holds err '.cfg file'
run 0 afstool title d.dat Quiet
[ ! -s err ] || die "$(cat err)"

# A named journal never takes the place of some other file.
echo precious >notes
refuses 1 'is not a journal' title d.dat New --journal notes
holds notes precious

need strace
strace -o /dev/null -e inject=getpid:error=EIO true 2>err || skip 'it cannot trace'
export ASAN_OPTIONS=detect_leaks=0

for error in ENOLCK EOPNOTSUPP; do
    set -- strace -o /dev/null -e inject=flock:error=$error "$AFSTOOL"
    run 1 "$@" title d.dat Locked
    holds err 'may have no locks'
    holds err --no-lock
    run 0 "$@" title d.dat Unlocked --no-lock
    run 1 "$@" init new.dat
    [ ! -e new.dat.afs-new ] || die 'a draft was left'
    run 0 "$@" init new.dat --no-lock
    rm new.dat
done

# crash ARGUMENT...: kill afstool just before it commits.
crash() {
    strace -o /dev/null -e inject=/^unlink:signal=KILL "$AFSTOOL" "$@" 2>err || :
}

crash title d.dat Elsewhere --journal mine
[ -s mine ] || die 'no journal where it was named'
prints Unlocked afstool title d.dat --journal mine
run 0 afstool mkdir d.dat Dir --journal mine
[ ! -e mine ] || die 'the named journal was left'
prints Unlocked afstool title d.dat

chmod 666 d.dat
[ "$(id -u)" != 0 ] || chown 4321:4321 d.dat
wanted_owner=$(stat -c '%a %u %g' d.dat)
umask 077
crash title d.dat Crashed
prints "$wanted_owner" stat -c '%a %u %g' d.dat-journal
rm d.dsc
run 0 afstool init d.dat --force --size 1MB
prints "$wanted_owner" stat -c '%a %u %g' d.dat
prints "$wanted_owner" stat -c '%a %u %g' d.dsc

# Root may write to anything, so this part needs to be someone else.
chmod 444 d.dsc
chmod 777 .
set -- "$AFSTOOL"
if [ "$(id -u)" = 0 ]; then
    need setpriv
    set -- setpriv --bounding-set=-dac_override --inh-caps=-all "$AFSTOOL"
    "$@" --version >out 2>err || skip 'it cannot give up its privilege'
fi
cp d.dat before
run 1 "$@" resize d.dat --cylinders 20
holds err 'cannot write to'
cmp d.dat before
run 0 "$@" title d.dat Still
