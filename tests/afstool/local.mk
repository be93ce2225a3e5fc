afstool_tests = \
	tests/afstool/damage.sh \
	tests/afstool/discs.sh \
	tests/afstool/examples.sh \
	tests/afstool/files.sh \
	tests/afstool/listing.sh \
	tests/afstool/manual.sh \
	tests/afstool/mount-random.sh \
	tests/afstool/mount-rules.sh \
	tests/afstool/mount-tools.sh \
	tests/afstool/recipes.sh \
	tests/afstool/terminal.sh \
	tests/afstool/transfer.sh \
	tests/afstool/usage.sh \
	tests/afstool/users.sh \
	tests/afstool/zip.sh

TESTS += $(afstool_tests)
EXTRA_DIST += $(afstool_tests) \
	tests/afstool/common.sh \
	tests/afstool/compare_folders.py \
	tests/afstool/make_adfs.py \
	tests/afstool/mounting.sh
