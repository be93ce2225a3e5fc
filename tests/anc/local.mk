if WITH_ANC
suites += tests/anc/layout tests/anc/repair
endif
EXTRA_DIST += tests/anc/bytes.h
