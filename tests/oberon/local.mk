if WITH_OBERON
suites += \
	tests/oberon/files \
	tests/oberon/layout \
	tests/oberon/repair \
	tests/oberon/tree
if HAVE_LD_WRAP
suites += tests/oberon/memory
endif
endif
EXTRA_DIST += tests/oberon/bytes.h
