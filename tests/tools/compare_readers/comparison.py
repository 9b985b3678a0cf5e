"""Reading each file with both readers. The reference's snapshots go through a cache folder."""

from __future__ import annotations

import gc
import hashlib
import os
import pickle
import re
import tempfile
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import absconv

from . import snapshot, tolerances
from .differences import Difference, Kind, find_differences
from .snapshot import Snapshot, take_snapshot
from .workers import Failure, run_each


@dataclass
class Reference:
    snapshot: Snapshot
    adds_nothing: bool  # it has the edges and vertices of the file


@dataclass
class Result:
    """Of one file. It was taken if the reader neither declined nor failed."""

    has_faces: bool = False  # by either reader
    differences: list[Difference] = field(default_factory=list)
    declined: str | None = None
    failure: str | None = None
    crashed: bool = False
    reference_failure: str | None = None
    explanation: str = ""  # of why its faces differ

    @property
    def is_taken(self) -> bool:
        return self.declined is None and self.failure is None

    @property
    def is_wrong(self) -> bool:
        fails_alone = self.failure is not None and self.reference_failure is None
        differs = any(each.kind == Kind.FACES for each in self.differences)
        return self.crashed or fails_alone or (differs and not self.explanation)


def count_taken(results: Iterable[Result]) -> tuple[int, int]:
    """Of the files with faces: how many were taken, and how many there are."""
    taken = [result.is_taken for result in results if result.has_faces]
    return sum(taken), len(taken)


def missing_reader(specs: list[str]) -> str | None:
    readers = [stage for stage in absconv.stages() if stage.kind == "reader"]
    known = {name for stage in readers for name in (stage.name, f"{stage.plugin}/{stage.name}")}
    return next((spec for spec in specs if spec.partition(":")[0] not in known), None)


def _load(path: Path, spec: str) -> absconv.Model:
    gc.disable()  # the worker is short-lived, and makes many small objects
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", absconv.ModelWarning)
        return absconv.load(path, spec)


def _cause(error: absconv.Error, path: Path) -> str:
    return str(error).removeprefix(f"{path}: ")


def _has_faces(reference: Reference | None) -> bool:
    return reference is not None and any(body.faces for body in reference.snapshot.bodies)


def adds_nothing(model: Snapshot, text: bytes) -> bool:
    """Whether the faces have as many edges and vertices as the STEP text."""
    edges = [[edge for edge in body.edges if edge.kind != "wire"] for body in model.bodies]
    vertices = [{end for edge in each for end in edge.ends} for each in edges]
    written = [len(re.findall(name + rb"\s*\(", text)) for name in (b"EDGE_CURVE", b"VERTEX_POINT")]
    return written == [sum(map(len, edges)), sum(map(len, vertices))]


@dataclass
class Comparison:
    reader: str
    reference: str
    jobs: int
    timeout: float

    def run(self, paths: list[Path], cache: Path | None) -> dict[Path, Result]:
        if cache is None:
            with tempfile.TemporaryDirectory() as folder:
                return self.run(paths, Path(folder))
        cache.mkdir(parents=True, exist_ok=True)
        entries = {path: cache / self._entry_name(path) for path in paths}
        missing = [path for path in paths if not entries[path].exists()]
        failures = dict(run_each(partial(self._store, entries), missing, self.jobs, self.timeout))
        results = {}
        for path, found in run_each(
            partial(self._compare, entries), paths, self.jobs, self.timeout
        ):
            result = results[path] = found if isinstance(found, Result) else Result()
            if isinstance(found, Failure):
                result.failure, result.crashed = found.cause, True
                result.has_faces = _has_faces(_read_entry(entries[path]))
            if failure := failures.get(path):
                result.reference_failure = failure.cause
        return results

    def _entry_name(self, path: Path) -> str:
        """The path counts, since the file may refer to others beside it."""
        digest = hashlib.sha256(self.reference.encode() + os.fsencode(path.resolve()))
        for file in (path, snapshot.__file__, tolerances.__file__):
            digest.update(Path(file).read_bytes())
        return digest.hexdigest()[:32]

    def _store(self, entries: dict[Path, Path], path: Path) -> Failure | None:
        """A failure is not stored, as it may be one of this build alone."""
        try:
            model = take_snapshot(_load(path, self.reference))
        except absconv.Error as error:
            return Failure(_cause(error, path))
        draft = entries[path].with_suffix(f".{os.getpid()}")
        draft.write_bytes(pickle.dumps(Reference(model, adds_nothing(model, path.read_bytes()))))
        draft.replace(entries[path])
        return None

    def _compare(self, entries: dict[Path, Path], path: Path) -> Result:
        result, model = Result(), None
        try:
            model = _load(path, self.reader)
        except absconv.DeclinedError as error:
            result.declined = _cause(error, path)
        except absconv.Error as error:
            result.failure = _cause(error, path)
        reference = _read_entry(entries[path])
        result.has_faces = _has_faces(reference)
        if model:
            result.has_faces |= model.counts["faces"] > 0
        if model and reference:
            found = take_snapshot(model, reference.snapshot)
            result.differences = find_differences(found, reference.snapshot, reference.adds_nothing)
        return result


def _read_entry(entry: Path) -> Reference | None:
    reference: Reference | None = pickle.loads(entry.read_bytes()) if entry.exists() else None
    return reference
