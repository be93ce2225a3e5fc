# What the tests of a real mount share.
# shellcheck shell=sh

# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/../afstool/common.sh"

need fusermount3 mountpoint
[ -w /dev/fuse ] || skip 'it needs a usable /dev/fuse'

tidy() {
    cd "$work"
    fusermount3 -uz disc 2>/dev/null || :
}

# The server stays our child, so that its exit status and messages are seen.
mount_disc() {
    "$AFSTOOL" mount --foreground d.dat disc "$@" 2>log &
    server=$!
    until mountpoint -q disc; do
        kill -0 "$server" || die "the mount failed: $(cat log)"
        sleep 0.02
    done
}

await_server() { wait "$server" || die "the mount ended badly: $(cat log)"; }

unmount_disc() {
    fusermount3 -u disc
    await_server
}

# fails_with TEXT SCRIPT: a shell command fails, with the words for an errno.
fails_with() {
    ! sh -c "$2" 2>err || die "$2: it worked"
    holds err "$1"
}

# A sandbox may offer the device and still forbid mounting.
mkdir disc
new_disc --name Test
if ! afstool mount d.dat disc 2>err; then
    grep -q 'built without\|^fuse\|^fusermount' err || die "$(cat err)"
    skip "it cannot mount: $(cat err)"
fi
fusermount3 -u disc
