if WITH_AUGMENTED
suites += \
	tests/augmented/files \
	tests/augmented/layout \
	tests/augmented/repair \
	tests/augmented/scale \
	tests/augmented/squish \
	tests/augmented/tree
endif
EXTRA_DIST += tests/augmented/raw.h
