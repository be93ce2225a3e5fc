#!/bin/sh
# rescue saves what is left, names what is not right, and never writes.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/common.sh"

need python3

# rescues STATUS ARGUMENT...: from d.dat, into a new folder called saved.
rescues() {
    rm -rf saved
    before=$(cksum <d.dat)
    expected=$1
    shift
    run "$expected" afstool rescue "$@" d.dat saved
    [ "$(cksum <d.dat)" = "$before" ] || die 'the rescue changed the disc'
}

# sector_of TEXT
sector_of() { echo $(($(grep -abo -- "$1" d.dat | sed 's/:.*//;q') / 256)); }

# map_file SECTOR: a ddrescue map in which that one is bad.
map_file() { printf '0 + 1\n0 %d +\n%d 256 -\n%d 99999999 +\n' \
    $(($1 * 256)) $(($1 * 256)) $(($1 * 256 + 256)) >map; }

bytes 3000 >essay

for format in $(formats); do
    afstool init d.dat -f --format "$format"
    afstool put d.dat essay ESSAY
    rescues 0
    holds out '0 moved, 0 rebuilt, 0 partly lost, 0 gone'
    cmp essay saved/ESSAY
    [ -f saved/ESSAY.inf ] || die "$format: no sidecar"
done

new_disc --name School
afstool mkdir d.dat Work
afstool put d.dat essay Work.Essay
echo note | afstool put d.dat - Note
cp d.dat sound.dat

# The options of export hold, and a file that is not saved is a failure.
rescues 0 --meta none --exclude Note
if [ -e saved/Note ] || [ -e saved/Work/Essay.inf ]; then die 'options ignored'; fi
run 1 afstool rescue --meta none d.dat saved
holds out 'Not saved: '
run 1 afstool rescue --conflict skip d.dat saved
holds out 'not saved'
run 0 afstool rescue --force d.dat saved
rescues 0 --dry-run
[ ! -e saved ] || die 'a dry run saved something'
run 1 afstool rescue d.dat essay/saved
holds err 'host folder'

# A bad sector loses only the bytes that it held.
map_file "$(sector_of 0000200)"
rescues 1 --bad-sectors map
holds out 'partly-lost: $.Work.Essay'
holds out 'bytes 512 to 767'
{ head -c 512 essay && head -c 256 /dev/zero && tail -c +769 essay; } |
    cmp - saved/Work/Essay
if has_json; then
    rescues 1 --bad-sectors map --json
    json '[(o["saved_as"], o["ranges"]) for o in j["objects"] if o["ranges"]] == [
        ("Work/Essay", [{"offset": 512, "length": 256}])]'
    json 'j["partly_lost"] == 1 and j["gone"] == 0 and not j["complete"]'
fi

# A directory that lost its entries is named, and its file is found.
wipe d.dat "$(sector_of 'Essay     ')"
rescues 1
holds out 'directory $.Work'
holds out 'Damaged directories: 1'
holds out 'moved: $.Lost.'
cat saved/Lost/* | grep -q 0000bb0 || die 'the essay was not found'

# A file whose map is lost is named, whatever the repair makes of it.
cp sound.dat d.dat
wipe d.dat "$(field id stat d.dat Work.Essay)"
rescues 1
holds out ': $.Work.Essay'

# If some of its data is lost too, none of it is vouched for.
map_file "$(sector_of 0000200)"
rescues 1 --bad-sectors map
holds out 'partly-lost (a guess): $.Work.Essay'
holds out 'bytes 0 to '

# Of two files that share sectors, neither is passed as right.
cp sound.dat d.dat
dd if=sound.dat of=d.dat bs=256 count=1 conv=notrunc 2>err \
    skip="$(field id stat d.dat Work.Essay)" seek="$(field id stat d.dat Note)"
rescues 1
holds out ': $.Work.Essay'
holds out ': $.Note'

# What a repair would change is also saved as it stands.
cp sound.dat d.dat
wipe d.dat "$(sector_of Syst)"
afstool cat d.dat Passwords >accounts
afstool rescue --force d.dat saved >out || :
cmp -s accounts saved/Passwords || cmp accounts saved/Before-repair/Passwords

# Where repair is refused for doubt, the files are saved but not vouched for.
unpack used.adl
mv used.adl d.dat
rescues 1
holds out 'could not be repaired'
holds out 'Files: 0 intact'
[ -s saved/ReadMe ] || die 'nothing was saved'
rescues 0 --track-order interleaved
holds saved/ReadMe 'Hello, world'
