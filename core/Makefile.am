lib_LTLIBRARIES = core/libabs.la
pkgconfig_DATA = core/libabs.pc

absincludedir = $(includedir)/abs
absinclude_HEADERS = \
    core/include/abs/abs.h \
    core/include/abs/array.h \
    core/include/abs/attribute.h \
    core/include/abs/base.h \
    core/include/abs/body.h \
    core/include/abs/context.h \
    core/include/abs/geometry.h \
    core/include/abs/mesh.h \
    core/include/abs/model.h \
    core/include/abs/navigate.h \
    core/include/abs/pipeline.h \
    core/include/abs/plugin.h \
    core/include/abs/stage.h \
    core/include/abs/summary.h \
    core/include/abs/text.h \
    core/include/abs/transform.h \
    core/include/abs/validate.h

core_libabs_la_SOURCES = \
    core/geometry/geometry.c \
    core/geometry/place.c \
    core/geometry/scale.c \
    core/geometry/transform.c \
    core/geometry/vector.h \
    core/model/array.c \
    core/model/attribute.c \
    core/model/body.c \
    core/model/compare.c \
    core/model/instance.c \
    core/model/internal.h \
    core/model/mesh.c \
    core/model/model.c \
    core/model/navigate.c \
    core/model/numbers.c \
    core/model/summary.c \
    core/model/validate.c \
    core/model/validate.h \
    core/model/validate_geometry.c \
    core/model/weld.c \
    core/pipeline/context.c \
    core/pipeline/decode.c \
    core/pipeline/files.c \
    core/pipeline/input.c \
    core/pipeline/internal.h \
    core/pipeline/job.c \
    core/pipeline/naming.c \
    core/pipeline/options.c \
    core/pipeline/output.c \
    core/pipeline/pipeline.c \
    core/pipeline/plugins.c \
    core/pipeline/reference.c \
    core/pipeline/run.c \
    core/pipeline/text.c
core_libabs_la_CPPFLAGS = $(AM_CPPFLAGS) -I$(srcdir)/core
core_libabs_la_LDFLAGS = -version-info 0:0:0 -no-undefined
