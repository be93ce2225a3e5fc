if WITH_AUGMENTED
lib_libinternal_la_SOURCES += \
	lib/formats/augmented/adopt.c \
	lib/formats/augmented/backup.c \
	lib/formats/augmented/block.c \
	lib/formats/augmented/build.c \
	lib/formats/augmented/catalog.c \
	lib/formats/augmented/catalog.h \
	lib/formats/augmented/check.c \
	lib/formats/augmented/check_tree.c \
	lib/formats/augmented/create.c \
	lib/formats/augmented/data.c \
	lib/formats/augmented/edit.c \
	lib/formats/augmented/entry.c \
	lib/formats/augmented/extents.c \
	lib/formats/augmented/file.c \
	lib/formats/augmented/format.c \
	lib/formats/augmented/grow.c \
	lib/formats/augmented/info.c \
	lib/formats/augmented/layout.h \
	lib/formats/augmented/node.c \
	lib/formats/augmented/pieces.c \
	lib/formats/augmented/place.c \
	lib/formats/augmented/rebuild.c \
	lib/formats/augmented/record.c \
	lib/formats/augmented/scavenge.c \
	lib/formats/augmented/space.c \
	lib/formats/augmented/survey.c \
	lib/formats/augmented/tree.c \
	lib/formats/augmented/volume.h
endif
