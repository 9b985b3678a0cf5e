"""Measures absconv against its peers in one run, on one core except for batches."""

import argparse
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from batches import cost_of_abc, memory, overhead, smallest_model, workers
from binding import against_reference, built_package
from conversion import conversion, growth, small_process
from graphs import against_kernel
from loading import against_release
from measuring import Bench, Figure
from meshing import against_gmsh, against_occt, meshing_growth
from reading import against_import, indexing, large_file, reading_growth
from sampling import learning_sources, sampling, sampling_growth, spline_speed
from sequences import sequence_figures
from storing import against_library, large_group, streaming, tree_size
from writing import against_meshing


def step_files(folder: Path) -> list[Path]:
    return sorted(file for file in folder.rglob("*") if file.suffix.lower() in (".step", ".stp"))


def figures(bench: Bench, arguments: argparse.Namespace, processors: set[int]) -> Iterator[Figure]:
    files = step_files(arguments.corpus)[:: arguments.every] or [
        bench.build / "examples/duct.step",
        bench.generated("blocks", 3000),
    ]
    learning = learning_sources(bench, arguments.corpus)[:: arguments.every]
    if "step" in arguments.only:
        wild = step_files(arguments.wild)[:: arguments.every]
        yield from conversion(bench, files + wild, arguments.occt8)
    if "box" in arguments.only:
        yield small_process(bench, smallest_model(bench))
    if "import" in arguments.only:
        yield against_import(bench, files)
    if "index" in arguments.only:
        yield from indexing(bench, files, "the corpus")
    if "import-growth" in arguments.only:
        yield from reading_growth(bench)
    if "import-large" in arguments.only:
        yield from large_file(bench, processors)
    if "tree" in arguments.only:
        yield from against_library(bench, [bench.unmeshed(source) for source in learning])
        yield large_group(bench)
        yield streaming(bench)
        if samples := sorted(arguments.samples.glob("*.hdf5")):
            yield tree_size(bench, samples)
    if "growth" in arguments.only:
        yield from growth(bench)
    if "points" in arguments.only:
        models = [bench.unmeshed(source) for source in learning]
        yield from sampling(bench, models)
        yield from spline_speed(bench, models)
        yield from sampling_growth(bench)
    if "python" in arguments.only:
        yield from against_reference(bench, learning)
    if "graph" in arguments.only:
        yield from against_kernel(bench, learning)
    if "sequences" in arguments.only:
        published = arguments.corpus.parent / "brep2seq/samples.h5"
        yield from sequence_figures(bench, built_package(bench), published)
    if "mesh" in arguments.only:
        yield from against_occt(bench, files)
    if "gmsh" in arguments.only:
        yield from against_gmsh(bench, learning)
    if "mesh-growth" in arguments.only:
        yield from meshing_growth(bench)
    if "writers" in arguments.only:
        yield from against_meshing(bench, [bench.unmeshed(source) for source in learning])
    if "batch" in arguments.only:
        yield overhead(bench, smallest_model(bench))
        yield workers(bench, files, processors)
    if "batch-memory" in arguments.only:
        yield from memory(bench, smallest_model(bench), 100_000, processors)
    if "abc" in arguments.only:
        yield from cost_of_abc(bench, learning_sources(bench, arguments.corpus, ("ABC",)))
    if "loading" in arguments.only:
        yield from against_release(bench, learning, arguments.samples, arguments.release)


def main() -> int:
    groups = ["step", "box", "tree", "growth", "points", "mesh", "gmsh", "mesh-growth", "writers"]
    groups += ["batch", "batch-memory", "abc", "python", "graph", "sequences"]
    groups += ["import", "index", "import-growth", "import-large", "loading"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help="the build folder")
    parser.add_argument("--corpus", type=Path, required=True, help="a folder of STEP files")
    parser.add_argument("--wild", type=Path, required=True, help="more, for the group step")
    parser.add_argument("--occt8", type=Path, required=True, help="a conda environment with it")
    parser.add_argument("--samples", type=Path, required=True, help="published 2.0 files")
    parser.add_argument("--release", type=Path, help="a build of 0.1.0; else one is made")
    parser.add_argument("--every", type=int, default=1, help="take every Nth file of the corpus")
    parser.add_argument("--only", nargs="+", choices=groups, default=groups)
    arguments = parser.parse_args()
    processors = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(processors)})
    all_met = True
    with tempfile.TemporaryDirectory() as scratch:
        for figure in figures(Bench(arguments.build, Path(scratch)), arguments, processors):
            print(figure, flush=True)
            all_met &= figure.met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
