EXTRA_DIST += bench/conversion.py bench/measuring.py bench/meshing.py bench/run.py bench/sampling.py
EXTRA_DIST += bench/batches.py bench/binding.py bench/reading.py bench/step_models.py bench/writing.py
EXTRA_DIST += bench/loading.py bench/storing.py

check_PROGRAMS += bench/plain-loop bench/time-filter bench/time-reader bench/time-step
bench_plain_loop_SOURCES = bench/plain_loop.c
bench_plain_loop_LDADD = core/libabs.la
bench_time_filter_SOURCES = bench/time_filter.c
bench_time_filter_LDADD = core/libabs.la
bench_time_reader_SOURCES = bench/time_reader.c
bench_time_reader_LDADD = core/libabs.la
bench_time_step_SOURCES = bench/time_step.c
bench_time_step_LDADD = common/libstep.la core/libabs.la

# docs/performance.md tells what these folders are.
bench: all python-package $(check_PROGRAMS)
	$(PYTHON) -B $(srcdir)/bench/run.py --build . --corpus "$(CORPUS)" --wild "$(WILD)" \
	    --samples "$(SAMPLES)" --occt8 "$(OCCT8)" $(BENCH_FLAGS)

CORPUS = $(srcdir)/../shared/corpus
WILD = $(srcdir)/../shared/wild
OCCT8 = occt8
SAMPLES = $(srcdir)/../shared/abs-samples/v2

.PHONY: bench
