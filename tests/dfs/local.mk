if WITH_DFS
suites += tests/dfs/reading
check_DATA += tests/discs/dfs-rom.dsd
TESTS += tests/dfs/merging.sh
endif
EXTRA_DIST += tests/dfs/merging.sh
