"""The default command, from STEP to HDF5 with meshes, beside bare OpenCASCADE."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median

from measuring import Bench, Command, Cost, Figure

SOURCE = Path(__file__).resolve().parent.parent


@dataclass
class Run:
    name: str
    is_native: bool
    ours: Cost
    kernels: dict[str, Cost]


def later_kernel(bench: Bench, prefix: Path) -> Path:
    """bare-occt, built against the OpenCASCADE of a conda environment."""
    program, libraries = bench.scratch / "later-occt", prefix.resolve() / "lib"
    toolkits = ["TKDESTEP", "TKDEIGES", "TKXSBase", "TKMesh", "TKTopAlgo", "TKBRep", "TKGeomBase"]
    toolkits += ["TKG3d", "TKG2d", "TKMath", "TKernel"]
    command: Command = [os.environ.get("CXX", "c++"), "-O2", "-std=c++17", "-w", "-o", program]
    command += [SOURCE / "plugins/occt/tools/bare_occt.cpp", f"-I{prefix}/include/opencascade"]
    command += [f"-L{libraries}", f"-Wl,-rpath,{libraries},--as-needed"]
    subprocess.run([*command, *(f"-l{name}" for name in toolkits)], check=True)
    return program


def run_all(bench: Bench, file: Path, kernels: dict[str, Path]) -> Run | None:
    """None for a file of which some program makes no shapes."""
    native = bench.measure(bench.command(file, "h5", "-i", "step/step"))
    costs = {name: cost for name, path in kernels.items() if (cost := bench.measure([path, file]))}
    ours = bench.measure(bench.command(file, "h5", "-i", "step"))
    return (
        Run(file.name, bool(native), ours, costs) if ours and len(costs) == len(kernels) else None
    )


def speed_figure(name: str, runs: list[Run], kernel: str, goal: float) -> Figure:
    ours = sum(run.ours.seconds for run in runs)
    theirs = sum(run.kernels[kernel].seconds for run in runs)
    each = [run.kernels[kernel].seconds / run.ours.seconds for run in runs]
    detail = f"{theirs:.1f} s / {ours:.1f} s, {len(runs)} files"
    detail += f"; median {median(each):.1f}, least {min(each):.1f}"
    return Figure(f"{name}: speed / {kernel}", theirs / ours, goal, detail, at_least=True)


def conversion(bench: Bench, files: list[Path], later_prefix: Path) -> Iterator[Figure]:
    """Each file goes to a process of its own, and the programs take turns."""
    kernels = {"bare OCCT": bench.build / "tools/bare-occt"}
    if (later_prefix / "include/opencascade").is_dir():
        kernels["bare OCCT 8"] = later_kernel(bench, later_prefix)
    else:
        print(f"No second baseline in {later_prefix}; see docs/performance.md", flush=True)
    runs = [run for file in files if (run := run_all(bench, file, kernels))]
    native = [run for run in runs if run.is_native]
    for kernel in kernels:
        # The goals are set against OpenCASCADE 7.6, and 8.0 takes about a quarter less time.
        scale = 1.0 if kernel == "bare OCCT" else 0.75
        yield speed_figure("STEP to 2.0, native", native, kernel, 10 * scale)
        yield speed_figure("STEP to 2.0, all files", runs, kernel, 5 * scale)
    worst = max(runs, key=lambda run: run.ours.megabytes / run.kernels["bare OCCT"].megabytes)
    ours, theirs = worst.ours.megabytes, worst.kernels["bare OCCT"].megabytes
    detail = f"{ours:.0f} MB / {theirs:.0f} MB, {worst.name}"
    yield Figure("  peak memory / bare OCCT, worst file", ours / theirs, 1.5, detail)


def small_process(bench: Bench, box: Path) -> Figure:
    """Without GNU time, whose own start would count on both sides."""
    bench.convert(box, "stl")
    mesh = bench.output.rename(bench.scratch / "box.stl")

    def seconds(source: Path, reader: str, writer: str) -> float:
        command = bench.command(source, writer, "-i", reader)
        start = time.perf_counter()
        subprocess.run(command, env=bench.environment, check=True)
        return time.perf_counter() - start

    rounds = [(seconds(box, "step", "h5"), seconds(mesh, "stl", "obj")) for _ in range(301)]
    ours, plain = map(median, zip(*rounds, strict=True))
    detail = f"{1e3 * ours:.2f} ms / {1e3 * plain:.2f} ms, medians of {len(rounds)}"
    return Figure("A box: time of STEP to 2.0 / STL to OBJ", ours / plain, 1.5, detail)


def mean_cost(costs: list[Cost]) -> Cost:
    return Cost(mean(cost.seconds for cost in costs), mean(cost.megabytes for cost in costs))


def growth(bench: Bench) -> Iterator[Figure]:
    """Ten times the faces. A ratio of 10 is linear; caches are allowed a fifth more. One short run
    varies by more than that, so the small file runs three times before the large one and after."""
    small, large = bench.generated("blocks", 3000), bench.generated("blocks", 30000)
    bare = bench.bare(large) or sys.exit("bare-occt failed")
    for version in (3, 2):
        costs = [
            bench.convert(file, f"h5:version={version}")
            for file in [small] * 3 + [large] + [small] * 3
        ]
        many = costs.pop(3)
        few = mean_cost(costs)
        name = f"STEP to {version}.0, 30,000 / 3,000 faces:"
        detail = f"{many.seconds:.1f} s / {few.seconds:.1f} s"
        yield Figure(f"{name} time", many.seconds / few.seconds, 12, detail)
        detail = f"{many.megabytes:.0f} MB / {few.megabytes:.0f} MB"
        yield Figure(f"{name} memory", many.megabytes / few.megabytes, 12, detail)
        detail = f"bare OCCT: {bare.megabytes:.0f} MB, {bare.seconds:.1f} s"
        yield Figure("  peak memory / bare OCCT", many.megabytes / bare.megabytes, 1.5, detail)
