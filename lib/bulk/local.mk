afsinclude_HEADERS += \
	include/afs/merge.h \
	include/afs/sidecar.h \
	include/afs/transfer.h

lib_libinternal_la_CPPFLAGS += \
	-DAFSI_LIBRARY_FOLDER='"$(datadir)/libafs/libraries"'
lib_libinternal_la_SOURCES += \
	lib/bulk/copy.h \
	lib/bulk/copy_file.c \
	lib/bulk/copy_tree.c \
	lib/bulk/damage.c \
	lib/bulk/damage.h \
	lib/bulk/emplace.c \
	lib/bulk/entries.c \
	lib/bulk/export.h \
	lib/bulk/export_file.c \
	lib/bulk/export_tree.c \
	lib/bulk/hex.c \
	lib/bulk/hex.h \
	lib/bulk/host.h \
	lib/bulk/import.c \
	lib/bulk/import.h \
	lib/bulk/import_host.c \
	lib/bulk/import_list.c \
	lib/bulk/merge.c \
	lib/bulk/naming.c \
	lib/bulk/naming.h \
	lib/bulk/scheme.h \
	lib/bulk/sidecar.h \
	lib/bulk/sidecar_format.c \
	lib/bulk/sidecar_parse.c \
	lib/bulk/suffix.c \
	lib/bulk/task.c \
	lib/bulk/task.h \
	lib/bulk/xattr.c \
	lib/bulk/zip_extra.c
