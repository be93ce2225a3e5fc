# SWEEP_FLAGS are for sweep.py; try --help. `all` starts a make of its own.
sweep: all
	$(MAKE) $(AM_MAKEFLAGS) tests/afstool/afstool$(EXEEXT)
	$(top_srcdir)/tests/sweep/sweep.py tests/afstool/afstool$(EXEEXT) $(SWEEP_FLAGS)
.PHONY: sweep

EXTRA_DIST += tests/sweep/score.py tests/sweep/sweep.py tests/sweep/truth.py
