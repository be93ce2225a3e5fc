if WITH_ACORN
lib_libinternal_la_SOURCES += \
	lib/acorn/access.c \
	lib/acorn/allocate.c \
	lib/acorn/bitmap.c \
	lib/acorn/check.c \
	lib/acorn/check_passwords.c \
	lib/acorn/claim.c \
	lib/acorn/create.c \
	lib/acorn/dir.c \
	lib/acorn/dir.h \
	lib/acorn/dir_edit.c \
	lib/acorn/disc.c \
	lib/acorn/disc.h \
	lib/acorn/entry.c \
	lib/acorn/files.c \
	lib/acorn/format.c \
	lib/acorn/geometry.c \
	lib/acorn/geometry.h \
	lib/acorn/initialise.c \
	lib/acorn/layout.h \
	lib/acorn/lost.c \
	lib/acorn/map.c \
	lib/acorn/object.c \
	lib/acorn/object.h \
	lib/acorn/pack.c \
	lib/acorn/partition.c \
	lib/acorn/passwords.c \
	lib/acorn/passwords.h \
	lib/acorn/relocate.c \
	lib/acorn/repair.c \
	lib/acorn/salvage.c \
	lib/acorn/scavenge.c \
	lib/acorn/space.h \
	lib/acorn/survey.c \
	lib/acorn/survey.h \
	lib/acorn/users.c
endif
