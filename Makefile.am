ACLOCAL_AMFLAGS = -I m4

# Without fused multiply-adds, placing a body gives the same bytes on every processor.
COMMON_FLAGS = $(WARNINGS) $(SANITIZERS) -fvisibility=hidden -ffp-contract=off -fno-math-errno
AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/core/include -I$(srcdir)/common
AM_CFLAGS = -std=c11 -Wpedantic -Wshadow -Wmissing-prototypes $(COMMON_FLAGS) $(UNROLLING)
AM_CXXFLAGS = -std=c++17 $(COMMON_FLAGS)

EXTRA_DIST = README.md docs examples/heat.pro examples/normals.py scripts
EXTRA_DIST += examples/plugin/Makefile examples/plugin/pulley.lathe
noinst_HEADERS = common/gauss.h common/reserve.h
noinst_HEADERS += common/json.h common/scanner.h common/sequence_json.h common/sets.h common/vector.h
CLEANFILES =
noinst_PROGRAMS =
check_DATA =
check_PROGRAMS =
EXTRA_PROGRAMS =

include core/Makefile.am
include common/step/Makefile.am
include cli/Makefile.am
include plugins/Makefile.am
include plugins/step/brep/Makefile.am
include plugins/step/Makefile.am
include plugins/occt/tools/Makefile.am
include python/Makefile.am
include bench/Makefile.am
include tests/Makefile.am
include fuzz/Makefile.am
include plugins/h5/Makefile.am
include plugins/graph/Makefile.am
include plugins/metrics/Makefile.am
include plugins/seq/Makefile.am
