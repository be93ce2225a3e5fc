#!/bin/sh
# The short programs in examples/.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/common.sh"

examples=$AFS_TEST_EXAMPLES

prints '$.Hello: Hello, Econet!' "$examples/hello" d.dat
run 1 "$examples/hello" d.dat
holds err 'exists already'
sound d.dat hello

run 0 "$examples/emulator"
# The file reaches the drive only when the server can no longer write over it.
mv out told
prints 'Dropped waits until the machine is off the machine is off'\
' holds: from the host' sed 's/^sector [0-9]* //' told

afstool mkdir -p d.dat Games.Old
run 0 "$examples/tree" d.dat
holds out '512      Old'
holds out 'WR/            14    Hello'
wipe d.dat "$(field id stat d.dat Games)"
run 1 "$examples/tree" d.dat
holds err '$.Games'
holds out Hello
