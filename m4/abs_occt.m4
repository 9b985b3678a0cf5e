# ABS_FIND_OCCT
# OpenCASCADE has no pkg-config file. --with-occt=PREFIX names an installation outside /usr.
# Sets OCCT_CPPFLAGS, OCCT_LIBS, OCCT_TOOL_LIBS and abs_version.
AC_DEFUN([ABS_FIND_OCCT], [
AS_CASE([$with_occt],
    [/*], [abs_prefixes=$with_occt; abs_libdir="-L$with_occt/lib -Wl,-rpath,$with_occt/lib"],
    [abs_prefixes="/usr/local /usr"; abs_libdir=])
abs_found=
for abs_prefix in $abs_prefixes; do
    abs_header=$abs_prefix/include/opencascade/Standard_Version.hxx
    if test -f "$abs_header"; then
        OCCT_CPPFLAGS="-isystem $abs_prefix/include/opencascade"
        abs_found=$(sed -n 's/^#define  *OCC_VERSION_COMPLETE  *"\(.*\)".*/\1/p' "$abs_header")
        break
    fi
done

# Release 7.8 merged and renamed the libraries for data exchange.
AS_VERSION_COMPARE([$abs_found], [7.8],
    [abs_exchange="-lTKSTEP -lTKSTEPAttr -lTKSTEPBase -lTKIGES"; abs_documents="-lTKXDESTEP"],
    [abs_exchange="-lTKDESTEP -lTKDEIGES"; abs_documents=],
    [abs_exchange="-lTKDESTEP -lTKDEIGES"; abs_documents=])
abs_base="-lTKShHealing -lTKTopAlgo -lTKGeomAlgo -lTKBRep -lTKGeomBase -lTKG3d -lTKG2d -lTKMath"
OCCT_LIBS="$abs_libdir $abs_exchange -lTKXSBase -lTKMesh $abs_base -lTKernel"
OCCT_MODELING_LIBS="$abs_libdir -lTKFillet -lTKBO -lTKPrim $abs_base -lTKernel"
OCCT_TOOL_LIBS="$OCCT_LIBS $abs_documents -lTKXCAF -lTKLCAF -lTKOffset -lTKFillet -lTKBO -lTKPrim"

AC_LANG_PUSH([C++])
abs_cppflags=$CPPFLAGS abs_libs=$LIBS
CPPFLAGS="$CPPFLAGS $OCCT_CPPFLAGS -std=c++17" LIBS="$OCCT_LIBS $LIBS"
AC_MSG_CHECKING([for OpenCASCADE >= 7.6])
AC_LINK_IFELSE(
    [AC_LANG_PROGRAM([[#include <STEPControl_Reader.hxx>]],
                     [[STEPControl_Reader().SetSystemLengthUnit(1);]])],
    [abs_version=$abs_found])
AC_MSG_RESULT([${abs_version:-no}])
AC_COMPILE_IFELSE(
    [AC_LANG_PROGRAM([[#include <TopoDS_Shape.hxx>
                       #include <XSAlgo_AlgoContainer.hxx>]],
                     [[Handle(Standard_Transient) info;
                       XSAlgo_AlgoContainer().ProcessShape({}, 0, 0, "", "", info, {}, false,
                                                           TopAbs_VERTEX);]])],
    [AC_DEFINE([OCCT_PROCESS_SHAPE_HAS_LEVEL], [1], [ProcessShape takes a level of detail])])
CPPFLAGS=$abs_cppflags LIBS=$abs_libs
AC_LANG_POP([C++])
AC_SUBST([OCCT_CPPFLAGS])
AC_SUBST([OCCT_LIBS])
AC_SUBST([OCCT_MODELING_LIBS])
AC_SUBST([OCCT_TOOL_LIBS])
])
