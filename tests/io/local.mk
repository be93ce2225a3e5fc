check_DATA += \
	tests/discs/grown-v1.dat \
	tests/discs/grown-v1.dat-journal \
	tests/discs/grown-v2.dat \
	tests/discs/grown-v2.dat-journal

io_tests = \
	tests/io/companions.sh \
	tests/io/drive.sh \
	tests/io/dumps.sh \
	tests/io/mounted.sh \
	tests/io/readers.sh \
	tests/io/undo.sh
EXTRA_DIST += $(io_tests)

if HOST_FILES
suites += tests/io/bad_sectors tests/io/sharing tests/io/transactions
TESTS += $(io_tests)
endif

include tests/adfs/local.mk
