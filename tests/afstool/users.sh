#!/bin/sh
# Accounts, made with the disc and afterwards.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/common.sh"

new_disc --quota 5000 --omit Welcome --user Ann \
    --user Bob,password=secret,quota=2K,boot=exec,system,locked \
    --user Syst,quota=1MB

prints 'Ann 5000 normal off' afstool user list --tsv d.dat ann
prints 'Bob 2048 system,locked exec *' afstool user list --tsv d.dat Bob
prints 'Syst 1000000 system off' afstool user list --tsv d.dat Syst
run 0 afstool user list d.dat
lacks out secret
lacks out Welcome
run 0 afstool user list --show-passwords d.dat
holds out secret
if has_json && has_tool python3; then
    run 0 afstool user list --json d.dat
    lacks out secret
    json '[u["name"] for u in j if u["has_password"]] == ["Bob"]'
fi

run 0 afstool user add d.dat Class.Cy --password pw --quota 1KiB --boot 2 --locked
prints 'Class.Cy 1024 locked run pw' \
    afstool user list --tsv --show-passwords d.dat Class.Cy
run 0 afstool user add d.dat Di --no-directory
prints '$.Ann $.Bob $.Class $.Class.Cy $.Passwords' afstool ls -R1 d.dat

run 0 afstool user passwd d.dat Ann new
run 0 afstool user quota d.dat Ann 2MB
run 0 afstool user priv d.dat Ann system
run 0 afstool user boot d.dat Ann load
prints 'Ann 2000000 system load new' \
    afstool user list --tsv --show-passwords d.dat Ann
prints 2000000 afstool user quota d.dat Ann
run 0 afstool user passwd d.dat Ann ''
prints 'Ann 2000000 system load' afstool user list --tsv d.dat Ann

refuses 1 Ann user add d.dat Ann
refuses 1 9lives user add d.dat 9lives
refuses 1 password user passwd d.dat Ann toolong
refuses 1 quota user quota d.dat Ann 5GB
refuses 1 Nobody user del d.dat Nobody
refuses 1 privilege --user Di user del d.dat Ann
refuses 2 "'king'" user priv d.dat Ann king
refuses 2 "'colour='" init -f d.dat --user Ann,colour=red
refuses 2 "'lots'" init -f d.dat --user Ann,quota=lots

# An acting user may replace the file that holds their own account.
afstool cat d.dat Passwords >pw
run 0 afstool put --user Syst d.dat pw Passwords
afstool cat d.dat Passwords | cmp - pw
cp d.dat e.dat
afstool user del e.dat Syst
afstool cat e.dat Passwords >others
cp d.dat e.dat
run 0 afstool put --user Syst --date 1991-02-03 e.dat others Passwords
afstool cat e.dat Passwords | cmp - others

run 0 afstool user del d.dat Ann
refuses 1 Ann user list d.dat Ann
run 0 afstool stat d.dat Ann
sound d.dat users

# With any sector of Passwords wiped, the list gives the rest and fails.
new_disc
for n in $(seq 20); do afstool user add d.dat "U$n" --no-directory; done
first=$(($(field id stat d.dat Passwords) + 1))
for n in 0 1 2; do
    cp d.dat hurt.dat
    wipe hurt.dat $((first + n))
    run 1 afstool user list hurt.dat
    holds err 'accounts may be missing'
    if [ $n = 0 ]; then holds out U20; else holds out Syst; fi
done
