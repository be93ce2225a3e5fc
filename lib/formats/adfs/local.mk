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

# The whole tree: check, track order and compaction.
lib_libinternal_la_SOURCES += \
	lib/formats/adfs/tree.h \
	lib/formats/adfs/tree.c \
	lib/formats/adfs/order.h \
	lib/formats/adfs/order.c \
	lib/formats/adfs/compact.c

# The table.
lib_libinternal_la_SOURCES += \
	lib/formats/adfs/format.c

endif
