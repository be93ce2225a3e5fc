# From the bottom up: each file uses only those that come before it.
if WITH_LEVEL2
lib_libinternal_la_SOURCES += \
	lib/formats/level2/disc.h \
	lib/formats/level2/disc.c \
	lib/formats/level2/map.h \
	lib/formats/level2/map.c \
	lib/formats/level2/chain.h \
	lib/formats/level2/chain.c \
	lib/formats/level2/folder.h \
	lib/formats/level2/folder.c \
	lib/formats/level2/survey.h \
	lib/formats/level2/survey.c \
	lib/formats/level2/files.h \
	lib/formats/level2/files.c \
	lib/formats/level2/users.h \
	lib/formats/level2/users.c \
	lib/formats/level2/open.h \
	lib/formats/level2/open.c \
	lib/formats/level2/create.h \
	lib/formats/level2/create.c \
	lib/formats/level2/upkeep/upkeep.h \
	lib/formats/level2/upkeep/check.c \
	lib/formats/level2/upkeep/lost.c \
	lib/formats/level2/upkeep/lay_out.c \
	lib/formats/level2/upkeep/repair.c \
	lib/formats/level2/format.c
endif
