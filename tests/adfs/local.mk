if WITH_ADFS
suites += tests/adfs/repair tests/adfs/write
endif
EXTRA_DIST += tests/adfs/beeb.mjs tests/adfs/rom.py
