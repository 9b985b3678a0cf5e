"""Measures absconv against its peers, on one core. Each figure is a ratio within this run."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py

Command = list[str | Path]
Tree = dict[str, Any]


@dataclass
class Cost:
    seconds: float
    megabytes: float


@dataclass
class Figure:
    name: str
    value: float
    limit: float
    detail: str
    at_least: bool = False

    @property
    def met(self) -> bool:
        return self.value >= self.limit if self.at_least else self.value <= self.limit

    def __str__(self) -> str:
        target = f"{'>=' if self.at_least else '<='} {self.limit}"
        verdict = "ok" if self.met else "MISSED"
        return f"{self.name:<50} {self.value:6.2f}  {target:<8} {verdict:<7} {self.detail}"


class Bench:
    def __init__(self, build: Path, scratch: Path) -> None:
        self.build, self.scratch = build.resolve(), scratch
        self.output = scratch / "out.h5"

    def measure(self, command: Command) -> Cost | None:
        """None if the command fails. GNU time measures, as a child of Python inherits its peak."""
        report = self.scratch / "time"
        environment = os.environ | {"LD_LIBRARY_PATH": str(self.build / "core/.libs")}
        start = time.perf_counter()
        result = subprocess.run(
            ["time", "-f", "%M", "-o", report, *command],
            env=environment,
            capture_output=True,
            check=False,
        )
        seconds = time.perf_counter() - start
        return None if result.returncode else Cost(seconds, int(report.read_text()) / 1024)

    def try_convert(self, source: Path, writer: str) -> Cost | None:
        # Not through Libtool's wrapper, a shell script that would be measured too.
        program = self.build / ".libs/absconv"
        return self.measure([program, "-o", writer, "-O", self.output, source])

    def convert(self, source: Path, writer: str) -> Cost:
        return self.try_convert(source, writer) or sys.exit(f"absconv failed on {source}")

    def bare(self, source: Path) -> Cost | None:
        return self.measure([self.build / "tools/bare-occt", source])

    def blocks(self, faces: int) -> Path:
        path = self.scratch / f"blocks{faces}.step"
        if not path.exists():
            subprocess.run([self.build / "tools/make-fixtures", str(faces), path], check=True)
        return path


def conversion(bench: Bench, files: list[Path]) -> Iterator[Figure]:
    """Each file goes to a process of its own. The two programs take turns."""
    runs = []
    for file in files:
        bare = bench.bare(file)
        if bare:  # it has no shapes for a file that only refers to others
            runs.append((bench.convert(file, "h5:version=3"), bare, file.name))
    ours, theirs = sum(run[0].seconds for run in runs), sum(run[1].seconds for run in runs)
    detail = f"{ours:.1f} s / {theirs:.1f} s, {len(runs)} files"
    yield Figure("STEP to 3.0: time / bare OCCT", ours / theirs, 1.25, detail)
    mine, bare, name = max(runs, key=lambda run: run[0].megabytes / run[1].megabytes)
    detail = f"{mine.megabytes:.0f} MB / {bare.megabytes:.0f} MB, {name}"
    yield Figure(
        "  peak memory / bare OCCT, worst file", mine.megabytes / bare.megabytes, 1.5, detail
    )


def load_tree(group: h5py.Group) -> Tree:
    return {
        name: load_tree(item) if isinstance(item, h5py.Group) else item[()]
        for name, item in group.items()
    }


def store_tree(group: h5py.Group, tree: Tree) -> None:
    for name, item in tree.items():
        if isinstance(item, dict):
            store_tree(group.create_group(name), item)
        else:
            group.create_dataset(name, data=item)


def tree_speed(bench: Bench, source: Path, by_h5py: Path) -> Figure:
    """h5py has the tree in memory. absconv's time also has its start, and reading layout 3.0."""
    bench.convert(source, "h5:version=3")
    packed = bench.output.rename(bench.scratch / "packed.h5")
    bench.convert(packed, "h5")
    with h5py.File(bench.output) as file:
        tree = load_tree(file)
    ours, theirs = [], []
    for _ in range(3):
        ours.append(bench.convert(packed, "h5").seconds)
        start = time.perf_counter()
        with h5py.File(by_h5py, "w") as file:
            store_tree(file, tree)
            file["parts"].attrs["version"] = "2.0"
        theirs.append(time.perf_counter() - start)
    detail = f"{min(theirs):.2f} s / {min(ours):.2f} s, best of 3"
    return Figure("Layout 2.0: speed / h5py", min(theirs) / min(ours), 4, detail, at_least=True)


