#!/bin/sh
# The programs in doc/guide.md compile, and print what the page shows.
#
# Each `c` block is a program, whose first line is "/* NAME.c: ...". In the
# `console` blocks, a line that starts with "$ " is a command, and the others
# are its output. The commands run in one folder, in the order of the page.
# shellcheck source=tests/afstool/common.sh
. "$(dirname "$0")/common.sh"

top=$here/../..

awk '/^```/ { block = substr($0, 4); file = ""; next }
    block == "c" && !file {
        if ($2 !~ /^[a-z]+\.c:$/) exit 1
        file = substr($2, 1, length($2) - 1)
    }
    block == "c" { print >file }
    block == "console" { print >"shown" }' "$top/doc/guide.md" ||
    die 'a program does not start with its name'

# shellcheck disable=SC2086 # Each of these variables holds several words.
for source in *.c; do
    program=${source%.c}
    grep -Eq "^\\$ \\./$program( |\$)" shown || die "$program is never run"
    run 0 $AFS_TEST_CC $AFS_TEST_CFLAGS -I"$top/include" -c "$source"
    run 0 "$AFS_TEST_BUILD/libtool" --tag=CC --mode=link $AFS_TEST_CC \
        $AFS_TEST_LDFLAGS -no-install -o "$program" "$program.o" \
        "$AFS_TEST_BUILD/lib/libafs.la"
done

# Without its .adl name, nothing shows the track order of this floppy.
unpack used.adl
mv used.adl games.img

sed -n 's/^\$ //p' shown | while read -r command; do
    printf '$ %s\n' "$command"
    run 0 sh -c "$command" </dev/null
    cat out err
done >printed
diff -u shown printed || die 'the guide shows other output'
