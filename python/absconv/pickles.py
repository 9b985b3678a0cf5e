"""Points with normals as pickled dicts, like those of abs-to-pickle: `absconv-to-pickle`."""

from __future__ import annotations

import argparse
import os
import pickle
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from .errors import Error, UsageError
from .model import find_models, load_without_mesh
from .plugins import PathLike


def sample_records(path: PathLike, num_samples: int = 2000, **options: Any) -> list[dict[str, Any]]:
    """A dict of `file`, `part`, `points` and `normals` for each part that has faces. The keywords
    are those of `Model.sample`, and any further columns are added."""
    cloud = load_without_mesh(path).sample(num_samples, **{"with_": "normal", **options})
    name = os.path.basename(os.fsdecode(path))
    return [
        {"file": name, "part": number} | {key: values.copy() for key, values in columns.items()}
        for number, columns in enumerate(cloud.parts)
        if columns
    ]


def _store(record: dict[str, Any], path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".absconv-{os.getpid()}-{id(record)}.tmp")
    try:
        draft.write_bytes(pickle.dumps(record))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _convert(source: Path, folder: Path, count: int, seed: int) -> bool:
    try:
        for record in sample_records(source, count, seed=seed, threads=1):
            _store(record, folder / f"{source.name}_part_{record['part']}.pkl")
    except (Error, OSError) as error:
        cause = str(error).removeprefix(f"{source}: ")
        print(f"absconv-to-pickle: {source}: {cause}", file=sys.stderr)
        return False
    return True


def _positive(text: str) -> int:
    if int(text) < 1:
        raise UsageError
    return int(text)


def main() -> int:
    parser = argparse.ArgumentParser(
        "absconv-to-pickle", description="Writes FILE_part_N.pkl, with points and normals."
    )
    add = parser.add_argument
    add("input_path", type=Path, help="a model, or a folder, which is mirrored")
    add("output_dir", type=Path)
    add("-n", "--num-samples", type=_positive, default=2000, help="for each part (default: 2000)")
    add("-j", "--jobs", type=_positive, default=len(os.sched_getaffinity(0)), help="threads")
    add("--seed", type=int, default=0)
    given = parser.parse_args()
    is_folder = given.input_path.is_dir()
    root = given.input_path if is_folder else given.input_path.parent
    sources = find_models(root) if is_folder else [given.input_path]
    if not sources:
        sys.exit(f"absconv-to-pickle: found no model in {root}")
    warnings.formatwarning = lambda message, *_, **__: f"absconv-to-pickle: warning: {message}\n"

    def convert(source: Path) -> bool:
        folder = given.output_dir / source.parent.relative_to(root)
        return _convert(source, folder, given.num_samples, given.seed)

    with ThreadPoolExecutor(given.jobs) as pool:
        return 0 if all(list(pool.map(convert, sources))) else 1
