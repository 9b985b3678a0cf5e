plugin_LTLIBRARIES += plugins/graph.la
plugins_graph_la_SOURCES = \
    plugins/graph/edges.c \
    plugins/graph/faces.c \
    plugins/graph/features.c \
    plugins/graph/grapher.h \
    plugins/graph/histograms.c \
    plugins/graph/part.c \
    plugins/graph/paths.c \
    plugins/graph/plugin.c
plugins_graph_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_graph_la_LIBADD = core/libabs.la

PYTHON_TESTS += tests/test_graphs.py
EXTRA_DIST += bench/graphs.py
