# Each C file is one Check program. Its folder's local.mk needs only
#
#     suites += tests/area/name
#
# as the defaults below give it its source, flags and libraries.
suites =
AM_DEFAULT_SOURCE_EXT = .c
LDADD = tests/libsupport.la lib/libinternal.la $(CHECK_LIBS) $(WRAP_LDFLAGS)

TEST_EXTENSIONS = .sh
AM_TESTS_ENVIRONMENT = \
	export AFS_TEST_DATA='$(abs_top_srcdir)/tests/data'; \
	export AFS_TEST_DISCS='$(abs_top_builddir)/tests/discs'; \
	export AFS_TEST_EXAMPLES='$(abs_top_builddir)/examples'; \
	export AFSTOOL='$(abs_top_builddir)/tests/afstool/afstool$(EXEEXT)';

if HAVE_CHECK
check_LTLIBRARIES += tests/libsupport.la
check_PROGRAMS += $(suites)
TESTS += $(suites)
endif

tests_libsupport_la_SOURCES = \
	tests/support/disc.c \
	tests/support/files.c \
	tests/support/main.c \
	tests/support/model.c \
	tests/support/recognition.h \
	tests/support/sim.c \
	tests/support/sim.h \
	tests/support/support.c \
	tests/support/support.h \
	tests/support/workload.c \
	tests/support/workload.h
if HAVE_LD_WRAP
tests_libsupport_la_SOURCES += tests/support/alloc.c
endif

# The images in tests/data, unpacked.
check_DATA = \
	tests/discs/crashed-v1.dat \
	tests/discs/crashed-v1.dat-journal \
	tests/discs/filestore-e01-v123-light.img \
	tests/discs/filestore-e01-v123.img \
	tests/discs/filestore-e01s-v140-light.img \
	tests/discs/filestore-e01s-v140.img \
	tests/discs/filestore-floppy.img \
	tests/discs/level2-fresh.dsd \
	tests/discs/level2-school.dsd \
	tests/discs/school-v092.dat \
	tests/discs/school-v124.dat \
	tests/discs/used.adl \
	tests/discs/wfsinit-fresh.dat
CLEANFILES += $(check_DATA)
discs: $(check_DATA)
.PHONY: discs
$(check_DATA):
	$(AM_V_GEN)$(MKDIR_P) tests/discs && \
	xz -dc $(top_srcdir)/tests/data/$(@F).xz >$@.part && mv $@.part $@

include tests/core/local.mk
include tests/io/local.mk
if HOST_FILES
suites += tests/core/identity
include tests/acorn/local.mk
include tests/level2/local.mk
include tests/dfs/local.mk
include tests/bulk/local.mk
include tests/fat/local.mk
include tests/anc/local.mk
include tests/oberon/local.mk
include tests/augmented/local.mk
include tests/afstool/local.mk
endif
include tests/server/local.mk
include tests/fuzz/local.mk
include tests/bench/local.mk
include tests/platforms/local.mk
include tests/abi/local.mk
include tests/layers/local.mk

EXTRA_DIST += tests/data tests/packaging/run
