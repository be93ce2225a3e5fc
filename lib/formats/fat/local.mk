if WITH_FAT
lib_libinternal_la_SOURCES += \
	lib/formats/fat/audit.c \
	lib/formats/fat/boot.c \
	lib/formats/fat/boot.h \
	lib/formats/fat/census.c \
	lib/formats/fat/chain.c \
	lib/formats/fat/check.c \
	lib/formats/fat/claim.c \
	lib/formats/fat/compact.c \
	lib/formats/fat/create.c \
	lib/formats/fat/dir.c \
	lib/formats/fat/dir.h \
	lib/formats/fat/entry.c \
	lib/formats/fat/file.c \
	lib/formats/fat/format.c \
	lib/formats/fat/gaps.c \
	lib/formats/fat/index.c \
	lib/formats/fat/label.c \
	lib/formats/fat/layout.h \
	lib/formats/fat/lost.c \
	lib/formats/fat/name.c \
	lib/formats/fat/ops.h \
	lib/formats/fat/repair.c \
	lib/formats/fat/scan.h \
	lib/formats/fat/slot.c \
	lib/formats/fat/slot.h \
	lib/formats/fat/table.c \
	lib/formats/fat/variant.c \
	lib/formats/fat/volume.h \
	lib/formats/fat/walk.c
endif
