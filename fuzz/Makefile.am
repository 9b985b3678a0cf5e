# Only scripts/fuzz builds these, with Clang.
EXTRA_DIST += fuzz/dictionaries fuzz/seeds fuzz/step_seeds.py
EXTRA_PROGRAMS += fuzz/fuzzer
EXTRA_LTLIBRARIES = fuzz/lathe.la fuzz/occt.la fuzz/occt.engine.la

fuzz_fuzzer_SOURCES = \
    cli/files.c \
    cli/inputs/choice.c \
    cli/inputs/list.c \
    cli/inputs/plan.c \
    cli/inputs/plan_file.c \
    cli/quantity.c \
    cli/report/history.c \
    cli/report/line.c \
    cli/report/outcome.c \
    cli/report/report.c \
    cli/statistics/charts.c \
    cli/statistics/html.c \
    cli/statistics/json.c \
    cli/statistics/statistics.c \
    cli/statistics/tally.c \
    cli/statistics/text.c \
    cli/table.c \
    fuzz/fuzz.h \
    fuzz/h5_edit.c \
    fuzz/h5_edit.h \
    fuzz/h5_values.c \
    fuzz/main.c \
    fuzz/models.c \
    fuzz/models.h \
    fuzz/require.c \
    fuzz/step_edit.c \
    fuzz/targets/batch.c \
    fuzz/targets/files.c \
    fuzz/targets/hdf5.c \
    fuzz/targets/member.c \
    fuzz/targets/options.c \
    fuzz/targets/text.c \
    fuzz/tight.c \
    fuzz/use.c \
    tests/random_geometry.c \
    tests/sheet.c \
    tests/solids.c
fuzz_fuzzer_CPPFLAGS = $(AM_CPPFLAGS) -I$(srcdir)/cli $(HDF5_CFLAGS) $(CJSON_CFLAGS)
fuzz_fuzzer_LDFLAGS = -fsanitize=fuzzer -export-dynamic -no-install
fuzz_fuzzer_LDADD = core/libabs.la $(HDF5_LIBS) $(CJSON_LIBS)

# Only with -rpath does Libtool make a shared library of what is not installed.
FUZZ_PLUGIN_LDFLAGS = $(PLUGIN_LDFLAGS) -rpath /nowhere

fuzz_lathe_la_SOURCES = examples/plugin/lathe.c
fuzz_lathe_la_LDFLAGS = $(FUZZ_PLUGIN_LDFLAGS)
fuzz_lathe_la_LIBADD = core/libabs.la

fuzz_occt_la_SOURCES = \
    plugins/occt/iges_text.c \
    plugins/occt/plugin.c \
    plugins/occt/verify.c
fuzz_occt_la_LDFLAGS = $(FUZZ_PLUGIN_LDFLAGS)
fuzz_occt_la_LIBADD = common/libstep.la core/libabs.la

fuzz_occt_engine_la_SOURCES = \
    fuzz/occt_engine.c \
    fuzz/require.c \
    plugins/occt/iges_text.c \
    plugins/occt/step_copy.c \
    plugins/occt/step_units.c
fuzz_occt_engine_la_LDFLAGS = $(FUZZ_PLUGIN_LDFLAGS)
fuzz_occt_engine_la_LIBADD = common/libstep.la core/libabs.la
EXTRA_fuzz_occt_engine_la_DEPENDENCIES = fuzz/occt.la

fuzzer: fuzz/fuzzer$(EXEEXT) fuzz/lathe.la fuzz/occt.engine.la \
    plugins/gzip.la plugins/h5.engine.la plugins/info.la plugins/mesh.la plugins/normalize.la \
    plugins/obj.la plugins/ply.la plugins/sample.la plugins/stl.la plugins/archive.engine.la \
    plugins/metrics.la plugins/seq.la plugins/step.la

.PHONY: fuzzer
