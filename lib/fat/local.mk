if WITH_FAT
lib_libinternal_la_SOURCES += \
	lib/fat/audit.c \
	lib/fat/boot.c \
	lib/fat/boot.h \
	lib/fat/census.c \
	lib/fat/chain.c \
	lib/fat/check.c \
	lib/fat/claim.c \
	lib/fat/compact.c \
	lib/fat/create.c \
	lib/fat/dir.c \
	lib/fat/dir.h \
	lib/fat/entry.c \
	lib/fat/file.c \
	lib/fat/format.c \
	lib/fat/gaps.c \
	lib/fat/index.c \
	lib/fat/label.c \
	lib/fat/layout.h \
	lib/fat/lost.c \
	lib/fat/name.c \
	lib/fat/ops.h \
	lib/fat/repair.c \
	lib/fat/scan.h \
	lib/fat/slot.c \
	lib/fat/slot.h \
	lib/fat/table.c \
	lib/fat/variant.c \
	lib/fat/volume.h \
	lib/fat/walk.c
endif
