# The slowest come first, so that `make -j check` ends soonest.
suites += \
	tests/core/power_cuts \
	tests/core/conformance \
	tests/core/damaged_reads \
	tests/core/handles \
	tests/core/other_files \
	tests/core/values
if HAVE_LD_WRAP
suites += tests/core/faults
endif
if HOST_FILES
suites += tests/core/host_files
else
suites += tests/core/no_host_files
endif
