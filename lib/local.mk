# OpenAFS owns /usr/include/afs, so our headers get a folder of their own.
afsincludedir = $(includedir)/libafs-1/afs
afsinclude_HEADERS = \
	include/afs/acorn.h \
	include/afs/afs.h \
	include/afs/attrs.h \
	include/afs/base.h \
	include/afs/create.h \
	include/afs/device.h \
	include/afs/dir.h \
	include/afs/error.h \
	include/afs/file.h \
	include/afs/image.h \
	include/afs/job.h \
	include/afs/maintain.h \
	include/afs/path.h \
	include/afs/user.h \
	include/afs/volume.h

# The tests link this one, to reach what the installed library hides.
noinst_LTLIBRARIES = lib/libinternal.la
lib_libinternal_la_CPPFLAGS = $(PUBLIC_CPPFLAGS) -I$(top_srcdir)/lib
lib_libinternal_la_CFLAGS = $(PRODUCT_CFLAGS) $(HIDDEN_CFLAGS)
lib_libinternal_la_SHORTNAME = l
lib_libinternal_la_SOURCES = \
	lib/base/access.c \
	lib/base/bits.c \
	lib/base/bits.h \
	lib/base/bytes.h \
	lib/base/capacity.c \
	lib/base/date.c \
	lib/base/date.h \
	lib/base/error.c \
	lib/base/fail.c \
	lib/base/fail.h \
	lib/base/memory.c \
	lib/base/memory.h \
	lib/base/ranges.c \
	lib/base/ranges.h \
	lib/base/table.c \
	lib/base/table.h \
	lib/base/text.c \
	lib/base/text.h \
	lib/io/bad.h \
	lib/io/buffer.c \
	lib/io/buffer.h \
	lib/io/callback_device.c \
	lib/io/checksum.c \
	lib/io/checksum.h \
	lib/io/ddrescue.c \
	lib/io/ddrescue.h \
	lib/io/descriptor.c \
	lib/io/descriptor.h \
	lib/io/device.c \
	lib/io/device.h \
	lib/io/files.c \
	lib/io/flush.c \
	lib/io/host.h \
	lib/io/journal.h \
	lib/io/journal_layout.h \
	lib/io/journal_read.c \
	lib/io/journal_write.c \
	lib/io/layout.c \
	lib/io/layout.h \
	lib/io/memory_device.c \
	lib/io/raw.c \
	lib/io/recover.c \
	lib/io/store.c \
	lib/io/store.h \
	lib/io/transaction.h \
	lib/io/undo.c \
	lib/io/watch.c \
	lib/io/watch.h \
	lib/formats/clock.c \
	lib/formats/disguise.c \
	lib/formats/format.h \
	lib/formats/identify.c \
	lib/formats/identify.h \
	lib/formats/job.c \
	lib/formats/job.h \
	lib/formats/names.c \
	lib/formats/names.h \
	lib/formats/remains.h \
	lib/formats/report_path.c \
	lib/formats/report_path.h \
	lib/formats/search.h \
	lib/core/attrs.c \
	lib/core/bad_sectors.c \
	lib/core/change.c \
	lib/core/create.c \
	lib/core/entry.c \
	lib/core/formats.c \
	lib/core/glob.c \
	lib/core/held_reports.c \
	lib/core/held_reports.h \
	lib/core/info.c \
	lib/core/list.c \
	lib/core/maintain.c \
	lib/core/meta.c \
	lib/core/open.c \
	lib/core/path.c \
	lib/core/path.h \
	lib/core/read.c \
	lib/core/repair.c \
	lib/core/resolve.c \
	lib/core/save.c \
	lib/core/user.c \
	lib/core/volume.c \
	lib/core/volume.h \
	lib/core/walk.c \
	lib/core/write.c

if HOST_POSIX
lib_libinternal_la_SOURCES += \
	lib/bulk/host_posix.c \
	lib/io/host_posix.c \
	lib/io/host_posix.h \
	lib/io/lock_posix.c \
	lib/io/names_posix.c
endif
if HOST_WIN32
lib_libinternal_la_SOURCES += \
	lib/base/win32.c \
	lib/base/win32.h \
	lib/bulk/host_win32.c \
	lib/io/host_win32.c
endif
if !HOST_FILES
lib_libinternal_la_SOURCES += lib/bulk/host_none.c lib/io/host_none.c
endif

include lib/bulk/local.mk
include lib/formats/acorn/local.mk
include lib/formats/adfs/local.mk
include lib/formats/level2/local.mk
include lib/formats/dfs/local.mk
include lib/formats/fat/local.mk
include lib/formats/anc/local.mk
include lib/formats/oberon/local.mk
include lib/formats/augmented/local.mk

lib_LTLIBRARIES = lib/libafs.la
lib_libafs_la_SOURCES =
lib_libafs_la_LIBADD = lib/libinternal.la
lib_libafs_la_LDFLAGS = -version-info $(LIBAFS_LT_VERSION) -no-undefined
EXTRA_lib_libafs_la_DEPENDENCIES = lib/libafs.sym
if HAVE_VERSION_SCRIPT
lib_libafs_la_LDFLAGS += -Wl,--version-script=$(top_srcdir)/lib/libafs.sym
else
lib_libafs_la_LDFLAGS += -export-symbols-regex '^afs_'
endif
if HOST_WIN32
# Or thread-local storage would make the DLL need a second one.
lib_libafs_la_LDFLAGS += -Wc,-static-libgcc
endif
EXTRA_DIST += lib/libafs.sym
