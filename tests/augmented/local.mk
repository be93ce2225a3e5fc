if WITH_AUGMENTED
suites += \
	tests/augmented/files \
	tests/augmented/layout \
	tests/augmented/repair \
	tests/augmented/scale \
	tests/augmented/squish \
	tests/augmented/tree \
	tests/augmented/trust
check_DATA += tests/discs/augmented-v1.img
endif
EXTRA_DIST += tests/augmented/raw.h
