# From the bottom up: each file uses only those that come before it.
if WITH_DFS
lib_libinternal_la_SOURCES += \
	lib/formats/dfs/catalogue.h \
	lib/formats/dfs/catalogue.c \
	lib/formats/dfs/image.h \
	lib/formats/dfs/image.c \
	lib/formats/dfs/tree.h \
	lib/formats/dfs/tree.c \
	lib/formats/dfs/check.h \
	lib/formats/dfs/check.c \
	lib/formats/dfs/format.c
endif
