if WITH_ANC
lib_libinternal_la_SOURCES += \
	lib/formats/anc/anc.h \
	lib/formats/anc/chain.c \
	lib/formats/anc/format.c \
	lib/formats/anc/object.c \
	lib/formats/anc/recognise.c \
	lib/formats/anc/repair.c \
	lib/formats/anc/volume.c
endif
