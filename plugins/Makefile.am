plugindir = $(libdir)/absconv
plugin_LTLIBRARIES =
ENGINE_LDFLAGS = -module -avoid-version -shared -no-undefined
# Without start files, only an engine can call atexit() or pthread_atfork().
PLUGIN_LDFLAGS = $(ENGINE_LDFLAGS) $(QUICK_LOADING) $(NO_START_FILES)

# Each engine is linked after its plugin, as Libtool removes NAME.* before it links NAME.la.

# libabs looks for its plugins beside itself, so the build tree gets the same layout.
all-local: core/libabs.la
	@test -h core/.libs/absconv || $(LN_S) ../../plugins/.libs core/.libs/absconv

plugin_LTLIBRARIES += plugins/info.la
plugins_info_la_SOURCES = plugins/info/info.c
plugins_info_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_info_la_LIBADD = core/libabs.la

plugin_LTLIBRARIES += plugins/conformance.la
plugins_conformance_la_SOURCES = \
    plugins/conformance/body.c \
    plugins/conformance/plugin.c \
    plugins/conformance/round_trip.c \
    plugins/conformance/rules.h
plugins_conformance_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_conformance_la_LIBADD = core/libabs.la

plugin_LTLIBRARIES += plugins/obj.la
plugins_obj_la_SOURCES = \
    plugins/obj/materials.c \
    plugins/obj/obj.h \
    plugins/obj/plugin.c \
    plugins/obj/read.c \
    plugins/obj/write.c
plugins_obj_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_obj_la_LIBADD = core/libabs.la

plugin_LTLIBRARIES += plugins/ply.la
plugins_ply_la_SOURCES = \
    plugins/ply/parser.c \
    plugins/ply/parser.h \
    plugins/ply/plugin.c \
    plugins/ply/ply.h \
    plugins/ply/read.c \
    plugins/ply/read_cloud.c \
    plugins/ply/write.c
plugins_ply_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_ply_la_LIBADD = core/libabs.la

plugin_LTLIBRARIES += plugins/stl.la
plugins_stl_la_SOURCES = \
    plugins/stl/plugin.c \
    plugins/stl/read.c \
    plugins/stl/stl.h \
    plugins/stl/write.c
plugins_stl_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_stl_la_LIBADD = core/libabs.la

plugin_LTLIBRARIES += plugins/vtu.la
plugins_vtu_la_SOURCES = \
    plugins/vtu/grid.c \
    plugins/vtu/grid.h \
    plugins/vtu/plugin.c
plugins_vtu_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_vtu_la_LIBADD = core/libabs.la

plugin_LTLIBRARIES += plugins/gmsh.la
plugins_gmsh_la_SOURCES = \
    plugins/gmsh/msh.c \
    plugins/gmsh/msh.h \
    plugins/gmsh/msh2.c \
    plugins/gmsh/msh4.c \
    plugins/gmsh/plugin.c
plugins_gmsh_la_CPPFLAGS = $(AM_CPPFLAGS)
plugins_gmsh_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_gmsh_la_LIBADD = core/libabs.la

if HAVE_GMSH
plugins_gmsh_la_SOURCES += \
    plugins/gmsh/apart.c \
    plugins/gmsh/apart.h \
    plugins/gmsh/engine.h \
    plugins/gmsh/fill.c \
    plugins/gmsh/filters.h \
    plugins/gmsh/patches.c \
    plugins/gmsh/shells.c \
    plugins/gmsh/surface.c \
    plugins/gmsh/volume.c
plugins_gmsh_la_CPPFLAGS += -DHAVE_GMSH

plugin_LTLIBRARIES += plugins/gmsh.engine.la
plugins_gmsh_engine_la_SOURCES = plugins/gmsh/engine.c
plugins_gmsh_engine_la_CPPFLAGS = $(AM_CPPFLAGS) $(GMSH_CPPFLAGS)
plugins_gmsh_engine_la_LDFLAGS = $(ENGINE_LDFLAGS)
plugins_gmsh_engine_la_LIBADD = core/libabs.la $(GMSH_LIBS)
EXTRA_plugins_gmsh_engine_la_DEPENDENCIES = plugins/gmsh.la
endif

plugin_LTLIBRARIES += plugins/xyz.la
plugins_xyz_la_SOURCES = plugins/xyz/xyz.c
plugins_xyz_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_xyz_la_LIBADD = core/libabs.la

plugin_LTLIBRARIES += plugins/normalize.la
plugins_normalize_la_SOURCES = plugins/normalize/normalize.c
plugins_normalize_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_normalize_la_LIBADD = core/libabs.la

plugin_LTLIBRARIES += plugins/transform.la
plugins_transform_la_SOURCES = plugins/transform/transform.c
plugins_transform_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_transform_la_LIBADD = core/libabs.la

