if WITH_OBERON
lib_libinternal_la_SOURCES += \
	lib/oberon/cache.c \
	lib/oberon/examine.c \
	lib/oberon/file.c \
	lib/oberon/format.c \
	lib/oberon/header.c \
	lib/oberon/index.c \
	lib/oberon/layout.h \
	lib/oberon/links.c \
	lib/oberon/node.c \
	lib/oberon/oberon.h \
	lib/oberon/rebuild.c \
	lib/oberon/recognise.c \
	lib/oberon/scavenge.c \
	lib/oberon/space.c \
	lib/oberon/survey.c \
	lib/oberon/survey.h \
	lib/oberon/tree.c \
	lib/oberon/volume.c
endif
EXTRA_DIST += lib/format/remains.h
