# AFS_TRY_FLAG(VARIABLE, FLAG): append FLAG if a program links with it.
AC_DEFUN([AFS_TRY_FLAG], [
  afs_saved=$CFLAGS
  CFLAGS="$CFLAGS -Werror $2"
  AC_MSG_CHECKING([whether $CC accepts $2])
  AC_LINK_IFELSE([AC_LANG_SOURCE([[int main(void) { return 0; }]])],
    [AC_MSG_RESULT([yes]); $1="$$1 $2"], [AC_MSG_RESULT([no])])
  CFLAGS=$afs_saved
])

# AFS_COMPILER: warnings, visibility, and what the linker can do.
AC_DEFUN([AFS_COMPILER], [
  AC_ARG_ENABLE([werror],
    [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
  for afs_flag in -std=c11 -Wall -Wextra; do
    AFS_TRY_FLAG([BASE_CFLAGS], [$afs_flag])
  done
  for afs_flag in -Wpedantic -Wconversion -Wshadow -Wcast-qual -Wformat=2 \
      -Wstrict-prototypes -Wmissing-prototypes -Wundef -Wvla -Wwrite-strings
  do
    AFS_TRY_FLAG([STRICT_CFLAGS], [$afs_flag])
  done
  AS_IF([test "$enable_werror" = yes], [BASE_CFLAGS="$BASE_CFLAGS -Werror"])
  AFS_TRY_FLAG([HIDDEN_CFLAGS], [-fvisibility=hidden])
  AFS_TRY_FLAG([WRAP_LDFLAGS], [-Wl,--wrap=afs_no_such_symbol])
  echo 'V { global: main; };' >conftest.sym
  AFS_TRY_FLAG([afs_version_script], [-Wl,--version-script=conftest.sym])
  AS_IF([test -n "$WRAP_LDFLAGS"],
    [WRAP_LDFLAGS=-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free])
  # Some builds of newlib define PRIu64 only if stdio.h comes first.
  AC_CHECK_DECL([PRIu64], [], [BASE_CFLAGS="$BASE_CFLAGS -include stdio.h"],
    [#include <inttypes.h>])
  AC_SUBST([WRAP_LDFLAGS])
  AC_SUBST([BASE_CFLAGS])
  AC_SUBST([STRICT_CFLAGS])
  AC_SUBST([HIDDEN_CFLAGS])
  AM_CONDITIONAL([HAVE_LD_WRAP], [test -n "$WRAP_LDFLAGS"])
  AM_CONDITIONAL([HAVE_VERSION_SCRIPT], [test -n "$afs_version_script"])
])

# AFS_FORMAT(name, NAME): the conditional and the macro for one format.
AC_DEFUN([AFS_FORMAT], [
  afs_wanted=no
  AS_CASE([" $afs_formats "], [*" $1 "*], [afs_wanted=yes])
  AS_IF([test $afs_wanted = yes],
    [AC_DEFINE([AFSI_WITH_$2], [1], [Build the $1 format.])])
  AM_CONDITIONAL([WITH_$2], [test $afs_wanted = yes])
])

# AFS_FORMATS: --with-formats.
AC_DEFUN([AFS_FORMATS], [
  afs_all="acorn adfs level2 dfs fat anc oberon augmented"
  AC_ARG_WITH([formats], [AS_HELP_STRING([--with-formats=LIST],
    [some of acorn,adfs,level2,dfs,fat,anc,oberon,augmented; level2 brings in
     acorn, and acorn brings in adfs @<:@default=all@:>@])], [], [with_formats=all])
  afs_formats=
  for afs_name in `echo "$with_formats" | tr , ' '`; do
    AS_CASE([$afs_name],
      [all|yes], [afs_name=$afs_all],
      [acorn], [afs_name="acorn adfs"],
      [level2], [afs_name="level2 acorn adfs"],
      [fat12|fat16], [afs_name=fat],
      [adfs|dfs|fat|anc|oberon|augmented], [],
      [AC_MSG_ERROR([unknown format '$afs_name'; choose from: $afs_all])])
    afs_formats="$afs_formats${afs_formats:+ }$afs_name"
  done
  AS_IF([test -z "$afs_formats"],
    [AC_MSG_ERROR([--with-formats needs some of: $afs_all])])
  AFS_FORMAT([acorn], [ACORN])
  AFS_FORMAT([adfs], [ADFS])
  AFS_FORMAT([level2], [LEVEL2])
  AFS_FORMAT([dfs], [DFS])
  AFS_FORMAT([fat], [FAT])
  AFS_FORMAT([anc], [ANC])
  AFS_FORMAT([oberon], [OBERON])
  AFS_FORMAT([augmented], [AUGMENTED])
])

# AFS_HOST: which operating system's files the library uses, if any.
AC_DEFUN([AFS_HOST], [
  AC_ARG_WITH([host-files], [AS_HELP_STRING([--without-host-files],
    [only memory and callback devices, and no afstool])])
  AC_ARG_ENABLE([threads], [AS_HELP_STRING([--disable-threads],
    [use no thread-local storage; only one thread may call the library])])
  AS_CASE([$with_host_files:$host_os],
    [no:*], [afs_host=none], [*:mingw*], [afs_host=win32], [afs_host=posix])
  AM_CONDITIONAL([HOST_POSIX], [test $afs_host = posix])
  AM_CONDITIONAL([HOST_WIN32], [test $afs_host = win32])
  AM_CONDITIONAL([HOST_FILES], [test $afs_host != none])
  AS_IF([test "$enable_threads" = no],
    [AC_DEFINE([AFSI_NO_THREADS], [1], [Keep the error text in a global.])])
])

# AFS_OPTIONAL(name, NAME, MODULE, PURPOSE): a library that is used if found.
# --with-name makes its absence an error, and --without-name leaves it out.
AC_DEFUN([AFS_OPTIONAL], [
  AC_ARG_WITH([$1],
    [AS_HELP_STRING([--with-$1], [for $4 @<:@default=if found@:>@])])
  afs_found=no
  AS_IF([test "$with_$1" != no],
    [PKG_CHECK_MODULES([$2], [$3], [afs_found=yes], [:])])
  AS_IF([test $afs_found = yes], [AC_DEFINE([HAVE_$2], [1], [For $4.])])
  AFS_SETTLE($@)
])

# AFS_DOXYGEN: the same for Doxygen.
AC_DEFUN([AFS_DOXYGEN], [
  AC_ARG_WITH([doxygen], [AS_HELP_STRING([--with-doxygen],
    [for the API reference and its man pages @<:@default=if found@:>@])])
  AC_ARG_VAR([DOXYGEN], [the Doxygen command])
  AS_IF([test "$with_doxygen" = no], [DOXYGEN=],
    [AC_CHECK_PROGS([DOXYGEN], [doxygen])])
  AS_IF([test -n "$DOXYGEN"], [afs_found=yes], [afs_found=no])
  AFS_SETTLE([doxygen], [DOXYGEN], [doxygen], [the API reference])
])

# AFS_SETTLE(name, NAME, WHAT, PURPOSE): act on $afs_found.
AC_DEFUN([AFS_SETTLE], [
  AS_IF([test "$with_$1" = yes && test $afs_found = no],
    [AC_MSG_ERROR([--with-$1 was given, but $3 was not found])])
  AM_CONDITIONAL([HAVE_$2], [test $afs_found = yes])
  afs_summary="$afs_summary
  `printf '%-9s %-3s' $1: $afs_found` ($4)"
])
