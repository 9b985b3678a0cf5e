"""Building candidate sequences, and keeping the best. The paper decodes once and never looks."""

from __future__ import annotations

import json
import os
import re
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from .. import metrics
from ..errors import Error
from ..model import Model, load
from .program import convert_batch
from .tokens import LISTS, Sequence

Item = TypeVar("Item")
Result = TypeVar("Result")

SECONDS_TO_BUILD = 30
MOST_REPAIRS, MOST_OMISSIONS = 12, 16
LIST_OF = dict(zip(("primitive", "feature"), LISTS, strict=True))
CULPRIT = re.compile(r"\b(primitive|feature) (\d+) \(")


@dataclass(frozen=True)
class Candidate:
    sequence: Sequence
    model: Model | None  # None if it cannot be built
    fault: str | None  # why that is, or why the solid is not valid
    closeness: float = 0

    @property
    def rank(self) -> tuple[bool, bool, float, int]:
        """Of two that are as close, the one in which fewer operations leave no face."""
        length = sum(len(self.sequence[key]) for key in LISTS)
        idle = length - len(self.makers)
        return self.fault is None, self.model is not None, round(self.closeness, 6), -idle

    @cached_property
    def makers(self) -> set[int]:
        """The places of the operations that have a face."""
        return (
            set(self.model.attribute("faces", "operation_index").ravel()) if self.model else set()
        )


@dataclass
class Search:
    """Among equally close candidates, the first wins."""

    proposed: list[Sequence]
    closeness: Callable[[Model], float] = lambda _: 0
    repairs: bool = True
    tried: list[Candidate] = field(default_factory=list)

    @property
    def best(self) -> Candidate:
        return max(self.tried, key=lambda each: each.rank)


def in_threads(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """For calls of the library, which releases Python's lock."""
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return list(pool.map(function, items))


def build_all(sequences: list[Sequence]) -> list[Model | str]:
    """Each one's solid, or why there is none."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "in").mkdir()
        for number, sequence in enumerate(sequences):
            (folder / f"in/{number}.json").write_text(json.dumps(sequence))
        lines = convert_batch(["-iseq", f"--timeout={SECONDS_TO_BUILD}", f"{name}/in"], folder)
        found = {int(Path(line["input"]).stem): line for line in lines}
        return [
            load(found[i]["outputs"][0]) if found[i]["status"] == "ok" else found[i]["cause"]
            for i in range(len(sequences))
        ]


def _judge(search: Search, sequence: Sequence, built: Model | str) -> Candidate:
    if isinstance(built, str):
        return Candidate(sequence, None, built)
    try:
        faults = metrics.validity(built, threads=1)["faults"]
        fault = faults[0] if faults else None
        return Candidate(sequence, built, fault, search.closeness(built))
    except Error as error:
        return Candidate(sequence, None, str(error))


def _without(sequence: Sequence, key: str, place: int) -> list[Sequence]:
    """An empty list, if it would have no primitive."""
    shorter = sequence | {key: sequence[key][:place] + sequence[key][place + 1 :]}
    return [shorter] if shorter[LISTS[0]] else []


def _repairs(failed: Candidate) -> list[Sequence]:
    """The builder names the operation that it cannot build."""
    named = CULPRIT.search(failed.fault or "") if failed.model is None else None
    if not named:
        return []
    return _without(failed.sequence, LIST_OF[named[1]], int(named[2]) - 1)


def _try(pending: list[tuple[Search, Sequence]]) -> list[tuple[Search, Sequence]]:
    """Returns the repairs of those that failed."""
    fresh: dict[tuple[int, str], tuple[Search, Sequence]] = {}
    for search, sequence in pending:
        if all(sequence != each.sequence for each in search.tried):
            fresh.setdefault((id(search), json.dumps(sequence)), (search, sequence))
    jobs = list(fresh.values())
    built = build_all([sequence for _, sequence in jobs]) if jobs else []
    judged = in_threads(lambda i: _judge(*jobs[i], built[i]), range(len(jobs)))
    repairs = []
    for (search, _), candidate in zip(jobs, judged, strict=True):
        search.tried.append(candidate)
        repairs += [(search, each) for each in _repairs(candidate) if search.repairs]
    return repairs


def _omissions(search: Search) -> list[Sequence]:
    """If the closest solid is not valid, one of its operations is usually to blame. The last
    come first, as they matter least."""
    closest = max(search.tried, key=lambda each: each.rank[1:3])
    whole = closest.sequence
    places = [(key, i) for key in LISTS for i in range(len(whole[key]))] if closest.fault else []
    return [each for place in places[::-1][:MOST_OMISSIONS] for each in _without(whole, *place)]


def _last_resorts(search: Search) -> list[Sequence]:
    """If none is valid: the best one's primitives without features, and ever fewer of them."""
    primitives = search.best.sequence[LISTS[0]] if search.best.fault else []
    return [{LISTS[0]: primitives[:n], LISTS[1]: []} for n in range(len(primitives), 0, -1)]


def _without_idle(search: Search) -> Sequence:
    """The best one, without the operations that leave no face."""
    best = search.best
    if best.model is None:
        return best.sequence
    starts = 0, len(best.sequence[LISTS[0]])
    return {
        key: [each for place, each in enumerate(best.sequence[key], start) if place in best.makers]
        for key, start in zip(LISTS, starts, strict=True)
    }


def run(searches: list[Search]) -> None:
    """Fills `tried`. Many searches at once share the kernel's processes."""
    pending = [(search, sequence) for search in searches for sequence in search.proposed]
    for _ in range(MOST_REPAIRS + 1):
        pending = _try(pending)
    repairing = [search for search in searches if search.repairs]
    for simplify in (_omissions, _last_resorts):
        _try([(search, each) for search in repairing for each in simplify(search)])
    _try([(search, _without_idle(search)) for search in repairing])


def run_each(sequences: list[Sequence], repairs: bool) -> list[Candidate]:
    """A search of its own for each, with nothing to be close to."""
    searches = [Search([each], repairs=repairs) for each in sequences]
    run(searches)
    return [each.best for each in searches]
