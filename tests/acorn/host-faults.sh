#!/bin/sh
# Kill afstool at, or fail, each system call that changes a file. The image and
# its .dsc must end up old or new, and new only if afstool did not fail.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
if ! strace -o /dev/null -e inject=getpid:error=EIO true 2>/dev/null; then
    echo "skipped: this needs strace, and leave to trace"
    exit 77
fi
# LeakSanitizer cannot work under a tracer.
export ASAN_OPTIONS=detect_leaks=0 SOURCE_DATE_EPOCH=614433600

state() {
    "$AFSTOOL" check d.dat
    "$AFSTOOL" ls -R --tsv d.dat
    "$AFSTOOL" cat d.dat '#'
    "$AFSTOOL" info d.dat | grep -i cylinders
}

start() {
    cp old.dat d.dat
    cp old.dsc d.dsc
}

# trial CALL FAULT: strike the first such call, then the second, and so on.
trial() {
    n=1
    while start; do
        status=0
        strace -f -o trace -P "$work" -P "$work/d.dat" -P "$work/d.dat-journal" \
            -P "$work/d.dsc" -e trace="$1" -e inject="$1:$2:when=$n${3:-}" \
            "$AFSTOOL" resize d.dat --cylinders 6 >/dev/null 2>&1 || status=$?
        grep -q 'INJECTED\|killed' trace || break
        state >seen
        "$AFSTOOL" title d.dat Recover
        state | cmp - seen
        [ ! -e d.dat-journal ]
        if cmp -s seen old; then
            [ $status -ne 0 ] && cmp d.dsc old.dsc
        else
            [ $status -ne 1 ] && cmp seen new && cmp d.dsc new.dsc
        fi || { echo "$1 $2 at $n: status $status" && exit 1; }
        n=$((n + 1))
    done
    echo "$1 $2${3:-}: $((n - 1)) points"
    [ $n -gt 1 ]
}

"$AFSTOOL" init old.dat --cylinders 9
for name in A B C D; do
    echo "file $name" | "$AFSTOOL" put old.dat - $name
done
start
state >old
"$AFSTOOL" resize d.dat --cylinders 6
state >new
cp d.dsc new.dsc

for call in pwrite64 fsync '/^unlink' '/^ftruncate'; do
    trial "$call" signal=KILL
    trial "$call" error=EIO
done
trial pwrite64 error=ENOSPC +
trial fsync error=EIO +
