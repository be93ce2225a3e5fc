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
holds out 'holds: from the host'

afstool mkdir -p d.dat Games.Old
run 0 "$examples/tree" d.dat
holds out '512      Old'
holds out 'WR/            14    Hello'
wipe d.dat "$(field id stat d.dat Games)"
run 1 "$examples/tree" d.dat
holds err '$.Games'
holds out Hello
