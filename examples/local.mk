noinst_PROGRAMS += examples/emulator examples/hello examples/tree

examples_emulator_CPPFLAGS = $(PUBLIC_CPPFLAGS)
examples_emulator_CFLAGS = $(PRODUCT_CFLAGS)
examples_emulator_LDADD = lib/libafs.la

examples_hello_CPPFLAGS = $(PUBLIC_CPPFLAGS)
examples_hello_CFLAGS = $(PRODUCT_CFLAGS)
examples_hello_LDADD = lib/libafs.la

examples_tree_CPPFLAGS = $(PUBLIC_CPPFLAGS)
examples_tree_CFLAGS = $(PRODUCT_CFLAGS)
examples_tree_LDADD = lib/libafs.la

EXTRA_DIST += examples/cmake/CMakeLists.txt examples/meson/meson.build
