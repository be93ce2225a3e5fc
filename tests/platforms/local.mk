EXTRA_DIST += \
	tests/platforms/check.h \
	tests/platforms/run \
	tests/platforms/threads.c \
	tests/platforms/windows.sh
