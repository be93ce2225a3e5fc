afsinclude_HEADERS += \
	include/afs/merge.h \
	include/afs/sidecar.h \
	include/afs/transfer.h