plugin_LTLIBRARIES += plugins/merge.la
plugins_merge_la_SOURCES = plugins/merge/merge.c
plugins_merge_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_merge_la_LIBADD = core/libabs.la

plugin_LTLIBRARIES += plugins/thin.la
plugins_thin_la_SOURCES = plugins/thin/thin.c
plugins_thin_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_thin_la_LIBADD = core/libabs.la

plugin_LTLIBRARIES += plugins/sample.la
plugins_sample_la_SOURCES = \
    plugins/sample/columns.c \
    plugins/sample/distance.c \
    plugins/sample/edges.c \
    plugins/sample/faces.c \
    plugins/sample/grid.c \
    plugins/sample/part.c \
    plugins/sample/patches.c \
    plugins/sample/plugin.c \
    plugins/sample/population.c \
    plugins/sample/sampler.h \
    plugins/sample/packing.c \
    plugins/sample/tiles.c \
    plugins/sample/thinning.h
plugins_sample_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_sample_la_LIBADD = core/libabs.la

plugin_LTLIBRARIES += plugins/mesh.la
plugins_mesh_la_SOURCES = \
    plugins/mesh/anchor.c \
    plugins/mesh/anchor.h \
    plugins/mesh/boundless.c \
    plugins/mesh/chains.c \
    plugins/mesh/chart.c \
    plugins/mesh/chart.h \
    plugins/mesh/check.c \
    plugins/mesh/delaunay.c \
    plugins/mesh/layout.c \
    plugins/mesh/mesher.h \
    plugins/mesh/nudge.c \
    plugins/mesh/outline.c \
    plugins/mesh/output.c \
    plugins/mesh/path.c \
    plugins/mesh/path.h \
    plugins/mesh/plugin.c \
    plugins/mesh/posts.c \
    plugins/mesh/predicates.c \
    plugins/mesh/predicates.h \
    plugins/mesh/refine.c \
    plugins/mesh/remesh.c \
    plugins/mesh/requests.c \
    plugins/mesh/run.c \
    plugins/mesh/sheet.c \
    plugins/mesh/sheet.h \
    plugins/mesh/skeleton.c \
    plugins/mesh/spread.c \
    plugins/mesh/stages.c \
    plugins/mesh/stages.h \
    plugins/mesh/stitch.c \
    plugins/mesh/stretch.c \
    plugins/mesh/subdivide.c \
    plugins/mesh/target.h \
    plugins/mesh/tidy.c \
    plugins/mesh/topology.c \
    plugins/mesh/topology.h \
    plugins/mesh/trace.c \
    plugins/mesh/triangulate.c \
    plugins/mesh/untangle.c \
    plugins/mesh/unwrap.c
plugins_mesh_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_mesh_la_LIBADD = core/libabs.la

if HAVE_CJSON
plugin_LTLIBRARIES += plugins/json.la
plugins_json_la_SOURCES = plugins/json/json.c
plugins_json_la_CPPFLAGS = $(AM_CPPFLAGS) $(CJSON_CFLAGS)
plugins_json_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_json_la_LIBADD = core/libabs.la $(CJSON_LIBS)

plugin_LTLIBRARIES += plugins/glb.la
plugins_glb_la_SOURCES = \
    plugins/glb/document.c \
    plugins/glb/glb.h \
    plugins/glb/meshes.c \
    plugins/glb/plugin.c \
    plugins/glb/scene.c
plugins_glb_la_CPPFLAGS = $(AM_CPPFLAGS) $(CJSON_CFLAGS)
plugins_glb_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_glb_la_LIBADD = core/libabs.la $(CJSON_LIBS)
endif

if HAVE_PNG
plugin_LTLIBRARIES += plugins/png.la
plugins_png_la_SOURCES = \
    plugins/png/colors.c \
    plugins/png/draw.c \
    plugins/png/plugin.c \
    plugins/png/preview.h \
    plugins/png/scene.c \
    plugins/png/shade.c
plugins_png_la_CPPFLAGS = $(AM_CPPFLAGS) $(PNG_CFLAGS)
plugins_png_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_png_la_LIBADD = core/libabs.la $(PNG_LIBS)
endif

if HAVE_ZLIB
plugin_LTLIBRARIES += plugins/gzip.la
plugins_gzip_la_SOURCES = plugins/gzip/gzip.c
plugins_gzip_la_CPPFLAGS = $(AM_CPPFLAGS) $(ZLIB_CFLAGS)
plugins_gzip_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_gzip_la_LIBADD = core/libabs.la $(ZLIB_LIBS)
endif

if HAVE_ARCHIVE
plugin_LTLIBRARIES += plugins/npz.la
plugins_npz_la_SOURCES = plugins/npz/plugin.c
plugins_npz_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_npz_la_LIBADD = core/libabs.la

