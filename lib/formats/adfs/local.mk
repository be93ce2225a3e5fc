if WITH_ADFS
lib_libinternal_la_SOURCES += \
	lib/formats/adfs/adfs.h \
	lib/formats/adfs/compact.c \
	lib/formats/adfs/dir.c \
	lib/formats/adfs/format.c \
	lib/formats/adfs/host.h \
	lib/formats/adfs/map.c \
	lib/formats/adfs/order.c \
	lib/formats/adfs/tree.c
endif

# Telling what an Acorn image is, and how it is stored.
if WITH_ACORN
lib_libinternal_la_SOURCES += lib/formats/acorn/census.c lib/formats/acorn/pointers.c
endif
