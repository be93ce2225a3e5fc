# Each C file is one Check program. Its folder's local.mk needs only
#
#     suites += tests/area/name
#
# as the defaults below give it its source, flags and libraries.
suites =
AM_DEFAULT_SOURCE_EXT = .c
LDADD = tests/libsupport.la lib/libinternal.la $(CHECK_LIBS)

TEST_EXTENSIONS = .sh
AM_TESTS_ENVIRONMENT = \
	export AFS_TEST_DATA='$(abs_top_srcdir)/tests/data'; \
	export AFSTOOL='$(abs_top_builddir)/examples/afstool/afstool$(EXEEXT)';

if HAVE_CHECK
check_LTLIBRARIES += tests/libsupport.la
check_PROGRAMS += $(suites)
TESTS += $(suites)
endif

tests_libsupport_la_SOURCES = \
	tests/support/disc.c \
	tests/support/files.c \
	tests/support/main.c \
	tests/support/support.c \
	tests/support/support.h

include tests/core/local.mk
include tests/acorn/local.mk
include tests/bulk/local.mk
include tests/fat/local.mk
include tests/anc/local.mk
include tests/oberon/local.mk
include tests/augmented/local.mk
include tests/afstool/local.mk
include tests/server/local.mk
include tests/fuzz/local.mk
include tests/bench/local.mk

EXTRA_DIST += tests/data
