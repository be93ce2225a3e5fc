#!/bin/sh
# A damaged object fails alone, check finds it, and repair mends it.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/common.sh"

new_disc --name Test
afstool mkdir d.dat Dir Gone
for path in Before Broken Dir.Inside Gone.Orphan Later; do
    echo "in $path" | afstool put d.dat - "$path"
done
cp d.dat whole.dat
broken=$(field id stat d.dat Broken)
wipe d.dat "$(field id stat d.dat Gone)"
wipe d.dat "$broken"

refuses 1 '$.Broken' ls -R --tsv d.dat
holds err '$.Gone'
cut -f1 out >listed
prints '$.Before $.Dir $.Dir.Inside $.Later $.Passwords' cat listed
[ -z "$(uniq -d err)" ] || die "a message was repeated: $(cat err)"
refuses 1 '$.Broken' ls d.dat
holds out '$.Later'
refuses 1 '$.Broken' map d.dat
holds out Free:
refuses 1 '$.Broken' export d.dat saved
prints 'in Later' cat saved/Later

refuses 1 'needs repair' check d.dat
holds out 'bad-map: $.Broken'
if has_json && has_tool python3; then
    refuses 1 '$.Broken' ls -R --json d.dat
    json 'len(j) == 5'
    refuses 1 'needs repair' check --json d.dat
    json 'not j["clean"] and j["faults"] > 1'
    json '("bad-map", "$.Broken") in [(f["code"], f["path"]) for f in j["findings"]]'
    run 0 afstool check --json whole.dat
    json 'j == {"findings": [], "faults": 0, "clean": True}'
fi

refuses 1 repair compact d.dat
refuses 0 'dry run' repair -n d.dat
holds out ' -> '
run 0 afstool repair d.dat
holds out mended
prints 'in Gone.Orphan' afstool cat d.dat Gone.Orphan
sound d.dat repaired

# With one info sector gone, reading warns and writing waits for a repair.
cp whole.dat d.dat
first=$(field 'info sector' info d.dat)
second=$(field 'info copy' info d.dat)
wipe d.dat "$first"
refuses 0 warning cat d.dat Later
refuses 1 repair mkdir d.dat New

wipe d.dat "$second"
refuses 1 'needs repair' check d.dat
run 0 afstool repair d.dat
prints 'in Later' afstool cat d.dat Later
sound d.dat salvaged

# A sound disc behind a header is found there, and left alone.
{ head -c 512 /dev/zero && cat whole.dat; } >d.dat
cp d.dat headed.dat
run 0 afstool repair d.dat
run 0 afstool repair --format acorn d.dat
cmp d.dat headed.dat
unpack level2-school.dsd
mv level2-school.dsd d.dat
refuses 1 'Level 2' repair --format acorn d.dat

# With no name to go by, this floppy's track order is a guess.
unpack used.adl
prints interleaved field 'track order' info used.adl
run 0 afstool cat used.adl ReadMe
printf 'Hello, world\r' | cmp - out
cp used.adl d.dat
run 1 afstool cat d.dat ReadMe
holds err 'may be wrong'
run 1 afstool export d.dat guessed
holds err 'may be wrong'
run 0 afstool init target.dat --size 1MB
run 1 afstool merge target.dat d.dat
run 0 afstool merge target.dat d.dat --source-track-order interleaved
run 0 afstool cat target.dat ReadMe
holds out 'Hello, world'
refuses 1 'state the track order' partition d.dat
refuses 1 'state the track order' check d.dat
prints no field certain info d.dat
prints yes field certain info --track-order interleaved d.dat
if has_json && has_tool python3; then
    run 0 afstool info --json d.dat
    json 'not j["certain"] and "track order" in j["doubt"] and j["track_order"]'
fi
run 0 afstool partition --track-order interleaved d.dat
run 0 afstool cat --format adfs d.dat ReadMe
printf 'Hello, world\r' | cmp - out
