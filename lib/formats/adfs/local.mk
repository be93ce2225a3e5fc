# From the bottom up: each file uses only those that come before it.
if WITH_ADFS

# Free space, directories, and what the AFS partition needs of them.
lib_libinternal_la_SOURCES += \
	lib/formats/adfs/host.h \
	lib/formats/adfs/map.h \
	lib/formats/adfs/map.c \
	lib/formats/adfs/dir.h \
	lib/formats/adfs/dir.c \
	lib/formats/adfs/host.c

# Changing one directory, or the free space.
lib_libinternal_la_SOURCES += \
	lib/formats/adfs/dir_edit.h \
	lib/formats/adfs/dir_edit.c \
	lib/formats/adfs/space.h \
	lib/formats/adfs/space.c

# The whole tree, track order and compaction.
lib_libinternal_la_SOURCES += \
	lib/formats/adfs/tree.h \
	lib/formats/adfs/tree.c \
	lib/formats/adfs/seal.h \
	lib/formats/adfs/seal.c \
	lib/formats/adfs/order.h \
	lib/formats/adfs/order.c \
	lib/formats/adfs/compact.c

# New discs, and changes to files.
lib_libinternal_la_SOURCES += \
	lib/formats/adfs/create.h \
	lib/formats/adfs/create.c \
	lib/formats/adfs/files.h \
	lib/formats/adfs/files.c

# Check and repair.
lib_libinternal_la_SOURCES += \
	lib/formats/adfs/upkeep/upkeep.h \
	lib/formats/adfs/upkeep/check.c \
	lib/formats/adfs/upkeep/mend_dir.c \
	lib/formats/adfs/upkeep/lost.c \
	lib/formats/adfs/upkeep/mend_file.c \
	lib/formats/adfs/upkeep/repair.c

# The table.
lib_libinternal_la_SOURCES += \
	lib/formats/adfs/format.c

endif
