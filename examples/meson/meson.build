# Use an installed libafs from Meson: meson setup build && meson compile -C build
project('hello', 'c')

executable('hello', '../hello.c', dependencies: dependency('afs', version: '>=1.0'))
