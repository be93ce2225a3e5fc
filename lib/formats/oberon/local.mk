# From the bottom up: each file uses only those before it.
if WITH_OBERON
lib_libinternal_la_SOURCES += \
	lib/formats/oberon/layout.h \
	lib/formats/oberon/geometry.h \
	lib/formats/oberon/state.h \
	lib/formats/oberon/names.h \
	lib/formats/oberon/names.c \
	lib/formats/oberon/cache.h \
	lib/formats/oberon/cache.c \
	lib/formats/oberon/label.h \
	lib/formats/oberon/label.c \
	lib/formats/oberon/space.h \
	lib/formats/oberon/space.c \
	lib/formats/oberon/header.h \
	lib/formats/oberon/header.c \
	lib/formats/oberon/index.h \
	lib/formats/oberon/index.c \
	lib/formats/oberon/file.h \
	lib/formats/oberon/file.c \
	lib/formats/oberon/node.h \
	lib/formats/oberon/node.c \
	lib/formats/oberon/tree.h \
	lib/formats/oberon/tree.c \
	lib/formats/oberon/directory.h \
	lib/formats/oberon/directory.c \
	lib/formats/oberon/recognise.h \
	lib/formats/oberon/recognise.c \
	lib/formats/oberon/volume.h \
	lib/formats/oberon/volume.c \
	lib/formats/oberon/upkeep/model.h \
	lib/formats/oberon/upkeep/examine.h \
	lib/formats/oberon/upkeep/examine.c \
	lib/formats/oberon/upkeep/scavenge.h \
	lib/formats/oberon/upkeep/scavenge.c \
	lib/formats/oberon/upkeep/survey.h \
	lib/formats/oberon/upkeep/survey.c \
	lib/formats/oberon/upkeep/census.h \
	lib/formats/oberon/upkeep/census.c \
	lib/formats/oberon/upkeep/arrange.h \
	lib/formats/oberon/upkeep/arrange.c \
	lib/formats/oberon/upkeep/outcome.h \
	lib/formats/oberon/upkeep/outcome.c \
	lib/formats/oberon/upkeep/rebuild.h \
	lib/formats/oberon/upkeep/rebuild.c \
	lib/formats/oberon/format.c
endif
