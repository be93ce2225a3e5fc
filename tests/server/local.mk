EXTRA_PROGRAMS = tests/server/drive
tests_server_drive_LDADD = lib/libafs.la
CLEANFILES += $(EXTRA_PROGRAMS)

# `all` starts a make of its own, which would race a second prerequisite.
check-server: all
	$(MAKE) $(AM_MAKEFLAGS) tests/afstool/afstool$(EXEEXT) tests/server/drive$(EXEEXT)
	MAKE='$(MAKE)' CC='$(CC)' CFLAGS='$(CFLAGS)' $(top_srcdir)/tests/server/run
.PHONY: check-server

EXTRA_DIST += \
	tests/server/README.md \
	tests/server/audit.py \
	tests/server/cpu6502.c \
	tests/server/differential.py \
	tests/server/guards.py \
	tests/server/installed.c \
	tests/server/judge.py \
	tests/server/l3 \
	tests/server/l3server.py \
	tests/server/machine.py \
	tests/server/published.py \
	tests/server/run \
	tests/server/short.py \
	tests/server/wfsinit.py
