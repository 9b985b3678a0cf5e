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

Measure = Callable[[Any, Path], float]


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


def converted(bench: Bench, source: Path, version: int) -> Path:
    bench.convert(source, f"h5:version={version}")
    return bench.output.rename(bench.scratch / f"{source.stem}-{version}.h5")


def built_package(bench: Bench) -> Any:
    sys.path.insert(0, str(bench.build / "python/package"))
    package = import_module("absconv")
    warnings.simplefilter("ignore", package.ModelWarning)
    return package


def against_reference(bench: Bench, sources: list[Path]) -> Iterator[Figure]:
    package = built_package(bench)

    def compare(name: str, paths: list[Path], measure: Measure, goal: float) -> Figure:
        ours, theirs = zip(
            *((measure(package, p), measure(reference, p)) for p in paths), strict=True
        )
        return speed(name, list(ours), list(theirs), goal)

    for version, goal in ((2, 3), (3, 10)):
        paths = [converted(bench, source, version) for source in sources]
        figure = compare(f"read_parts, layout {version}.0", paths, reading_seconds, goal)
        figure.detail += f"; with all lists {compare('', paths, listing_seconds, goal).value:.1f}"
        yield figure
    yield compare("sample_parts", paths, sampling_seconds, 30)
