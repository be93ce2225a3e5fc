# From the bottom up: a file uses only those listed before it.
if WITH_ANC
lib_libinternal_la_SOURCES += \
	lib/formats/anc/layout.h \
	lib/formats/anc/state.h \
	lib/formats/anc/variant.h \
	lib/formats/anc/variant.c \
	lib/formats/anc/volume.h \
	lib/formats/anc/volume.c \
	lib/formats/anc/chain.h \
	lib/formats/anc/chain.c \
	lib/formats/anc/object.h \
	lib/formats/anc/object.c \
	lib/formats/anc/damage.h \
	lib/formats/anc/damage.c \
	lib/formats/anc/recognise.h \
	lib/formats/anc/recognise.c \
	lib/formats/anc/open.h \
	lib/formats/anc/open.c \
	lib/formats/anc/upkeep/scan.h \
	lib/formats/anc/upkeep/scan.c \
	lib/formats/anc/upkeep/files.h \
	lib/formats/anc/upkeep/files.c \
	lib/formats/anc/upkeep/tree.h \
	lib/formats/anc/upkeep/tree.c \
	lib/formats/anc/upkeep/outcome.h \
	lib/formats/anc/upkeep/outcome.c \
	lib/formats/anc/upkeep/upkeep.h \
	lib/formats/anc/upkeep/repair.c \
	lib/formats/anc/upkeep/compact.c \
	lib/formats/anc/format.h \
	lib/formats/anc/format.c
endif
