if HAVE_CJSON
plugin_LTLIBRARIES += plugins/metrics.la
plugins_metrics_la_SOURCES = \
    common/sequence_json.c \
    plugins/metrics/accuracy.c \
    plugins/metrics/bounds.c \
    plugins/metrics/chamfer.c \
    plugins/metrics/crossings.c \
    plugins/metrics/metrics.h \
    plugins/metrics/overlap.c \
    plugins/metrics/pair.c \
    plugins/metrics/plugin.c \
    plugins/metrics/read.c \
    plugins/metrics/score.c \
    plugins/metrics/set.c \
    plugins/metrics/surface.c \
    plugins/metrics/transfer.c \
    plugins/metrics/tree.c \
    plugins/metrics/tree.h \
    plugins/metrics/validity.c
plugins_metrics_la_CPPFLAGS = $(AM_CPPFLAGS) $(CJSON_CFLAGS)
plugins_metrics_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_metrics_la_LIBADD = core/libabs.la $(CJSON_LIBS)
endif

PYTHON_TESTS += tests/test_metrics.py
