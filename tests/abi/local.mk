TESTS += tests/abi/headers.sh
AM_TESTS_ENVIRONMENT += export CC='$(CC)';

check-abi update-abi: lib/libafs.la
	CC='$(CC)' $(top_srcdir)/tests/abi/baseline $@ lib/.libs/libafs.so
.PHONY: check-abi update-abi

EXTRA_DIST += \
	tests/abi/baseline \
	tests/abi/constants.txt \
	tests/abi/headers.sh \
	tests/abi/libafs.abi \
	tests/abi/private.abignore
