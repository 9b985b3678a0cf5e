AC_PREREQ([2.69])
AC_INIT([absconv], [0.2.0])
AC_CONFIG_SRCDIR([cli/main.c])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_REQUIRE_AUX_FILE([tap-driver.sh])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

# Autoconf tidies up with "rm -f core", which would complain about the folder of that name.
rm() {
    for abs_name; do
        shift
        test "x$abs_name" = xcore || set -- "$@" "$abs_name"
    done
    command rm "$@"
}

AC_PROG_CC
AC_PROG_CXX
AC_PROG_AWK
AC_PROG_LN_S
AC_SYS_LARGEFILE
AM_PROG_AR
LT_INIT([disable-static dlopen])
PKG_PROG_PKG_CONFIG
PKG_INSTALLDIR

AC_SEARCH_LIBS([dlopen], [dl])
AC_SEARCH_LIBS([pthread_mutex_lock], [pthread])
AC_SEARCH_LIBS([iconv_open], [iconv])
AC_SEARCH_LIBS([hypot], [m])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
WARNINGS="-Wall -Wextra"
AS_IF([test "x$enable_werror" = xyes], [WARNINGS="$WARNINGS -Werror"])
AC_SUBST([WARNINGS])

AC_ARG_ENABLE([unity-build],
    [AS_HELP_STRING([--enable-unity-build], [compile the C++ as one file, which is quicker once])])
AM_CONDITIONAL([UNITY_BUILD], [test "x$enable_unity_build" = xyes])

AC_ARG_ENABLE([sanitizers],
    [AS_HELP_STRING([--enable-sanitizers], [build with AddressSanitizer and UBSan])])
AS_IF([test "x$enable_sanitizers" = xyes],
    [SANITIZERS="-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer"])
AC_SUBST([SANITIZERS])
AM_CONDITIONAL([SANITIZED], [test -n "$SANITIZERS"])

AC_CACHE_CHECK([whether AVX2 and FMA can be chosen at run time], [abs_cv_avx2],
    [abs_saved_flags=$CFLAGS
     CFLAGS="$CFLAGS -mavx2 -mfma"
     AC_LINK_IFELSE([AC_LANG_PROGRAM([], [[return __builtin_cpu_supports("avx2");]])],
         [abs_cv_avx2=yes], [abs_cv_avx2=no])
     CFLAGS=$abs_saved_flags])
AS_IF([test $abs_cv_avx2 = yes], [AC_DEFINE([HAVE_AVX2_KERNELS], [1], [Built for AVX2 too.])])
AM_CONDITIONAL([HAVE_AVX2_KERNELS], [test $abs_cv_avx2 = yes])

AS_IF([test -z "$SANITIZERS"], [
    # At -O2, GCC leaves the loops over three coordinates as loops.
    ABS_OPTIONAL_FLAG([UNROLLING], [-fpeel-loops])
    # The small functions of libabs call each other in inner loops.
    ABS_OPTIONAL_FLAG([DIRECT_CALLS], [-Wl,-Bsymbolic-functions])
    # Every run maps all plugins, and pays for each segment and each page that is written. With
    # these, a plugin has one segment of code and one page of data, and nothing to run at exit.
    ABS_OPTIONAL_FLAG([QUICK_LOADING], [-Wl,-z,noseparate-code,-z,now])
    ABS_OPTIONAL_FLAG([NO_START_FILES], [-nostartfiles], [-Wc,-nostartfiles])
])

AC_ARG_VAR([PYTHON], [the Python for tests and benchmarks, with tests/requirements.txt installed])
AC_PATH_PROGS([PYTHON], [python3], [python3])

ABS_DEPENDENCY([occt], [OCCT], [OpenCASCADE 7.6 or later], [ABS_FIND_OCCT])
ABS_DEPENDENCY([hdf5], [HDF5], [HDF5 1.10.7 or later], [ABS_FIND_PACKAGE([HDF5], [hdf5], [1.10.7])])
ABS_DEPENDENCY([zlib], [ZLIB], [zlib], [ABS_FIND_PACKAGE([ZLIB], [zlib], [1.2])])
ABS_DEPENDENCY([libarchive], [ARCHIVE], [libarchive],
    [ABS_FIND_PACKAGE([ARCHIVE], [libarchive], [3.3])])
ABS_DEPENDENCY([cjson], [CJSON], [cJSON], [ABS_FIND_PACKAGE([CJSON], [libcjson], [1.7.13])])
ABS_DEPENDENCY([libpng], [PNG], [libpng], [ABS_FIND_PACKAGE([PNG], [libpng], [1.6])])
ABS_DEPENDENCY([gmsh], [GMSH], [Gmsh 4.8 or later], [ABS_FIND_GMSH])

AC_CONFIG_FILES([Makefile core/libabs.pc])
AC_OUTPUT

cat <<EOF

$PACKAGE_STRING installs to $prefix, with these plugins:

  step           reading STEP                   yes
  occt           other CAD files, occt-mesh     $OCCT_SUMMARY
  h5             ABS HDF5                       $HDF5_SUMMARY
  gmsh           tetrahedra, Gmsh's mesher      $GMSH_SUMMARY
                 MSH files                      yes
  gzip           gzipped input                  $ZLIB_SUMMARY
  archive, npz   zip, tar, 7z; NumPy arrays     $ARCHIVE_SUMMARY
  json, glb      reports for programs, glTF     $CJSON_SUMMARY
  png            pictures                       $PNG_SUMMARY
  info           reports for people             yes
  conformance    the check of a reader          yes
  mesh           meshes, and their check        yes
  sample, thin   point clouds                   yes
  merge          one part of all                yes
  normalize      a unit box or sphere           yes
  obj, ply, stl  meshes, in and out             yes
  vtu, xyz       ParaView, points as text       yes

EOF
