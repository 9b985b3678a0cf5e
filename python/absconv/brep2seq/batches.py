"""Several samples as one batch. Their rows follow one another, and are padded only to attend."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from ..sequences import ARGUMENT_COUNT
from . import tokens
from .samples import Sample, kind_of


class Rows:
    """Which rows belong to which sample."""

    def __init__(self, counts: Tensor) -> None:
        self.counts = counts
        self.starts = counts.cumsum(0) - counts
        self.mask = torch.arange(int(counts.max()), device=counts.device) < counts[:, None]
        self.owner, self.place = self.mask.nonzero(as_tuple=True)
        self._slots = self.owner * self.mask.shape[1] + self.place

    def pad(self, rows: Tensor) -> Tensor:
        """From (rows, ...) to (samples, most rows, ...), with zeros."""
        return scatter(rows, self._slots, self.mask.numel()).unflatten(0, self.mask.shape)  # type: ignore[no-any-return, no-untyped-call]

    def unpad(self, padded: Tensor) -> Tensor:
        return padded.flatten(0, 1).index_select(0, self._slots)


class Pairs:
    """Each two faces of a sample, by their rows in the batch."""

    def __init__(self, faces: Rows) -> None:
        self._mask = faces.mask[:, :, None] & faces.mask[:, None, :]
        self.owner, first, second = self._mask.nonzero(as_tuple=True)
        self.first, self.second = (faces.starts[self.owner] + each for each in (first, second))
        self._slots = self._mask.flatten().nonzero()[:, 0]

    def pad(self, rows: Tensor) -> Tensor:
        return scatter(rows, self._slots, self._mask.numel()).unflatten(0, self._mask.shape)  # type: ignore[no-any-return, no-untyped-call]


def scatter(rows: Tensor, places: Tensor, count: int) -> Tensor:
    """`count` rows, each the sum of those that have its place."""
    return rows.new_zeros(count, *rows.shape[1:]).index_add_(0, places, rows)


class Batch:
    """The samples' arrays by their names. Numbers of rows count through the batch."""

    def __init__(self, samples: Sequence[Sample], device: torch.device | str = "cpu") -> None:
        self.size = len(samples)
        self._arrays: dict[str, Tensor] = {}
        self._rows: dict[str, Rows] = {}
        for name in samples[0]:
            joined = torch.from_numpy(np.concatenate([each[name] for each in samples])).to(device)
            self._arrays[name] = joined.float() if joined.is_floating_point() else joined.long()
            if kind_of(name) in ("face", "edge", "operation") and kind_of(name) not in self._rows:
                counts = torch.tensor([len(each[name]) for each in samples], device=device)
                self._rows[kind_of(name)] = Rows(counts)
        self.faces, self.pairs = self._rows["face"], Pairs(self._rows["face"])
        self._renumber()

    def __getitem__(self, name: str) -> Tensor:
        return self._arrays[name]

    @property
    def operations(self) -> Rows:
        return self._rows["operation"]

    def _renumber(self) -> None:
        arrays, edges = self._arrays, self._rows["edge"]
        arrays["edge_faces"] += self.faces.starts[edges.owner, None]
        paths = arrays["pair_path"]
        arrays["pair_path"] = (paths + edges.starts[self.pairs.owner, None]).where(paths >= 0, -1)
        if "face_operation" in arrays:
            arrays["face_operation"] += self.operations.starts[self.faces.owner]

    def turn_grids(self) -> None:
        """Each by random quarter turns, since where u runs on a face is up to the CAD system."""
        grids = self._arrays["face_grid"]
        turned = torch.stack([grids.rot90(turns, (1, 2)) for turns in range(4)])
        self._arrays["face_grid"] = turned[
            torch.randint(4, (len(grids),)), torch.arange(len(grids))
        ]

    def padded_sequences(self) -> tuple[Tensor, Tensor]:
        """The types and the levels at the paper's 8 + 10 places."""
        rows, types = self.operations, self["operation_type"]
        is_feature = types >= tokens.FIRST_FEATURE
        primitives = rows.pad(~is_feature * 1).sum(1)[rows.owner]
        places = rows.place + is_feature * (tokens.PRIMITIVE_PLACES - primitives)
        all_types = types.new_full((self.size, tokens.PLACES), tokens.END)
        all_levels = types.new_full((*all_types.shape, ARGUMENT_COUNT), tokens.UNUSED)
        all_types[rows.owner, places] = types
        all_levels[rows.owner, places] = self["operation_levels"]
        return all_types, all_levels
