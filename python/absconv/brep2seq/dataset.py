"""Prepared data: a folder of shards, each with pairs of a model and its twin without features."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import torch

from ..errors import Error
from . import files
from .presets import Settings
from .samples import Sample, kind_of
from .tokens import Array

Pair = tuple[Sample, Sample]

KIND = "prepared data"


def write_shard(path: Path, pairs: list[Pair], header: files.Header) -> None:
    """Each array has the rows of all samples, and `starts_KIND` says where each one's begin."""
    samples = [sample for pair in pairs for sample in pair]
    arrays = {}
    for name in samples[0] if samples else []:
        arrays[name] = np.concatenate([sample[name] for sample in samples])
        arrays[f"starts_{kind_of(name)}"] = np.cumsum([0] + [len(each[name]) for each in samples])
    tensors = {name: torch.from_numpy(values) for name, values in arrays.items()}
    files.write(path, KIND, tensors, header | {"pairs": len(pairs)})


class _Shard:
    def __init__(self, tensors: files.Tensors) -> None:
        arrays = {name: tensor.numpy() for name, tensor in tensors.items()}
        self.face_counts = np.diff(arrays["starts_face"])[::2]
        self._arrays = {
            name: (values, arrays[f"starts_{kind_of(name)}"])
            for name, values in arrays.items()
            if kind_of(name) != "starts"
        }

    def sample(self, row: int) -> Sample:
        return {
            name: values[starts[row] : starts[row + 1]]
            for name, (values, starts) in self._arrays.items()
        }


class Dataset:
    """The pairs of a folder, which stay on the disk."""

    def __init__(self, folder: Path, settings: Settings) -> None:
        self._shards: list[_Shard] = []
        for path in sorted(folder.glob(f"*{files.SUFFIX}")):
            tensors, header = files.read(path, KIND)
            for name, wanted in settings.graph_options.items():
                if (found := header["graph"][name]) != wanted:
                    raise Error(f"{path}: it was prepared with {name}={found}, and not {wanted}")
            if header["pairs"]:
                self._shards.append(_Shard(tensors))
        if not self._shards:
            raise Error(f"{folder}: it has no prepared data; see absconv-brep2seq prepare --help")
        self._starts = np.cumsum([0] + [len(shard.face_counts) for shard in self._shards])
        self.face_counts: Array = np.concatenate([shard.face_counts for shard in self._shards])

    def __len__(self) -> int:
        return len(self.face_counts)

    def sample(self, index: int, twin: bool = False) -> Sample:
        shard = int(np.searchsorted(self._starts, index, "right")) - 1
        return self._shards[shard].sample(2 * (index - self._starts[shard]) + twin)

    def samples(self, indices: Iterable[int], twins: bool = False) -> list[Sample]:
        return [self.sample(index, twins) for index in indices]

    @property
    def training(self) -> range:
        return range(self.validation.start)

    @property
    def validation(self) -> range:
        """The last 2.5%, as in the paper."""
        return range(len(self) - len(self) // 40, len(self))
