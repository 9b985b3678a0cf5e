"""The Python package beside abs-hdf5, by the same calls."""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import abs as reference

from measuring import Bench, Figure
from sampling import BLUE, speed


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def read_all(library: Any, path: Path) -> object:
    """We make the lists of entities only when they are asked for."""
    kinds = ("solids", "shells", "faces", "loops", "halfedges", "edges", "vertices")
    return [getattr(part, kind) for part in library.read_parts(path) for kind in kinds]


def normal_of(face: Any, uv: Any) -> Any:
    return face.normal(uv)


def reading_seconds(library: Any, path: Path) -> float:
    return min(seconds(partial(library.read_parts, path)) for _ in range(3))


def listing_seconds(library: Any, path: Path) -> float:
    return min(seconds(partial(read_all, library, path)) for _ in range(3))


def sampling_seconds(library: Any, path: Path) -> float:
    return seconds(partial(library.sample_parts, library.read_parts(path), BLUE, normal_of))


def against_reference(bench: Bench, sources: list[Path]) -> Iterator[Figure]:
    sys.path.insert(0, str(bench.build / "python/package"))
    package = import_module("absconv")
    warnings.simplefilter("ignore", package.ModelWarning)
    for name, version, measure, goal in [
        ("read_parts, layout 3.0", 3, reading_seconds, 10),
        ("With all lists", 3, listing_seconds, 10),
        ("read_parts, layout 2.0", 2, reading_seconds, 3),
        ("sample_parts", 3, sampling_seconds, 30),
    ]:
        ours, theirs = [], []
        for source in sources:
            path = bench.scratch / f"{source.stem}-{version}.h5"
            if not path.exists():
                bench.convert(source, f"h5:version={version}")
                bench.output.rename(path)
            ours.append(measure(package, path))
            theirs.append(measure(reference, path))
        yield speed(name, ours, theirs, goal)
