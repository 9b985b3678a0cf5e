if HAVE_CJSON
plugin_LTLIBRARIES += plugins/seq.la
plugins_seq_la_SOURCES = \
    common/sequence_json.c \
    plugins/seq/build.c \
    plugins/seq/build.h \
    plugins/seq/canon.c \
    plugins/seq/features.c \
    plugins/seq/kernel.h \
    plugins/seq/patch.c \
    plugins/seq/piece.c \
    plugins/seq/piece.h \
    plugins/seq/plugin.c \
    plugins/seq/primitives.c \
    plugins/seq/propose_features.c \
    plugins/seq/propose_primitives.c \
    plugins/seq/site.c \
    plugins/seq/site.h \
    plugins/seq/steps.c \
    plugins/seq/stock.c \
    plugins/seq/stock.h \
    plugins/seq/synth.c \
    plugins/seq/synth.h \
    plugins/seq/vec.h
plugins_seq_la_CPPFLAGS = $(AM_CPPFLAGS) $(CJSON_CFLAGS)
plugins_seq_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_seq_la_LIBADD = core/libabs.la $(CJSON_LIBS)

if !HAVE_OCCT
plugins_seq_la_CPPFLAGS += -DWITHOUT_OCCT
else
plugin_LTLIBRARIES += plugins/seq.engine.la
plugins_seq_engine_la_SOURCES = plugins/seq/kernel.cpp plugins/seq/rehearsal.c plugins/seq/rehearsal.h
plugins_seq_engine_la_CPPFLAGS = $(AM_CPPFLAGS) $(OCCT_CPPFLAGS)
plugins_seq_engine_la_LDFLAGS = $(ENGINE_LDFLAGS)
plugins_seq_engine_la_LIBADD = core/libabs.la $(OCCT_MODELING_LIBS)
EXTRA_plugins_seq_engine_la_DEPENDENCIES = plugins/seq.la
endif
endif

PYTHON_TESTS += tests/test_sequences.py
EXTRA_DIST += bench/sequences.py tests/sequences.py