def mesh_bytes(path: Path, scratch: Path) -> int:
    """What the meshes take when they are copied, as they are stored, to a file of their own."""
    with h5py.File(path) as file, h5py.File(scratch, "w") as copy:
        for name, part in file["parts"].items():
            file.copy(part["mesh"], copy, name)
    return scratch.stat().st_size


def tree_size(bench: Bench, samples: list[Path], label: str) -> Figure:
    """The empty meshes and absconv's own groups count against absconv."""
    ours = theirs = 0
    for sample in samples:
        bench.convert(sample, "h5:mesh=no")
        ours += bench.output.stat().st_size
        theirs += sample.stat().st_size - mesh_bytes(sample, bench.scratch / "meshes.h5")
    detail = f"{ours // 1000} kB / {theirs // 1000} kB, {len(samples)} files"
    return Figure(f"Layout 2.0: bytes / {label}", ours / theirs, 0.45, detail)


def growth(bench: Bench) -> Iterator[Figure]:
    """Ten times the faces. A ratio of 10 is linear; caches are allowed a fifth more."""
    small, large = bench.blocks(3000), bench.blocks(30000)
    bare = bench.bare(large) or sys.exit("bare-occt failed")
    for version in (3, 2):
        few, many = (bench.convert(file, f"h5:version={version}") for file in (small, large))
        name = f"STEP to {version}.0, 30,000 / 3,000 faces:"
        detail = f"{many.seconds:.1f} s / {few.seconds:.1f} s"
        yield Figure(f"{name} time", many.seconds / few.seconds, 12, detail)
        detail = f"{many.megabytes:.0f} MB / {few.megabytes:.0f} MB"
        yield Figure(f"{name} memory", many.megabytes / few.megabytes, 12, detail)
        detail = f"bare OCCT: {bare.megabytes:.0f} MB, {bare.seconds:.1f} s"
        yield Figure("  peak memory / bare OCCT", many.megabytes / bare.megabytes, 1.5, detail)


def figures(bench: Bench, arguments: argparse.Namespace) -> Iterator[Figure]:
    if "step" in arguments.only:
        found = arguments.corpus.rglob("*")
        files = sorted(file for file in found if file.suffix.lower() in (".step", ".stp"))
        generated = [bench.build / "examples/duct.step", bench.blocks(3000)]
        yield from conversion(bench, files[:: arguments.every] or generated)
    if "tree" in arguments.only:
        by_h5py = bench.scratch / "h5py.h5"
        yield tree_speed(bench, bench.blocks(700), by_h5py)
        samples = sorted(arguments.samples.glob("*.hdf5"))
        yield tree_size(bench, samples or [by_h5py], "published" if samples else "h5py's")
    if "growth" in arguments.only:
        yield from growth(bench)


def main() -> int:
    groups = ["step", "tree", "growth"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help="the build folder")
    parser.add_argument("--corpus", type=Path, required=True, help="a folder of STEP files")
    parser.add_argument("--samples", type=Path, required=True, help="published 2.0 files")
    parser.add_argument("--every", type=int, default=1, help="take every Nth file of the corpus")
    parser.add_argument("--only", nargs="+", choices=groups, default=groups)
    arguments = parser.parse_args()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    all_met = True
    with tempfile.TemporaryDirectory() as scratch:
        for figure in figures(Bench(arguments.build, Path(scratch)), arguments):
            print(figure, flush=True)
            all_met &= figure.met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