plugin_LTLIBRARIES += plugins/npz.engine.la
plugins_npz_engine_la_SOURCES = plugins/npz/engine.c plugins/npz/engine.h
plugins_npz_engine_la_CPPFLAGS = $(AM_CPPFLAGS) $(ARCHIVE_CFLAGS)
plugins_npz_engine_la_LDFLAGS = $(ENGINE_LDFLAGS)
plugins_npz_engine_la_LIBADD = core/libabs.la $(ARCHIVE_LIBS)
EXTRA_plugins_npz_engine_la_DEPENDENCIES = plugins/npz.la

plugin_LTLIBRARIES += plugins/archive.la
plugins_archive_la_SOURCES = plugins/archive/plugin.c
plugins_archive_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_archive_la_LIBADD = core/libabs.la

plugin_LTLIBRARIES += plugins/archive.engine.la
plugins_archive_engine_la_SOURCES = \
    plugins/archive/engine.h \
    plugins/archive/members.c \
    plugins/archive/members.h \
    plugins/archive/unpack.c
plugins_archive_engine_la_CPPFLAGS = $(AM_CPPFLAGS) $(ARCHIVE_CFLAGS)
plugins_archive_engine_la_LDFLAGS = $(ENGINE_LDFLAGS)
plugins_archive_engine_la_LIBADD = core/libabs.la $(ARCHIVE_LIBS)
EXTRA_plugins_archive_engine_la_DEPENDENCIES = plugins/archive.la
endif

plugin_LTLIBRARIES += plugins/occt.la
plugins_occt_la_SOURCES = \
    plugins/occt/iges_text.c \
    plugins/occt/plugin.c \
    plugins/occt/verify.c \
    plugins/occt/verify.h
plugins_occt_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_occt_la_LIBADD = common/libstep.la core/libabs.la

if !HAVE_OCCT
plugins_occt_la_CPPFLAGS = $(AM_CPPFLAGS) -DWITHOUT_OCCT
else
plugins_occt_la_CPPFLAGS = $(AM_CPPFLAGS)

plugin_LTLIBRARIES += plugins/occt.engine.la
plugins_occt_engine_la_SOURCES = \
    plugins/occt/body.hpp \
    plugins/occt/bounds.hpp \
    plugins/occt/document.hpp \
    plugins/occt/engine.h \
    plugins/occt/geometry.hpp \
    plugins/occt/heal.hpp \
    plugins/occt/iges_text.c \
    plugins/occt/iges_text.h \
    plugins/occt/knots.hpp \
    plugins/occt/loops.hpp \
    plugins/occt/memory_stream.hpp \
    plugins/occt/mesh.hpp \
    plugins/occt/output_file.hpp \
    plugins/occt/products.hpp \
    plugins/occt/rebuild.hpp \
    plugins/occt/step_copy.c \
    plugins/occt/step_copy.h \
    plugins/occt/step_file.hpp \
    plugins/occt/step_units.c \
    plugins/occt/step_units.h \
    plugins/occt/support.hpp \
    plugins/occt/transfer.hpp
OCCT_CXX_SOURCES = \
    plugins/occt/assembly.cpp \
    plugins/occt/body.cpp \
    plugins/occt/bounds.cpp \
    plugins/occt/curves.cpp \
    plugins/occt/document.cpp \
    plugins/occt/engine.cpp \
    plugins/occt/heal.cpp \
    plugins/occt/loops.cpp \
    plugins/occt/mesh.cpp \
    plugins/occt/products.cpp \
    plugins/occt/read_brep.cpp \
    plugins/occt/read_iges.cpp \
    plugins/occt/read_step.cpp \
    plugins/occt/rebuild.cpp \
    plugins/occt/rebuild_geometry.cpp \
    plugins/occt/rebuild_tolerances.cpp \
    plugins/occt/step_labels.cpp \
    plugins/occt/step_losses.cpp \
    plugins/occt/step_mapped_items.cpp \
    plugins/occt/step_references.cpp \
    plugins/occt/step_repairs.cpp \
    plugins/occt/surfaces.cpp \
    plugins/occt/write_brep.cpp \
    plugins/occt/write_iges.cpp \
    plugins/occt/write_step.cpp

if UNITY_BUILD
nodist_plugins_occt_engine_la_SOURCES = occt_unity.cpp
CLEANFILES += occt_unity.cpp
occt_unity.cpp: Makefile
	$(AM_V_GEN)printf '#include "$(srcdir)/%s"\n' $(OCCT_CXX_SOURCES) >$@
else
plugins_occt_engine_la_SOURCES += $(OCCT_CXX_SOURCES)
endif

plugins_occt_engine_la_CPPFLAGS = $(AM_CPPFLAGS) $(OCCT_CPPFLAGS)
plugins_occt_engine_la_LDFLAGS = $(ENGINE_LDFLAGS)
plugins_occt_engine_la_LIBADD = common/libstep.la core/libabs.la $(OCCT_LIBS)
EXTRA_plugins_occt_engine_la_DEPENDENCIES = plugins/occt.la
endif
