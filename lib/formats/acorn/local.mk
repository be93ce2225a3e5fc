# From the bottom up: each file uses only those that come before it.
if WITH_ACORN

# Geometry, and the rules and records that need no disc.
lib_libinternal_la_SOURCES += \
	lib/formats/acorn/geometry.h \
	lib/formats/acorn/geometry.c \
	lib/formats/acorn/guard.h \
	lib/formats/acorn/guard.c \
	lib/formats/acorn/faults.h \
	lib/formats/acorn/faults.c \
	lib/formats/acorn/names.h \
	lib/formats/acorn/names.c \
	lib/formats/acorn/account.h \
	lib/formats/acorn/account.c

# An open disc, and its free space.
lib_libinternal_la_SOURCES += \
	lib/formats/acorn/disc.h \
	lib/formats/acorn/disc.c \
	lib/formats/acorn/space.h \
	lib/formats/acorn/bitmap.c \
	lib/formats/acorn/allocate.c

# Objects.
lib_libinternal_la_SOURCES += \
	lib/formats/acorn/map.h \
	lib/formats/acorn/map.c \
	lib/formats/acorn/map_write.c \
	lib/formats/acorn/object.h \
	lib/formats/acorn/object.c

# Directories.
lib_libinternal_la_SOURCES += \
	lib/formats/acorn/dir.h \
	lib/formats/acorn/dir.c \
	lib/formats/acorn/entry.c \
	lib/formats/acorn/dir_edit.c \
	lib/formats/acorn/dir_recover.h \
	lib/formats/acorn/dir_recover.c \
	lib/formats/acorn/dir_store.h \
	lib/formats/acorn/dir_store.c

# Passwords, and the operations that an acting user pays for.
lib_libinternal_la_SOURCES += \
	lib/formats/acorn/passwords.h \
	lib/formats/acorn/passwords.c \
	lib/formats/acorn/quota.h \
	lib/formats/acorn/quota.c \
	lib/formats/acorn/tree.h \
	lib/formats/acorn/tree.c \
	lib/formats/acorn/files.h \
	lib/formats/acorn/files.c \
	lib/formats/acorn/access.h \
	lib/formats/acorn/access.c \
	lib/formats/acorn/users.h \
	lib/formats/acorn/users.c

# Telling what an image is, and opening it.
lib_libinternal_la_SOURCES += \
	lib/formats/acorn/root.h \
	lib/formats/acorn/root.c \
	lib/formats/acorn/census.h \
	lib/formats/acorn/census.c \
	lib/formats/acorn/pointers.h \
	lib/formats/acorn/pointers.c \
	lib/formats/acorn/salvage.h \
	lib/formats/acorn/salvage.c \
	lib/formats/acorn/open.h \
	lib/formats/acorn/open.c

# Making a disc.
lib_libinternal_la_SOURCES += \
	lib/formats/acorn/initialise.h \
	lib/formats/acorn/initialise.c \
	lib/formats/acorn/create.h \
	lib/formats/acorn/create.c \
	lib/formats/acorn/partition.h \
	lib/formats/acorn/partition.c

# Check, repair, compaction and resizing.
lib_libinternal_la_SOURCES += \
	lib/formats/acorn/upkeep/survey.h \
	lib/formats/acorn/upkeep/survey.c \
	lib/formats/acorn/upkeep/claim.h \
	lib/formats/acorn/upkeep/claim.c \
	lib/formats/acorn/upkeep/walk.h \
	lib/formats/acorn/upkeep/walk.c \
	lib/formats/acorn/upkeep/loose.h \
	lib/formats/acorn/upkeep/loose.c \
	lib/formats/acorn/upkeep/rebuild_dir.h \
	lib/formats/acorn/upkeep/rebuild_dir.c \
	lib/formats/acorn/upkeep/rebuild_file.h \
	lib/formats/acorn/upkeep/rebuild_file.c \
	lib/formats/acorn/upkeep/leftovers.h \
	lib/formats/acorn/upkeep/leftovers.c \
	lib/formats/acorn/upkeep/scavenge.h \
	lib/formats/acorn/upkeep/scavenge.c \
	lib/formats/acorn/upkeep/check_guards.h \
	lib/formats/acorn/upkeep/check_guards.c \
	lib/formats/acorn/upkeep/check_records.h \
	lib/formats/acorn/upkeep/check_records.c \
	lib/formats/acorn/upkeep/check_passwords.h \
	lib/formats/acorn/upkeep/check_passwords.c \
	lib/formats/acorn/upkeep/check.h \
	lib/formats/acorn/upkeep/check.c \
	lib/formats/acorn/upkeep/short_image.h \
	lib/formats/acorn/upkeep/short_image.c \
	lib/formats/acorn/upkeep/room.h \
	lib/formats/acorn/upkeep/room.c \
	lib/formats/acorn/upkeep/outcomes.h \
	lib/formats/acorn/upkeep/outcomes.c \
	lib/formats/acorn/upkeep/lost.h \
	lib/formats/acorn/upkeep/lost.c \
	lib/formats/acorn/upkeep/repair.h \
	lib/formats/acorn/upkeep/repair.c \
	lib/formats/acorn/upkeep/undelete.h \
	lib/formats/acorn/upkeep/undelete.c \
	lib/formats/acorn/upkeep/layout.h \
	lib/formats/acorn/upkeep/pack.c \
	lib/formats/acorn/upkeep/relocate.h \
	lib/formats/acorn/upkeep/relocate.c

# The table.
lib_libinternal_la_SOURCES += \
	lib/formats/acorn/format.c

endif
