noinst_LTLIBRARIES += plugins/step/libbrep.la
plugins_step_libbrep_la_SOURCES = \
    plugins/step/brep/brep.h \
    plugins/step/brep/build.c \
    plugins/step/brep/chart.c \
    plugins/step/brep/chart.h \
    plugins/step/brep/copy.c \
    plugins/step/brep/crossings.c \
    plugins/step/brep/curves.c \
    plugins/step/brep/draft.c \
    plugins/step/brep/draft.h \
    plugins/step/brep/edges.c \
    plugins/step/brep/emit.c \
    plugins/step/brep/faces.c \
    plugins/step/brep/fit.c \
    plugins/step/brep/flux.c \
    plugins/step/brep/folds.c \
    plugins/step/brep/geometry.h \
    plugins/step/brep/invert.c \
    plugins/step/brep/isocurves.c \
    plugins/step/brep/loops.c \
    plugins/step/brep/nesting.c \
    plugins/step/brep/nurbs.c \
    plugins/step/brep/nurbs.h \
    plugins/step/brep/pcurves.c \
    plugins/step/brep/placements.c \
    plugins/step/brep/polygon.c \
    plugins/step/brep/seams.c \
    plugins/step/brep/sets.c \
    plugins/step/brep/sew.c \
    plugins/step/brep/shells.c \
    plugins/step/brep/sides.c \
    plugins/step/brep/solids.c \
    plugins/step/brep/splines.c \
    plugins/step/brep/surfaces.c \
    plugins/step/brep/topology.c \
    plugins/step/brep/trace.h \
    plugins/step/brep/trim.c
