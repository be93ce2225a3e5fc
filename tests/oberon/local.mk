if WITH_OBERON
suites += \
	tests/oberon/files \
	tests/oberon/layout \
	tests/oberon/repair \
	tests/oberon/tree \
	tests/oberon/trust
check_DATA += tests/discs/oberon-v1.img tests/discs/oxfstool.img
if HAVE_LD_WRAP
suites += tests/oberon/memory
endif
endif
EXTRA_DIST += tests/oberon/bytes.h
