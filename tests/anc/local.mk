if WITH_ANC
suites += tests/anc/layout tests/anc/repair tests/anc/trust \
	tests/anc/variants
check_DATA += tests/discs/anc-v1.img
endif
EXTRA_DIST += tests/anc/bytes.h tests/support/outcomes.h
