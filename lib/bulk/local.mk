afsinclude_HEADERS += \
	include/afs/merge.h \
	include/afs/rescue.h \
	include/afs/sidecar.h \
	include/afs/transfer.h

lib_libinternal_la_CPPFLAGS += \
	-DAFSI_LIBRARY_FOLDER='"$(datadir)/libafs/libraries"'
# From the bottom up: names and metadata, tasks, merge, import, export, rescue.
lib_libinternal_la_SOURCES += \
	lib/bulk/hex.c \
	lib/bulk/hex.h \
	lib/bulk/host.h \
	lib/bulk/naming.c \
	lib/bulk/naming.h \
	lib/bulk/sidecar.h \
	lib/bulk/sidecar_format.c \
	lib/bulk/sidecar_line.c \
	lib/bulk/sidecar_parse.c \
	lib/bulk/scheme.h \
	lib/bulk/suffix.c \
	lib/bulk/xattr.c \
	lib/bulk/zip_extra.c \
	lib/bulk/task.c \
	lib/bulk/task.h \
	lib/bulk/damage.c \
	lib/bulk/damage.h \
	lib/bulk/copy.h \
	lib/bulk/entries.c \
	lib/bulk/copy_file.c \
	lib/bulk/copy_tree.c \
	lib/bulk/merge.c \
	lib/bulk/emplace.c \
	lib/bulk/import.h \
	lib/bulk/import_source.c \
	lib/bulk/import_list.c \
	lib/bulk/import_item.c \
	lib/bulk/import.c \
	lib/bulk/import_host.c \
	lib/bulk/export.h \
	lib/bulk/export.c \
	lib/bulk/export_file.c \
	lib/bulk/export_tree.c \
	lib/bulk/inventory.h \
	lib/bulk/inventory.c \
	lib/bulk/verdict.h \
	lib/bulk/match.c \
	lib/bulk/verdict.c \
	lib/bulk/rescue.c
