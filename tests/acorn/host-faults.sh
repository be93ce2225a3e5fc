#!/bin/sh
# Kill afstool at, or fail, each system call that changes a file. The contents,
# the image's length and its .dsc must end up all old or all new, and new only
# if afstool did not fail.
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

# What a reader sees. It may be damage, if that is what the trial starts from.
view() {
    for command in check 'ls -R --tsv' info; do
        # shellcheck disable=SC2086 # the options are separate words
        "$AFSTOOL" $command d.dat 2>/dev/null | grep -v '^warning' || :
    done
    "$AFSTOOL" cat d.dat '#' 2>/dev/null | cksum
}

# What an emulator sees, once a writer has had the image.
files() {
    "$AFSTOOL" rm -f d.dat Absent 2>/dev/null || :
    [ ! -e d.dat-journal ] || echo 'a journal was left'
    wc -c <d.dat
    cksum <d.dsc
}

start() {
    rm -f d.dat*
    cp start.dat d.dat
    cp start.dsc d.dsc
    [ ! -e start.dat-journal ] || cp start.dat-journal d.dat-journal
}

state() {
    view >seen
    files >"$1"
    view | cmp - seen
    cat seen >>"$1"
}

# strike CALL FAULT WHEN ARGUMENT...: false once there is no such call to strike.
strike() {
    inject=$1:$2:when=$3 traced=$1
    shift 3
    start
    status=0
    strace -f -o trace -P "$work" -P "$work/d.dat" -P "$work/d.dat-journal" \
        -P "$work/d.dsc" -P "$work/d.dat.afs-new" -e trace="$traced" \
        -e inject="$inject" "$AFSTOOL" "$@" >/dev/null 2>&1 || status=$?
    grep -q 'INJECTED\|killed' trace
}

# sweep CALL FAULT SUFFIX ARGUMENT...: strike the first such call, then the
# second, and so on. A suffix of + makes the fault stay.
sweep() {
    call=$1 fault=$2 stays=$3
    shift 3
    n=1
    while strike "$call" "$fault" "$n$stays" "$@"; do
        state now
        if cmp -s now old; then
            [ $status -ne 0 ]
        else
            [ $status -ne 1 ] && diff now new
        fi || { echo "$*: $inject: status $status" && exit 1; }
        n=$((n + 1))
        points=$((points + 1))
    done
}

# trial ARGUMENT...: one command, from start.dat.
trial() {
    start
    state old
    start
    "$AFSTOOL" "$@" >/dev/null 2>&1
    state new
    ! cmp -s old new || exit 1
    points=0
    sweep fsync error=EIO '' "$@"
    # A slow build asks for fewer cuts, and gets only those faults.
    if [ -z "${AFS_TEST_CUTS-}" ]; then
        for each in pwrite64 fsync /^unlink /^ftruncate /^rename; do
            sweep "$each" signal=KILL '' "$@"
            [ "$each" = fsync ] || sweep "$each" error=EIO '' "$@"
        done
        sweep pwrite64 error=ENOSPC + "$@"
        sweep fsync error=EIO + "$@"
    fi
    echo "$*: $points points"
    [ $points -gt 3 ]
}

seq 9000 >big
"$AFSTOOL" init start.dat --cylinders 9
cp start.dat fresh.dat
for name in A B C D; do
    echo "file $name" | "$AFSTOOL" put start.dat - $name
done
trial resize d.dat --cylinders 6
trial resize d.dat --cylinders 11

# The old image has a flush to be undone, which must not be lost either.
strace -o /dev/null -e inject=/^unlink:signal=KILL \
    "$AFSTOOL" put start.dat big A 2>/dev/null || :
[ -s start.dat-journal ]
trial init d.dat --force --cylinders 7
rm start.dat-journal

# A short image that is sound, and one that ends inside a file.
head -c 200000 fresh.dat >start.dat
"$AFSTOOL" check -q start.dat
trial put d.dat big A
cp fresh.dat whole.dat
"$AFSTOOL" put whole.dat big A
head -c "$(grep -abo -x 4000 whole.dat | cut -d: -f1)" whole.dat >start.dat
trial repair d.dat
