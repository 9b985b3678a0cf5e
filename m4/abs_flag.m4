# ABS_OPTIONAL_FLAG(VARIABLE, FLAG)
# Sets VARIABLE to FLAG if the compiler and the linker take that without a warning.
AC_DEFUN([ABS_OPTIONAL_FLAG], [
AC_MSG_CHECKING([whether $CC takes $2])
abs_cflags=$CFLAGS
CFLAGS="$CFLAGS -Werror -Wl,--fatal-warnings $2"
AC_LINK_IFELSE([AC_LANG_SOURCE([[int main(void) { return 0; }]])],
    [$1="$2" abs_taken=yes], [$1= abs_taken=no])
CFLAGS=$abs_cflags
AC_MSG_RESULT([$abs_taken])
AC_SUBST([$1])
])
