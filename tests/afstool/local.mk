afstool_tests = \
	tests/afstool/damage.sh \
	tests/afstool/discs.sh \
	tests/afstool/examples.sh \
	tests/afstool/files.sh \
	tests/afstool/guide.sh \
	tests/afstool/listing.sh \
	tests/afstool/manual.sh \
	tests/afstool/mount-random.sh \
	tests/afstool/mount-rules.sh \
	tests/afstool/mount-tools.sh \
	tests/afstool/recipes.sh \
	tests/afstool/rescue.sh \
	tests/afstool/terminal.sh \
	tests/afstool/transfer.sh \
	tests/afstool/usage.sh \
	tests/afstool/users.sh \
	tests/afstool/zip.sh

# afstool again, without libtool's wrapper script, which takes several times as
# long to start as the program does.
check_PROGRAMS += tests/afstool/afstool
tests_afstool_afstool_SOURCES =
tests_afstool_afstool_LDFLAGS = -no-install
tests_afstool_afstool_LDADD = $(examples_afstool_afstool_OBJECTS) \
	$(examples_afstool_afstool_LDADD)
tests_afstool_afstool_DEPENDENCIES = examples/afstool/afstool$(EXEEXT)

# guide.sh builds the programs that it finds in doc/guide.md.
AM_TESTS_ENVIRONMENT += \
	export AFS_TEST_BUILD='$(abs_top_builddir)'; \
	export AFS_TEST_CC='$(CC)'; \
	export AFS_TEST_CFLAGS='$(PRODUCT_CFLAGS) $(CFLAGS)'; \
	export AFS_TEST_LDFLAGS='$(CFLAGS) $(LDFLAGS)';

TESTS += $(afstool_tests)
EXTRA_DIST += $(afstool_tests) \
	tests/afstool/common.sh \
	tests/afstool/compare_folders.py \
	tests/afstool/make_adfs.py \
	tests/afstool/mounting.sh
