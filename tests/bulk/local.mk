suites += tests/bulk/sidecar

if WITH_ACORN
suites += \
	tests/bulk/export \
	tests/bulk/formats \
	tests/bulk/import \
	tests/bulk/merge \
	tests/bulk/rescue \
	tests/bulk/round_trip \
	tests/bulk/source
if HAVE_LD_WRAP
suites += tests/bulk/no_memory
endif
endif

EXTRA_DIST += tests/bulk/rig.h
