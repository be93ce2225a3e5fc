#!/bin/sh
# What a terminal sees, and Ctrl-C.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/common.sh"

need python3 mkfifo

# on_terminal COLUMNS COMMAND...
on_terminal() {
    python3 -c 'import fcntl, os, struct, subprocess, sys, termios
master, slave = os.openpty()
size = struct.pack("4H", 24, int(sys.argv[1]), 0, 0)
fcntl.ioctl(slave, termios.TIOCSWINSZ, size)
child = subprocess.Popen(sys.argv[2:], stdout=slave, stderr=slave)
os.close(slave)
try:
    for data in iter(lambda: os.read(master, 4096), b""):
        sys.stdout.buffer.write(data.replace(b"\r\n", b"\n"))
except OSError:
    pass
sys.exit(child.wait())' "$@"
}

new_disc --size 20MB
run 0 on_terminal 200 "$AFSTOOL" map d.dat
holds out '1 cylinder a cell'
[ "$(awk 'length > 190 && length <= 200' out | wc -l)" = 6 ] ||
    die "the map does not fit the terminal: $(cat out)"
run 0 on_terminal 50 "$AFSTOOL" map d.dat
holds out '2 cylinders a cell'

run 0 on_terminal 40 "$AFSTOOL" check d.dat
holds out 'check ['
[ -z "$(tr '\r' '\n' <out | awk 'length >= 40')" ] || die 'the bar is too wide'
run 0 on_terminal 40 "$AFSTOOL" check -q d.dat
[ ! -s out ] || die 'it was not quiet'
run 0 afstool check d.dat
[ ! -s err ] || die 'a bar was drawn in a file'

# The command has begun once it has opened the pipe.
new_disc
cp d.dat before.dat
mkfifo pipe
"$AFSTOOL" put d.dat pipe Half 2>err &
exec 3>pipe
echo half >&3
kill -TERM "$!"
exec 3>&-
wait "$!" && die 'an interrupted command succeeded'
holds err cancelled
cmp d.dat before.dat

"$AFSTOOL" put d.dat pipe Whole &
exec 3>pipe
refuses 1 'another writer' mkdir d.dat New
echo whole >&3
exec 3>&-
wait "$!"
prints whole afstool cat d.dat Whole
