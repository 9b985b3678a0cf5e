"""The command line. It chooses the build, so nothing here imports absconv before it is parsed."""

from __future__ import annotations

import argparse
import os
import signal
import sys
from pathlib import Path

from . import tolerances

SOURCE = Path(__file__).resolve().parents[3]
SUFFIXES = (".step", ".stp", ".p21")

EPILOG = f"""\
Each file that differs gets a line, with its first difference of the gravest kind:
  faces       parts, instances, bodies, solids or shells; or a face's surface type, orientation,
              neighbours, area, perimeter, centroid, points, normals, name, colour or STEP id
  edges       the counts of loops, edges or vertices, or the loose curves
  order       the numbering of edges and vertices, where the reference has just those of the file
  seams       the counts differ only by seams and poles, and by the edges that those split
  properties  the file's unit, schema or system
  meshes      further bodies that are only a mesh, which are left out of the comparison

{tolerances.DESCRIPTION}
The exit status is 1 if a file differs in its faces and is not explained; if the reader crashes,
runs out of time, or fails on a file that the reference reads; or if it takes too few files."""


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "compare-readers",
        description="Reads STEP files with two readers, and compares the models face by face.",
        epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("paths", nargs="+", type=Path, metavar="FILE-OR-FOLDER")
    add("--reader", default="step/step", help="as for -i, with options (default: %(default)s)")
    add("--reference", default="occt/step", help="likewise (default: %(default)s)")
    build = SOURCE / os.environ.get("BUILD", "build")
    add("--build", type=Path, default=build, metavar="DIR", help="default: $BUILD, else build")
    add("--cache", type=Path, metavar="DIR", help="keeps the reference's results; empty it when "
        "that reader or the measures change")  # fmt: skip
    add("--match", action="append", metavar="TEXT", help="only paths with this; may be repeated")
    add("-j", "--jobs", type=int, default=len(os.sched_getaffinity(0)), metavar="N")
    add("--timeout", type=float, default=300, metavar="SECONDS", help="for a file (default: 300)")
    add("--explained", type=Path, metavar="FILE", help="lines of 'NAME: why', for files that may "
        "differ in their faces; NAME is as printed")  # fmt: skip
    add("--min-taken", type=float, default=0, metavar="PERCENT", help="of the files with faces")
    add("-v", "--verbose", action="store_true", help="list every difference of a file")
    return parser


def parse() -> argparse.Namespace:
    parser = make_parser()
    given = parser.parse_args()
    if given.jobs < 1:
        parser.error("-j must be at least 1")
    for path in filter(None, [*given.paths, given.explained]):
        if not path.exists():
            parser.error(f"{path} does not exist")
    given.files = find_files(given.paths, given.match or [""])
    if not given.files:
        parser.error("found no STEP file")
    package = given.build / "python/package"
    if not (package / "absconv").is_dir():
        parser.error(
            f"the build lacks the Python package; run make -C {given.build} python-package"
        )
    sys.path.insert(0, str(package.resolve()))
    return given


def find_files(paths: list[Path], patterns: list[str]) -> dict[Path, str]:
    """Each with its title: its path within the folder if only one was given."""
    found = {}
    for path in paths:
        is_folder = path.is_dir()
        for file in sorted(path.rglob("*")) if is_folder else [path]:
            if not is_folder or (file.suffix.lower() in SUFFIXES and file.is_file()):
                found[file] = str(file.relative_to(path) if is_folder and not paths[1:] else file)
    return {file: title for file, title in found.items() if any(p in str(file) for p in patterns)}


def read_explanations(path: Path | None) -> dict[str, str]:
    lines = path.read_text().splitlines() if path else []
    return dict(line.partition(": ")[::2] for line in lines if not line.startswith("#"))


def main() -> int:
    given = parse()
    from .comparison import Comparison, count_taken, missing_reader
    from .report import print_report

    if missing := missing_reader([given.reader, given.reference]):
        print(f"compare-readers: {given.build} has no reader {missing}", file=sys.stderr)
        return 2
    comparison = Comparison(given.reader, given.reference, given.jobs, given.timeout)
    by_file = comparison.run(list(given.files), given.cache)
    results = {title: by_file[file] for file, title in given.files.items()}
    for title, explanation in read_explanations(given.explained).items():
        if title in results:
            results[title].explanation = explanation
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    print_report(results, given.verbose)
    taken, with_faces = count_taken(results.values())
    too_few = 100 * taken < given.min_taken * with_faces
    return int(too_few or any(result.is_wrong for result in results.values()))


if __name__ == "__main__":
    sys.exit(main())
