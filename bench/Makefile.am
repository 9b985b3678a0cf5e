EXTRA_DIST += bench/run.py

# CORPUS is a folder of STEP files, and SAMPLES one of published files in layout 2.0. Without
# them, generated models stand in.
bench: all $(check_PROGRAMS)
	$(PYTHON) $(srcdir)/bench/run.py --build . --corpus "$(CORPUS)" --samples "$(SAMPLES)" $(BENCH_FLAGS)

CORPUS = $(srcdir)/../shared/corpus
SAMPLES = $(srcdir)/../shared/abs-samples/v2

.PHONY: bench
