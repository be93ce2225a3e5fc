if WITH_FAT
suites += \
	tests/fat/boot \
	tests/fat/compact \
	tests/fat/files \
	tests/fat/names \
	tests/fat/outcomes \
	tests/fat/partitions \
	tests/fat/peers \
	tests/fat/repair \
	tests/fat/rescue \
	tests/fat/trust

fat_rig = tests/fat/rig.c tests/fat/rig.h
tests_fat_boot_SOURCES = tests/fat/boot.c $(fat_rig)
tests_fat_compact_SOURCES = tests/fat/compact.c $(fat_rig)
tests_fat_files_SOURCES = tests/fat/files.c $(fat_rig)
tests_fat_names_SOURCES = tests/fat/names.c $(fat_rig)
tests_fat_outcomes_SOURCES = tests/fat/outcomes.c $(fat_rig)
tests_fat_partitions_SOURCES = tests/fat/partitions.c $(fat_rig)
tests_fat_peers_SOURCES = tests/fat/peers.c $(fat_rig)
tests_fat_repair_SOURCES = tests/fat/repair.c $(fat_rig)
tests_fat_rescue_SOURCES = tests/fat/rescue.c $(fat_rig)
tests_fat_trust_SOURCES = tests/fat/trust.c $(fat_rig)
endif
