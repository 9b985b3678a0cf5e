"""The direct store, beside the HDF5 library's, and beside published files."""

import random
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import h5py

import step_models
from measuring import Bench, Figure


def against_library(bench: Bench, models: list[Path]) -> Iterator[Figure]:
    """Within one process, with the model and its mesh in memory."""
    for version, goal in ((2, 30), (3, 1)):
        writers = [f"h5:version={version},store={store}" for store in ("library", "direct")]
        arguments: list[str | Path] = ["--into", bench.scratch / "written", *writers]
        runs = [bench.ask("bench/time-filter", model, *arguments) for model in models]
        library, direct = (sum(line[0] for line in lines) for lines in zip(*runs, strict=True))
        detail = f"{1e3 * library:.0f} ms / {1e3 * direct:.1f} ms, {len(models)} files"
        name = f"Writing {version}.0: speed / store=library"
        yield Figure(name, library / direct, goal, detail, at_least=True)


def search_seconds(path: Path, group_name: str, names: list[bytes]) -> float:
    start = time.perf_counter()
    with h5py.File(path) as file:
        group = file[group_name]
        found = all(map(group.id.links.exists, names))
    return time.perf_counter() - start if found else sys.exit(f"a link is missing in {path}")


def large_group(bench: Bench) -> Figure:
    """The library gets the same names in the same order, with the properties of store=library."""
    source, peer = bench.scratch / "plates.step", bench.scratch / "peer.h5"
    step_models.plates(100, 500, source)
    bench.convert(source, "h5:mesh=no")
    name = "parts/part_001/topology/halfedges"
    with h5py.File(bench.output) as ours, h5py.File(peer, "w", libver=("v108", "v108")) as file:
        names = [b"%03d" % i for i in range(len(ours[name]))]
        group, target = file.create_group(name), file.create_group("target")
        for each in names:
            group.id.links.create_hard(each, target.id, b".")
    sample = random.Random(1).choices(names, k=50_000)
    rounds = [[search_seconds(p, name, sample) for p in (bench.output, peer)] for _ in range(5)]
    direct, library = map(min, zip(*rounds, strict=True))
    detail = f"{direct:.2f} s / {library:.2f} s, {len(sample):,} of {len(names):,} names"
    return Figure("Searching a group: time / the library's own", direct / library, 1.05, detail)


def streaming(bench: Bench) -> Figure:
    """The model is one body however often it is placed, and the larger file has over 4 GiB."""
    source, peaks, sizes = bench.scratch / "plates.step", [], []
    for count in (30, 300):
        step_models.plates(1000, count, source)
        peaks.append(bench.convert(source, "h5").megabytes)
        sizes.append(bench.output.stat().st_size / 1e9)
        with h5py.File(bench.output) as file:
            if not file[f"parts/part_001/mesh/{1006 * count - 1}/triangle"][()].any():
                sys.exit("the last face has no mesh")
    bench.output.unlink()
    detail = f"{peaks[1]:.0f} MB for {sizes[1]:.1f} GB / {peaks[0]:.0f} MB for {sizes[0]:.1f} GB"
    return Figure("Ten times the output: peak memory", peaks[1] / peaks[0], 1.2, detail)


def mesh_bytes(path: Path, scratch: Path) -> int:
    """What the meshes take when they are copied, as they are stored, to a file of their own."""
    with h5py.File(path) as file, h5py.File(scratch, "w") as copy:
        for name, part in file["parts"].items():
            file.copy(part["mesh"], copy, name)
    return scratch.stat().st_size


def tree_size(bench: Bench, samples: list[Path]) -> Figure:
    """The empty meshes and absconv's own groups count against absconv."""
    ours = theirs = 0
    for sample in samples:
        bench.convert(sample, "h5:mesh=no")
        ours += bench.output.stat().st_size
        theirs += sample.stat().st_size - mesh_bytes(sample, bench.scratch / "meshes.h5")
    detail = f"{ours // 1000} kB / {theirs // 1000} kB, {len(samples)} files"
    return Figure("Layout 2.0: bytes / published", ours / theirs, 0.45, detail)
