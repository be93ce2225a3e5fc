# tests/fuzz/run builds these, since they need clang and its own flags.
EXTRA_DIST += \
	tests/fuzz/dump.c \
	tests/fuzz/foreign.py \
	tests/fuzz/fuzz.h \
	tests/fuzz/image.c \
	tests/fuzz/journal.c \
	tests/fuzz/path.c \
	tests/fuzz/run \
	tests/fuzz/samples.c \
	tests/fuzz/sidecar.c
