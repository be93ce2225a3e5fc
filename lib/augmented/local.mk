if WITH_AUGMENTED
lib_libinternal_la_SOURCES += \
	lib/augmented/adopt.c \
	lib/augmented/backup.c \
	lib/augmented/block.c \
	lib/augmented/build.c \
	lib/augmented/catalog.c \
	lib/augmented/catalog.h \
	lib/augmented/check.c \
	lib/augmented/check_tree.c \
	lib/augmented/create.c \
	lib/augmented/data.c \
	lib/augmented/edit.c \
	lib/augmented/entry.c \
	lib/augmented/extents.c \
	lib/augmented/file.c \
	lib/augmented/format.c \
	lib/augmented/grow.c \
	lib/augmented/info.c \
	lib/augmented/layout.h \
	lib/augmented/node.c \
	lib/augmented/pieces.c \
	lib/augmented/place.c \
	lib/augmented/rebuild.c \
	lib/augmented/record.c \
	lib/augmented/scavenge.c \
	lib/augmented/space.c \
	lib/augmented/survey.c \
	lib/augmented/tree.c \
	lib/augmented/volume.h
endif
