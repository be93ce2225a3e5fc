if WITH_OBERON
suites += \
	tests/oberon/files \
	tests/oberon/layout \
	tests/oberon/repair \
	tests/oberon/tree
endif
EXTRA_DIST += tests/oberon/bytes.h
