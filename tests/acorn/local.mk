if WITH_ACORN
tests_libsupport_la_SOURCES += tests/acorn/rig.c tests/acorn/rig.h
suites += \
	tests/acorn/adfs \
	tests/acorn/create \
	tests/acorn/directories \
	tests/acorn/files \
	tests/acorn/guards \
	tests/acorn/images \
	tests/acorn/journal \
	tests/acorn/rebuild \
	tests/acorn/relocate \
	tests/acorn/repair \
	tests/acorn/scavenge \
	tests/acorn/shapes \
	tests/acorn/short \
	tests/acorn/users
if HAVE_LD_WRAP
suites += tests/acorn/faults
endif
TESTS += tests/acorn/host-faults.sh
endif
EXTRA_DIST += tests/acorn/host-faults.sh
