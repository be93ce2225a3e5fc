if WITH_LEVEL2
suites += \
	tests/level2/discs \
	tests/level2/repair
TESTS += tests/level2/corpus.sh
endif
EXTRA_DIST += tests/level2/audit.h tests/level2/corpus.sh
