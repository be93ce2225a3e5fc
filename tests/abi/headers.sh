#!/bin/sh
# Each public header stands alone in C99 and in C++, and the version script
# names exactly the functions that they declare.
set -eu

top=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export LC_ALL=C

# Twice, to try its guard; and with each initialiser that it defines.
for header in "$top"/include/afs/*.h; do
    name=$(basename "$header" .h)
    {
        printf '#include <afs/%s.h>\n' "$name" "$name"
        echo 'size_t sizes(void) { size_t sum = 0;'
        sed -n 's/^#define \(AFS_[A-Z_]*\) AFS_STRUCT_INIT(\(.*\))/{ struct \2 s = \1; sum += s.struct_size; }/p' \
            "$header"
        echo 'return sum; }'
    } >"$name.c"
    [ "$name" = afs ] || grep -qF "<afs/$name.h>" "$top/include/afs/afs.h"
done

compile() {
    "$@" -pedantic -Wall -Wextra -Wundef -Werror -fsyntax-only -I"$top/include" ./*.c
}

# shellcheck disable=SC2086 # it may be several words
compile ${CC:-cc} -std=c99

sed -n 's/^AFS_API [^(]*[ *]\(afs_[a-z_]*\)(.*/\1/p' "$top"/include/afs/*.h | sort >declared
sed -n 's/^ *\(afs_.*\);/\1/p' "$top/lib/libafs.sym" | sort | diff declared -

if ! command -v "${CXX:-c++}" >/dev/null; then
    echo 'SKIP: C passed, but there is no C++ compiler'
    exit 77
fi
compile "${CXX:-c++}" -x c++ -std=c++11
compile "${CXX:-c++}" -x c++ -std=c++17
