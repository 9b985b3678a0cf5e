# ABS_OPTIONAL_FLAG(VARIABLE, FLAG, [AS-LIBTOOL-SPELLS-IT])
# Adds FLAG to VARIABLE if the compiler and the linker make a library with it, and do not warn.
AC_DEFUN([ABS_OPTIONAL_FLAG], [
AC_MSG_CHECKING([whether $CC takes $2])
abs_cflags=$CFLAGS
CFLAGS="$CFLAGS -shared -fPIC -Werror -Wl,--fatal-warnings $2"
AC_LINK_IFELSE([AC_LANG_SOURCE([[int main(void) { return 0; }]])],
    [$1="$$1 m4_default([$3], [$2])" abs_taken=yes], [abs_taken=no])
CFLAGS=$abs_cflags
AC_MSG_RESULT([$abs_taken])
AC_SUBST([$1])
])
