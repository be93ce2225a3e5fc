# For some of it: make bench PARTS='tar memory'
bench: all
	MAKE='$(MAKE)' python3 $(top_srcdir)/tests/bench/bench.py $(top_srcdir) $(PARTS)
.PHONY: bench

EXTRA_DIST += tests/bench/bench.py tests/bench/read_at.c
