"""Loading ABS files within one process, beside release 0.1.0 on the same files."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from measuring import Bench, Figure

RELEASE_COMMIT = "9b29de5"
TURNS = 3


def built_release(bench: Bench) -> Path:
    """Its core and its HDF5 plugin, from the repository's history. They are built once."""
    source = bench.build / "release-0.1.0"
    build = source / "build"
    plugins = build / "core/.libs/absconv"  # where its library looks for them
    if plugins.exists():
        return build
    archive = subprocess.run(
        ["git", "-C", Path(__file__).parent.parent, "archive", RELEASE_COMMIT],
        capture_output=True,
        check=False,
    )
    if archive.returncode:
        sys.exit(f"there is no commit {RELEASE_COMMIT} here; give a build of 0.1.0 with --release")
    build.mkdir(parents=True, exist_ok=True)
    subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)
    for command in (
        ["autoreconf", "-i", ".."],
        ["../configure", "--without-occt", "--without-gmsh"],
        ["make", "plugins/h5.engine.la"],
    ):
        subprocess.run(command, cwd=build, stdout=subprocess.DEVNULL, check=True)
    plugins.symlink_to("../../plugins/.libs")
    return build


def seconds(bench: Bench, build: Path, reader: str, rounds: int, path: Path) -> float:
    """The same program runs with either library, and each library finds its own plugins."""
    output = subprocess.check_output(
        [bench.build / "bench/.libs/time-reader", reader, str(rounds), path],
        env=os.environ | {"LD_LIBRARY_PATH": str(build / "core/.libs")},
        text=True,
    )
    version, least = output.split()
    if (version == "0.1.0") == (build == bench.build):
        sys.exit(f"the library of {build} was to be timed, but that of {version} ran")
    return float(least)


def speeds(bench: Bench, release: Path, reader: str, paths: list[Path]) -> tuple[float, str]:
    """The sides take turns. The first round of each turn also loads the HDF5 library."""
    ours, theirs = [], []
    for path in paths:
        rounds = 2 if path.stat().st_size > 2**20 else 6
        turns = [
            [seconds(bench, build, reader, rounds, path) for build in (bench.build, release)]
            for _ in range(TURNS)
        ]
        ours.append(min(own for own, _ in turns))
        theirs.append(min(other for _, other in turns))
    ratio = median(other / own for own, other in zip(ours, theirs, strict=True))
    return ratio, (
        f"medians {1e3 * median(theirs):.2f} / {1e3 * median(ours):.2f} ms, {len(paths)} files; "
        f"in sum {sum(theirs) / sum(ours):.2f}"
    )


def compare(bench: Bench, release: Path, name: str, paths: list[Path]) -> Figure:
    """Without meshes, as the package's datasets load them."""
    ratio, detail = speeds(bench, release, "h5:mesh=no", paths)
    detail += f"; with meshes {speeds(bench, release, 'h5', paths)[0]:.2f}"
    return Figure(f"loading {name}: speed / 0.1.0, median", ratio, 2, detail, at_least=True)


def against_release(
    bench: Bench, sources: list[Path], samples: Path, release: Path | None
) -> Iterator[Figure]:
    """`samples` holds published files of layout 2.0, and `v3` beside it those of 3.0."""
    release = release.resolve() if release else built_release(bench)
    for version, folder in ((2, samples), (3, samples.with_name("v3"))):
        paths: list[Path] = []
        for source in sources:
            bench.convert(source, f"h5:version={version}")
            paths.append(bench.output.rename(bench.scratch / f"loaded-{len(paths)}.h5"))
        yield compare(bench, release, f"our {version}.0", paths)
        if published := sorted(folder.glob("*.hdf5")):
            yield compare(bench, release, f"published {version}.0", published)
