# ABS_DEPENDENCY(option, PREFIX, description, search)
# An optional dependency. `search` sets abs_version if it finds it. Defines the conditional
# HAVE_PREFIX and the line PREFIX_SUMMARY. With --with-option, not finding it is an error.
AC_DEFUN([ABS_DEPENDENCY], [
AC_ARG_WITH([$1], [AS_HELP_STRING([--without-$1], [leave out the plugin that needs $3])])
abs_version=
AS_IF([test "x$with_$1" != xno], [$4])
AS_IF([test -n "$abs_version"], [$2_SUMMARY="yes ($1 $abs_version)"],
      [test "x$with_$1" = xno], [$2_SUMMARY="no (--without-$1)"],
      [test -n "$with_$1"], [AC_MSG_ERROR([$3 was not found; run scripts/install-deps])],
      [$2_SUMMARY="NO: needs $3; run scripts/install-deps"])
AM_CONDITIONAL([HAVE_$2], [test -n "$abs_version"])
])

# ABS_FIND_PACKAGE(PREFIX, module, least version)
AC_DEFUN([ABS_FIND_PACKAGE], [
PKG_CHECK_MODULES([$1], [$2 >= $3],
    [abs_version=$($PKG_CONFIG --modversion $2 2>/dev/null || echo "as given")], [:])
])
