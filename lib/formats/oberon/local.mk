if WITH_OBERON
lib_libinternal_la_SOURCES += \
	lib/formats/oberon/cache.c \
	lib/formats/oberon/examine.c \
	lib/formats/oberon/file.c \
	lib/formats/oberon/format.c \
	lib/formats/oberon/header.c \
	lib/formats/oberon/index.c \
	lib/formats/oberon/layout.h \
	lib/formats/oberon/links.c \
	lib/formats/oberon/node.c \
	lib/formats/oberon/oberon.h \
	lib/formats/oberon/rebuild.c \
	lib/formats/oberon/recognise.c \
	lib/formats/oberon/scavenge.c \
	lib/formats/oberon/space.c \
	lib/formats/oberon/survey.c \
	lib/formats/oberon/survey.h \
	lib/formats/oberon/tree.c \
	lib/formats/oberon/volume.c
endif
