# What the shell tests share. Each runs in a new folder, and stops at the first
# thing that is wrong.
# shellcheck shell=sh

set -eu
export LC_ALL=C TZ=UTC
unset AFS_LIBRARY_PATH SOURCE_DATE_EPOCH POSIXLY_CORRECT
umask 022

here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
cd "$work"

# A test may replace this.
tidy() { :; }
trap 'tidy; cd /; chmod -R u+rwx "$work"; rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM

afstool() { "$AFSTOOL" "$@"; }

die() {
    printf 'FAIL: %s\n' "$*" >&2
    exit 1
}

skip() {
    echo "SKIP: $*"
    exit 77
}

has_tool() { command -v "$1" >/dev/null; }
has_format() { afstool --help | grep '^Formats:' | grep -qw -- "$1"; }
has_json() { ! afstool info --json none 2>&1 | grep -q 'built without'; }

need() {
    for tool; do
        has_tool "$tool" || skip "it needs $tool"
    done
}

afstool --help >out || die 'afstool does not run'
has_format acorn || skip 'it needs the acorn format'

# The formats that can be made.
formats() {
    for candidate in $(afstool --help | sed -n 's/^Formats: //p'); do
        afstool init -n --format "$candidate" "$work/probe" 2>&1 |
            grep -q 'cannot be created' || echo "$candidate"
    done
}

# run STATUS COMMAND...: its output is left in the files out and err.
run() {
    wanted=$1
    shift
    status=0
    "$@" >out 2>err || status=$?
    [ "$status" = "$wanted" ] ||
        die "$*: status $status, not $wanted: $(cat err)"
    ! grep -q 'Sanitizer\|runtime error' err || die "$*: $(cat err)"
}

# holds FILE TEXT
holds() { grep -qF -- "$2" "$1" || die "no '$2' in $1: $(cat "$1")"; }
lacks() { ! grep -qF -- "$2" "$1" || die "'$2' is in $1: $(cat "$1")"; }

# prints TEXT COMMAND...: white space in its output counts as one space.
prints() {
    expected=$1
    shift
    run 0 "$@"
    got=$(tr -s ' \t\n' '   ' <out)
    [ "${got% }" = "$expected" ] || die "$*: '${got% }', not '$expected'"
}

# refuses STATUS TEXT ARGUMENT...: afstool says TEXT, and leaves d.dat alone.
refuses() {
    before=$(cksum <d.dat)
    refusal=$1 words=$2
    shift 2
    run "$refusal" afstool "$@"
    holds err "$words"
    [ "$(cksum <d.dat)" = "$before" ] || die "$*: it changed the disc"
}

# field KEY ARGUMENT...: one value from info or stat.
field() {
    key=$1
    shift
    afstool "$@" | sed -n "s/^$key: *//p"
}

# json EXPRESSION: a Python expression is true of the JSON value j in out.
json() {
    python3 -c 'import json, sys
j = json.loads(open("out", "rb").read().decode("utf-8"))
sys.exit(not eval(sys.argv[1]))' "$1" || die "not $1: $(cat out)"
}

new_disc() { afstool init d.dat -f --size 1MB --date 1990-01-02 "$@"; }
unpack() { xz -dc "$AFS_TEST_DATA/$1.xz" >"$1"; }

# bytes COUNT: data in which no sector is like another.
bytes() {
    awk -v n="$1" 'BEGIN { for (i = 0; i < n; i += 8) printf "%07x\n", i }' |
        head -c "$1"
}

# wipe IMAGE SECTOR
wipe() { dd if=/dev/zero of="$1" bs=256 seek="$2" count=1 conv=notrunc 2>err; }

# poke IMAGE TEXT BYTES: overwrite the first TEXT with BYTES, which printf reads.
poke() {
    at=$(grep -abo -- "$2" "$1" | sed 's/:.*//;q')
    # shellcheck disable=SC2059
    printf "$3" | dd of="$1" bs=1 seek="$at" conv=notrunc 2>err
}

make_adfs() { python3 "$here/make_adfs.py" "$@"; }

# sound IMAGE NAME: it checks clean, and is kept for the reference server.
sound() {
    run 0 afstool check "$1"
    if [ -n "${AFS_TEST_KEEP-}" ] && [ "$(field format info "$1")" = acorn ]; then
        cp "$1" "$AFS_TEST_KEEP/afstool-$2.dat"
    fi
}

# Run the shell blocks of a page of the manual.
run_recipes() {
    awk '/^```/ { inside = $0 == "```sh"; next } inside' "$1" >recipes
    holds recipes afstool
    run 0 env PATH="$(dirname "$AFSTOOL"):$PATH" sh -ex recipes
}
