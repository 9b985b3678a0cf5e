"""Cutting the program's plan into tasks. cli/inputs/plan_file.c describes an entry."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import accumulate

FIELDS = 5

# Enough tasks to keep a cluster busy to the end, each long enough to pay for starting the kernel.
AIMED_PIECES, MOST_ENTRIES, MOST_BYTES = 256, 100, 64 << 20

# Each shard unpacks the whole archive, which takes about a hundredth of the time to convert it.
MOST_SHARDS, BYTES_PER_SHARD = 16, 1 << 20


@dataclass(frozen=True)
class Entry:
    is_archive: bool
    weight: int
    stem: bytes
    text: bytes


@dataclass(frozen=True)
class Piece:
    plan: bytes
    weight: float
    shard: int = 0
    shards: int = 1


def _entries(plan: bytes) -> list[Entry]:
    fields = plan.split(b"\0")[:-1]
    entries = []
    for at in range(0, len(fields), FIELDS):
        kind, weight, _ = fields[at].split(b" ", 2)
        text = b"\0".join([*fields[at : at + FIELDS], b""])
        entries.append(Entry(kind == b"archive", int(weight), fields[at + 1], text))
    return entries


def _rivals(entries: list[Entry]) -> list[list[Entry]]:
    """The groups of entries that could share an output, as the program sees a clash only within a
    task. An archive's outputs may be anywhere below its stem."""
    archives = {entry.stem for entry in entries if entry.is_archive}
    groups: dict[bytes, list[Entry]] = {}
    for entry in entries:
        folders = accumulate(entry.stem.split(b"/"), lambda above, name: above + b"/" + name)
        key = next((folder for folder in folders if folder in archives), entry.stem)
        groups.setdefault(key, []).append(entry)
    return list(groups.values())


def _pieces_of(entries: list[Entry], shards: int = 1) -> list[Piece]:
    plan, weight = b"".join(entry.text for entry in entries), sum(e.weight for e in entries)
    return [Piece(plan, weight / shards, shard, shards) for shard in range(shards)]


def cut(plan: bytes) -> list[Piece]:
    entries = _entries(plan)
    most = min(math.ceil(len(entries) / AIMED_PIECES), MOST_ENTRIES)
    pieces: list[Piece] = []
    files: list[Entry] = []
    for group in _rivals(entries):
        if packed := sum(entry.weight for entry in group if entry.is_archive):
            pieces += _pieces_of(group, min(math.ceil(packed / BYTES_PER_SHARD), MOST_SHARDS))
            continue
        files += group
        if len(files) >= most or sum(entry.weight for entry in files) >= MOST_BYTES:
            pieces += _pieces_of(files)
            files = []
    return pieces + (_pieces_of(files) if files else [])
