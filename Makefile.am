ACLOCAL_AMFLAGS = -I m4

# config.h must come before any system header, so no file has to remember it.
PUBLIC_CPPFLAGS = -include config.h -I$(top_srcdir)/include
PRODUCT_CFLAGS = $(BASE_CFLAGS) $(STRICT_CFLAGS)

# The defaults suit the tests, which are most of the programs.
AM_CPPFLAGS = $(PUBLIC_CPPFLAGS) -I$(top_srcdir)/lib -I$(top_srcdir)/tests
AM_CFLAGS = $(BASE_CFLAGS) $(CHECK_CFLAGS)

pkgconfig_DATA = afs.pc

# Each folder's local.mk adds to these.
bin_PROGRAMS =
noinst_PROGRAMS =
check_PROGRAMS =
check_LTLIBRARIES =
dist_man_MANS =
TESTS =
CLEANFILES =
EXTRA_DIST = build.sh .ci .clang-format .clang-tidy .flake8

include lib/local.mk
include examples/local.mk
if HOST_FILES
include examples/afstool/local.mk
endif
include tests/local.mk
include tests/sweep/local.mk
include doc/local.mk
