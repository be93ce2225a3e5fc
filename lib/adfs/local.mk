if WITH_ADFS
lib_libinternal_la_SOURCES += \
	lib/adfs/adfs.h \
	lib/adfs/compact.c \
	lib/adfs/dir.c \
	lib/adfs/format.c \
	lib/adfs/host.h \
	lib/adfs/map.c \
	lib/adfs/order.c \
	lib/adfs/tree.c
endif

# Telling what an Acorn image is, and how it is stored.
lib_libinternal_la_SOURCES += lib/core/disguise.c lib/core/identify.h
if WITH_ACORN
lib_libinternal_la_SOURCES += lib/acorn/census.c lib/acorn/pointers.c
endif
