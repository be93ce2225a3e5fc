if WITH_ANC
lib_libinternal_la_SOURCES += \
	lib/anc/anc.h \
	lib/anc/chain.c \
	lib/anc/format.c \
	lib/anc/object.c \
	lib/anc/recognise.c \
	lib/anc/repair.c \
	lib/anc/volume.c
endif
