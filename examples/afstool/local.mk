bin_PROGRAMS += examples/afstool/afstool

examples_afstool_afstool_CPPFLAGS = $(PUBLIC_CPPFLAGS)
examples_afstool_afstool_CFLAGS = $(PRODUCT_CFLAGS) \
	$(JANSSON_CFLAGS) $(LIBZIP_CFLAGS) $(FUSE_CFLAGS) \
	$(ZLIB_CFLAGS) $(LIBLZMA_CFLAGS)
examples_afstool_afstool_LDADD = lib/libafs.la \
	$(JANSSON_LIBS) $(LIBZIP_LIBS) $(FUSE_LIBS) \
	$(ZLIB_LIBS) $(LIBLZMA_LIBS)
examples_afstool_afstool_SOURCES = \
	examples/afstool/accounts.c \
	examples/afstool/accounts.h \
	examples/afstool/archive.c \
	examples/afstool/archive.h \
	examples/afstool/attrs.c \
	examples/afstool/attrs.h \
	examples/afstool/check.c \
	examples/afstool/command.c \
	examples/afstool/command.h \
	examples/afstool/contents.c \
	examples/afstool/create.c \
	examples/afstool/entries.c \
	examples/afstool/expand.c \
	examples/afstool/expand.h \
	examples/afstool/help.c \
	examples/afstool/image.c \
	examples/afstool/info.c \
	examples/afstool/list.c \
	examples/afstool/main.c \
	examples/afstool/maintain.c \
	examples/afstool/map.c \
	examples/afstool/message.c \
	examples/afstool/message.h \
	examples/afstool/mount.c \
	examples/afstool/opening.c \
	examples/afstool/opening.h \
	examples/afstool/options.c \
	examples/afstool/options.h \
	examples/afstool/platform.c \
	examples/afstool/platform.h \
	examples/afstool/progress.c \
	examples/afstool/progress.h \
	examples/afstool/record.c \
	examples/afstool/record.h \
	examples/afstool/rescue.c \
	examples/afstool/session.c \
	examples/afstool/session.h \
	examples/afstool/sink.c \
	examples/afstool/sink.h \
	examples/afstool/survey.c \
	examples/afstool/survey.h \
	examples/afstool/transfer.c \
	examples/afstool/transfer.h \
	examples/afstool/unpack.c \
	examples/afstool/unpack.h \
	examples/afstool/users.c \
	examples/afstool/values.c \
	examples/afstool/values.h

if HAVE_FUSE
examples_afstool_afstool_SOURCES += \
	examples/afstool/mount/commit.c \
	examples/afstool/mount/entries.c \
	examples/afstool/mount/files.c \
	examples/afstool/mount/listing.c \
	examples/afstool/mount/mount.h \
	examples/afstool/mount/names.c \
	examples/afstool/mount/serve.c \
	examples/afstool/mount/status.c \
	examples/afstool/mount/tree.c \
	examples/afstool/mount/xattrs.c
endif

dist_man_MANS += doc/man/afstool.1

bashcompletiondir = $(datadir)/bash-completion/completions
dist_bashcompletion_DATA = examples/afstool/completion/afstool
