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
