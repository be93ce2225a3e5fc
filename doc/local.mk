dist_man_MANS += doc/man/libafs.3

dist_doc_DATA = NEWS README.md
manualdir = $(docdir)/doc
dist_manual_DATA = \
	doc/abi.md \
	doc/api-map.md \
	doc/architecture.md \
	doc/bad-sectors.md \
	doc/damage.md \
	doc/formats.md \
	doc/guide.md \
	doc/host-files.md \
	doc/identifying.md \
	doc/images.md \
	doc/journal.md \
	doc/mount.md \
	doc/performance.md \
	doc/platforms.md \
	doc/recipes.md \
	doc/repair.md \
	doc/rescue.md \
	doc/testing.md
formatsdir = $(manualdir)/formats
dist_formats_DATA = \
	doc/formats/acorn.md \
	doc/formats/adfs.md \
	doc/formats/anc.md \
	doc/formats/augmented.md \
	doc/formats/dfs.md \
	doc/formats/fat.md \
	doc/formats/level2.md \
	doc/formats/oberon.md

EXTRA_DIST += doc/Doxyfile doc/name-man-pages doc/packaging doc/unlink-pages

if HAVE_DOXYGEN
doc: doc/api/stamp
all-local: doc

doc/api/stamp: $(afsinclude_HEADERS) doc/Doxyfile doc/guide.md \
		doc/name-man-pages doc/unlink-pages
	$(AM_V_GEN)rm -rf doc/api && $(MKDIR_P) doc/api && \
	{ cat $(top_srcdir)/doc/Doxyfile; \
	  echo 'PROJECT_NUMBER = $(PACKAGE_VERSION)'; \
	  echo 'OUTPUT_DIRECTORY = "$(abs_top_builddir)/doc/api"'; \
	} | (cd $(top_srcdir) && $(DOXYGEN) -) && \
	$(top_srcdir)/doc/name-man-pages $(top_srcdir)/include/afs \
		doc/api/man/man3 doc/api/man3 && \
	touch $@

install-data-local: doc/api/stamp
	$(MKDIR_P) '$(DESTDIR)$(mandir)/man3' '$(DESTDIR)$(htmldir)/html/search'
	$(INSTALL_DATA) doc/api/man3/* '$(DESTDIR)$(mandir)/man3'
	$(INSTALL_DATA) doc/api/html/*.* '$(DESTDIR)$(htmldir)/html'
	$(INSTALL_DATA) doc/api/html/search/* '$(DESTDIR)$(htmldir)/html/search'

uninstall-local: doc/api/stamp
	rm -rf '$(DESTDIR)$(htmldir)/html'
	for page in doc/api/man3/*; do \
		rm -f "$(DESTDIR)$(mandir)/man3/$${page##*/}"; \
	done
else
doc:
	@echo 'This needs Doxygen: install it, and run configure again.' >&2; exit 1
endif
.PHONY: doc

clean-local:
	rm -rf doc/api
