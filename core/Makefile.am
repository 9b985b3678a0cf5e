lib_LTLIBRARIES = core/libabs.la
pkgconfig_DATA = core/libabs.pc

absincludedir = $(includedir)/abs
absinclude_HEADERS = \
    core/include/abs/abs.h \
    core/include/abs/array.h \
    core/include/abs/attribute.h \
    core/include/abs/base.h \
    core/include/abs/batch.h \
    core/include/abs/body.h \
    core/include/abs/closest.h \
    core/include/abs/cloud.h \
    core/include/abs/context.h \
    core/include/abs/evaluate.h \
    core/include/abs/flat.h \
    core/include/abs/geometry.h \
    core/include/abs/graph.h \
    core/include/abs/measure.h \
    core/include/abs/mesh.h \
    core/include/abs/model.h \
    core/include/abs/navigate.h \
    core/include/abs/parallel.h \
    core/include/abs/pipeline.h \
    core/include/abs/plugin.h \
    core/include/abs/random.h \
    core/include/abs/region.h \
    core/include/abs/sequence.h \
    core/include/abs/shape.h \
    core/include/abs/sink.h \
    core/include/abs/soup.h \
    core/include/abs/stage.h \
    core/include/abs/summary.h \
    core/include/abs/text.h \
    core/include/abs/transform.h \
    core/include/abs/validate.h

core_libabs_la_SOURCES = \
    core/geometry/bounds.c \
    core/geometry/closest.c \
    core/geometry/cover.c \
    core/geometry/cover.h \
    core/geometry/crease.c \
    core/geometry/descend.c \
    core/geometry/divide.c \
    core/geometry/evaluator.c \
    core/geometry/evaluator.h \
    core/geometry/geometry.c \
    core/geometry/integrate.c \
    core/geometry/lattice.c \
    core/geometry/mesh_normals.c \
    core/geometry/outline.c \
    core/geometry/place.c \
    core/geometry/region.c \
    core/geometry/region.h \
    core/geometry/rescale.c \
    core/geometry/ruler.c \
    core/geometry/scale.c \
    core/geometry/scatter.c \
    core/geometry/search.h \
    core/geometry/shape.c \
    core/geometry/spline_table.c \
    core/geometry/survey.c \
    core/geometry/transform.c \
    core/geometry/trim.c \
    core/model/array.c \
    core/model/attribute.c \
    core/model/body.c \
    core/model/cloud.c \
    core/model/compare.c \
    core/model/copy.c \
    core/model/flat.c \
    core/model/graph.c \
    core/model/instance.c \
    core/model/internal.h \
    core/model/join.c \
    core/model/mesh.c \
    core/model/mesh_bodies.c \
    core/model/model.c \
    core/model/navigate.c \
    core/model/numbers.c \
    core/model/sequence.c \
    core/model/summary.c \
    core/model/validate.c \
    core/model/validate.h \
    core/model/validate_cloud.c \
    core/model/validate_geometry.c \
    core/model/validate_graph.c \
    core/model/validate_mesh.c \
    core/model/weld.c \
    core/pipeline/archive.c \
    core/pipeline/comment.c \
    core/pipeline/context.c \
    core/pipeline/conversion.c \
    core/pipeline/decode.c \
    core/pipeline/destination.c \
    core/pipeline/files.c \
    core/pipeline/input.c \
    core/pipeline/internal.h \
    core/pipeline/job.c \
    core/pipeline/mixed.c \
    core/pipeline/naming.c \
    core/pipeline/nested.c \
    core/pipeline/options.c \
    core/pipeline/output.c \
    core/pipeline/parallel.c \
    core/pipeline/pipeline.c \
    core/pipeline/places.c \
    core/pipeline/plugins.c \
    core/pipeline/reference.c \
    core/pipeline/run.c \
    core/pipeline/select.c \
    core/pipeline/sink.c \
    core/pipeline/text.c \
    core/soup/bodies.c \
    core/soup/patches.c \
    core/soup/polygon.c \
    core/soup/soup.c \
    core/soup/soup.h \
    core/soup/weld.c
core_libabs_la_CPPFLAGS = $(AM_CPPFLAGS) -I$(srcdir)/core
core_libabs_la_LDFLAGS = -version-info 1:0:1 -no-undefined $(DIRECT_CALLS) $(QUICK_LOADING)
core_libabs_la_LIBADD = core/libportable.la

# The kernels are compiled for each instruction set. Their vectors never cross a file's border, so
# it does not matter that the way to pass them depends on the set.
KERNEL_SOURCES = \
    core/geometry/kernels/curve_jets.h \
    core/geometry/kernels/kernels.c \
    core/geometry/kernels/normals.h \
    core/geometry/kernels/simd.h \
    core/geometry/kernels/surface_jets.h

noinst_LTLIBRARIES = core/libportable.la
core_libportable_la_SOURCES = $(KERNEL_SOURCES)
core_libportable_la_CPPFLAGS = $(core_libabs_la_CPPFLAGS)
core_libportable_la_CFLAGS = $(AM_CFLAGS) -Wno-psabi

if HAVE_AVX2_KERNELS
noinst_LTLIBRARIES += core/libavx2.la
core_libabs_la_LIBADD += core/libavx2.la
core_libavx2_la_SOURCES = $(KERNEL_SOURCES)
core_libavx2_la_CPPFLAGS = $(core_libabs_la_CPPFLAGS) -DKERNELS=abs_avx2_kernels -DKERNELS_NAME='"avx2"'
core_libavx2_la_CFLAGS = $(AM_CFLAGS) -mavx2 -mfma -ffp-contract=fast
endif
