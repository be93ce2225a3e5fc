AC_PREREQ([2.69])
AC_INIT([libafs], [1.1.0])
AC_CONFIG_SRCDIR([include/afs/afs.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIR([m4])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_USE_SYSTEM_EXTENSIONS
AC_SYS_LARGEFILE
AM_PROG_AR
LT_INIT([win32-dll])
PKG_PROG_PKG_CONFIG
PKG_INSTALLDIR

# current:revision:age, by the rules in doc/abi.md
AC_SUBST([LIBAFS_LT_VERSION], [2:0:1])

AFS_COMPILER
AFS_FORMATS
AFS_HOST

AFS_OPTIONAL([jansson], [JANSSON], [jansson >= 2.7], [afstool --json])
AFS_OPTIONAL([libzip], [LIBZIP], [libzip >= 1.0], [afstool reading ZIP files])
AFS_OPTIONAL([zlib], [ZLIB], [zlib], [afstool reading .gz images])
AFS_OPTIONAL([liblzma], [LIBLZMA], [liblzma], [afstool reading .xz images])
AFS_OPTIONAL([fuse], [FUSE], [fuse3 >= 3.2], [afstool mount])
AFS_OPTIONAL([check], [CHECK], [check >= 0.13], [the C test suites])
AFS_DOXYGEN

AC_CONFIG_FILES([Makefile afs.pc])
AC_OUTPUT

AS_ECHO(["
$PACKAGE_STRING
  prefix:   $prefix
  files:    $afs_host
  threads:  ${enable_threads:-yes}
  formats:  $afs_formats$afs_summary
"])
