check-layers: lib/libinternal.la
	$(AM_V_at)$(top_srcdir)/tests/layers/check.py $(lib_libinternal_la_OBJECTS)
.PHONY: check-layers

EXTRA_DIST += tests/layers/check.py
