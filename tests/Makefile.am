TAP_DRIVER = env AM_TAP_AWK='$(AWK)' $(SHELL) $(srcdir)/build-aux/tap-driver.sh
LOG_DRIVER = $(TAP_DRIVER)
TEST_EXTENSIONS = .py
PY_LOG_DRIVER = $(TAP_DRIVER)
PY_LOG_COMPILER = $(srcdir)/tests/run-python

# GCC 12's leak checker can misjudge glibc's thread-local blocks, and then crashes as it scans them.
AM_TESTS_ENVIRONMENT = \
    export ASAN_OPTIONS="intercept_tls_get_addr=0:$$ASAN_OPTIONS"; \
    export ABSCONV_BUILD='$(abs_builddir)' PYTHON='$(PYTHON)' SANITIZERS='$(SANITIZERS)';

# The slowest first, for parallel runs.
PYTHON_TESTS = \
    tests/test_hdf5.py \
    tests/test_hdf5_stores.py \
    tests/test_python_misuse.py \
    tests/test_python_brep2seq_commands.py \
    tests/test_python_brep2seq.py \
    tests/test_volumes.py \
    tests/test_cad_output.py \
    tests/test_sample.py \
    tests/test_pairs.py \
    tests/test_viewing.py \
    tests/test_mesh_input.py \
    tests/test_geometry.py \
    tests/test_clouds.py \
    tests/test_measures.py \
    tests/test_input.py \
    tests/test_step_geometry.py \
    tests/test_step_products.py \
    tests/test_step_repairs.py \
    tests/test_step_styles.py \
    tests/test_step_tessellations.py \
    tests/test_step_text.py \
    tests/test_cli.py \
    tests/test_selection.py \
    tests/test_mixed.py \
    tests/test_resume.py \
    tests/test_workers.py \
    tests/test_datasets.py \
    tests/test_statistics.py \
    tests/test_damaged_hdf5.py \
    tests/test_python_hdf5_damage.py \
    tests/test_meshes.py \
    tests/test_meshing.py \
    tests/test_readers.py \
    tests/test_python_compare_readers.py \
    tests/test_python_dask.py \
    tests/test_python_torch.py \
    tests/test_python_api.py \
    tests/test_python_manual.py \
    tests/test_python_reference.py \
    tests/test_install.py
C_TESTS = tests/test_mesher tests/test_model tests/test_evaluate tests/test_faces tests/test_sink
TESTS = $(PACKAGE_TESTS) $(C_TESTS) $(PYTHON_TESTS)

# It has pip build a library of its own, which no sanitizer would see.
if !SANITIZED
PACKAGE_TESTS = tests/test_python_package.py
endif

# To install the plugins, Libtool links them again in place, under the feet of any other test.
tests/test_install.log: $(TEST_LOGS:tests/test_install.log=)

EXTRA_DIST += \
    $(PYTHON_TESTS) \
    tests/batches.py \
    tests/brep.py \
    tests/conftest.py \
    tests/data \
    tests/helpers.py \
    tests/pytest_to_tap.py \
    tests/requirements.txt \
    tests/run-python \
    tests/step_cases.py \
    tests/step_files.py \
    tests/step_reports.py \
    tests/step_shapes.py \
    tests/zero_sectors.py \
    tests/test_python_package.py \
    tests/tools

check_PROGRAMS += $(C_TESTS) examples/adjacency
tests_test_model_SOURCES = tests/tap.h tests/test_model.c tests/tetrahedron.c tests/tetrahedron.h
tests_test_model_LDADD = core/libabs.la
tests_test_evaluate_SOURCES = tests/test_evaluate.c tests/random_geometry.c tests/random_geometry.h
tests_test_evaluate_LDADD = core/libabs.la
tests_test_faces_SOURCES = tests/test_faces.c tests/random_geometry.c tests/sheet.c tests/sheet.h
tests_test_faces_LDADD = core/libabs.la
tests_test_mesher_SOURCES = tests/test_mesher.c tests/damage.c tests/damage.h tests/solids.c tests/solids.h
tests_test_mesher_LDADD = core/libabs.la
tests_test_sink_LDADD = core/libabs.la
C_TESTS += tests/test_predicates
tests_test_predicates_SOURCES = tests/test_predicates.c plugins/mesh/predicates.c
tests_test_predicates_CPPFLAGS = $(AM_CPPFLAGS)
C_TESTS += tests/test_step_index tests/test_step_record
tests_test_step_index_LDADD = common/libstep.la core/libabs.la
tests_test_step_record_LDADD = common/libstep.la core/libabs.la
examples_adjacency_LDADD = core/libabs.la

# Only with -rpath does Libtool make a shared library of what is not installed.
TEST_PLUGIN_LDFLAGS = $(PLUGIN_LDFLAGS) -rpath /nowhere
check_LTLIBRARIES = tests/plugins/future.la tests/plugins/demo.la tests/plugins/toy.la
tests_plugins_future_la_LDFLAGS = $(TEST_PLUGIN_LDFLAGS)
tests_plugins_demo_la_SOURCES = tests/plugins/demo.c tests/tetrahedron.c
tests_plugins_demo_la_CPPFLAGS = $(AM_CPPFLAGS)
tests_plugins_demo_la_LDFLAGS = $(TEST_PLUGIN_LDFLAGS)
tests_plugins_demo_la_LIBADD = core/libabs.la
tests_plugins_toy_la_SOURCES = tests/plugins/toy.c tests/tetrahedron.c
tests_plugins_toy_la_CPPFLAGS = $(AM_CPPFLAGS)
tests_plugins_toy_la_LDFLAGS = $(TEST_PLUGIN_LDFLAGS)
tests_plugins_toy_la_LIBADD = core/libabs.la
check_LTLIBRARIES += tests/plugins/rival.la
tests_plugins_rival_la_SOURCES = tests/plugins/rival.c tests/tetrahedron.c
tests_plugins_rival_la_CPPFLAGS = $(AM_CPPFLAGS)
tests_plugins_rival_la_LDFLAGS = $(TEST_PLUGIN_LDFLAGS)
tests_plugins_rival_la_LIBADD = core/libabs.la
check_LTLIBRARIES += tests/plugins/mixed.la
tests_plugins_mixed_la_LDFLAGS = $(TEST_PLUGIN_LDFLAGS)
tests_plugins_mixed_la_LIBADD = core/libabs.la
if HAVE_HDF5
check_LTLIBRARIES += tests/plugins/sizes.la
tests_plugins_sizes_la_LDFLAGS = $(TEST_PLUGIN_LDFLAGS)
tests_plugins_sizes_la_LIBADD = plugins/h5/libdirect.la plugins/h5/libschema.la core/libabs.la
endif

# Only so that the linters and the sanitizers see it; a test builds it by its own Makefile.
check_LTLIBRARIES += tests/plugins/lathe.la
tests_plugins_lathe_la_SOURCES = examples/plugin/lathe.c
tests_plugins_lathe_la_LDFLAGS = $(TEST_PLUGIN_LDFLAGS)
tests_plugins_lathe_la_LIBADD = core/libabs.la

if HAVE_OCCT
C_TESTS += tools/test-against-kernel
check_DATA += tests/fixtures/complete

tests/fixtures/complete: tools/make-fixtures$(EXEEXT)
	$(AM_V_GEN)tools/make-fixtures$(EXEEXT) tests/fixtures && touch $@
endif

clean-local:
	rm -rf tests/fixtures python/package release-0.1.0
