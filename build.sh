#!/bin/sh
# Install what is missing on Debian or Ubuntu, and build in build/.
#
#   ./build.sh               just that
#   ./build.sh demo          then make a disc, store files on it and list them
#   ./build.sh check         then run the tests
#   ./build.sh deps SET...   only install: base, lint, abi, server, fuzz,
#                            bench, platforms or packaging
#
# BUILD_DIR names another folder. Further arguments go to configure.
set -eu

top=$(cd "$(dirname "$0")" && pwd)
build=${BUILD_DIR:-$top/build}
jobs=$(getconf _NPROCESSORS_ONLN)

packages_of() {
    case $1 in
    base) echo gcc libc6-dev make autoconf automake libtool pkg-config \
        libjansson-dev libzip-dev zlib1g-dev liblzma-dev libfuse3-dev fuse3 check \
        xz-utils python3 \
        mtools dosfstools attr rsync zip strace man-db g++ doxygen ;;
    lint) echo clang clang-format clang-tidy shellcheck flake8 \
        mingw-w64-x86-64-dev git ;;
    abi) echo abigail-tools ;;
    # Node.js from elsewhere has its own npm, and Debian's would clash with it.
    server) command -v npm >/dev/null || echo npm ca-certificates ;;
    fuzz) echo clang libclang-rt-dev llvm ;;
    bench) echo valgrind time ;;
    platforms) echo gcc-mingw-w64-x86-64 wine wine64 qemu-user \
        gcc-s390x-linux-gnu libc6-dev-s390x-cross \
        gcc-arm-linux-gnueabihf libc6-dev-armhf-cross gcc-arm-none-eabi \
        libnewlib-arm-none-eabi cmake meson clang libclang-rt-dev ;;
    packaging) echo build-essential debhelper lintian fakeroot git ;;
    *) echo "build.sh: there is no set of packages called '$1'" >&2; exit 2 ;;
    esac
}

install_missing() {
    wanted=$(for set in "$@"; do packages_of "$set"; done)
    if ! command -v apt-get >/dev/null; then
        echo "build.sh: this is not Debian, so nothing was installed. There it needs: $wanted" >&2
        return
    fi
    missing=
    for package in $wanted; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q ' ok installed$' ||
            missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    echo "Installing$missing"
    sudo=
    [ "$(id -u)" -eq 0 ] || sudo=sudo
    $sudo apt-get -qq update
    # shellcheck disable=SC2086 # the packages are separate words
    $sudo env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq install --no-install-recommends $missing >/dev/null
}

compile() {
    install_missing base
    [ -x "$top/configure" ] || autoreconf -fi "$top"
    mkdir -p "$build"
    cd "$build"
    if [ ! -f Makefile ] || [ $# -gt 0 ]; then
        "$top/configure" --quiet "$@"
    fi
    echo "Building in $build"
    make -s -j"$jobs"
}

afstool() {
    echo "\$ afstool $*"
    examples/afstool/afstool "$@"
}

demo() {
    afstool init demo.dat --force --size 20MB --name Demo --user Alice
    afstool put demo.dat "$top/README.md" Alice.ReadMe
    afstool mkdir demo.dat Alice.Source
    afstool put demo.dat "$top/examples/hello.c" Alice.Source.Hello
    afstool ls -R demo.dat
    afstool check demo.dat
    echo "The disc is $build/demo.dat, and the command is $build/examples/afstool/afstool."
}

action=${1:-build}
[ $# -eq 0 ] || shift
case $action in
build) compile "$@" ;;
demo) compile "$@"; demo ;;
check) compile "$@"; make -s -j"$jobs" check ;;
deps) install_missing "${@:-base}" ;;
-h | --help) sed -n '2,/^set/s/^# \{0,1\}//p' "$0" ;;
*) echo "build.sh: unknown action '$action'; try --help" >&2; exit 2 ;;
esac
