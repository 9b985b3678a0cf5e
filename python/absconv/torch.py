"""Point clouds for PyTorch, drawn from the exact geometry each time that they are asked for."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

try:
    import torch
    from torch.utils.data import Dataset, get_worker_info
except ImportError as error:
    raise ImportError(
        "absconv.torch needs PyTorch; install absconv with its extra [torch]"
    ) from error

from .errors import Error, UsageError
from .model import Model, find_models, load_without_mesh
from .plugins import LARGEST_SEED, PathLike

Item = dict[str, torch.Tensor]

RANKS = {".h5": 0, ".hdf5": 0, ".obj": 2, ".ply": 2, ".stl": 2}


class PointCloudDataset(Dataset[Any]):
    """`n` points on each file, as a dict of tensors: the columns of `Model.sample`, whose options
    the other keywords are, and the file's `index`.

    The points depend on `seed`, the index and the epoch, and not on workers or order. A file's
    epoch is how often it has been drawn, until `set_epoch` is called.

    `normalize` is "box", "sphere" or None. `cache` keeps the models in memory, in each worker for
    as long as it lives. `transform` gets each item, and its result is returned.
    """

    def __init__(
        self,
        files: PathLike | Iterable[PathLike],
        n: int = 2048,
        *,
        seed: int = 0,
        normalize: str | None = "box",
        dtype: torch.dtype = torch.float32,
        cache: bool = False,
        transform: Callable[[Item], Any] | None = None,
        **options: Any,
    ) -> None:
        paths = _list_files(files)
        # Not a list, whose reference counts would make each forked worker copy it.
        self._paths = np.array([os.fsencode(os.path.abspath(path)) for path in paths])
        self.n, self.seed, self.normalize, self.dtype = n, seed, normalize, dtype
        self.cache, self.transform = cache, transform
        self.options: dict[str, Any] = {"with_": "normal", "shuffle": True} | options
        self._models: dict[int, Model] = {}
        # In shared memory, to reach workers that are running already. The last is the step.
        self._epochs = torch.zeros(len(paths) + 1, dtype=torch.int64)
        self._epochs[-1] = 1
        self._epochs.share_memory_()  # type: ignore[no-untyped-call]

    def __len__(self) -> int:
        return len(self._paths)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_models": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._epochs.share_memory_()  # type: ignore[no-untyped-call]

    def path(self, index: int) -> Path:
        return Path(os.fsdecode(self._paths[index]))

    def set_epoch(self, epoch: int) -> None:
        """Gives that epoch's points from now on. Call it before each epoch to resume a training,
        to train in several processes, or to stop epochs early; and once for a fixed test set."""
        if operator.index(epoch) < 0:
            raise UsageError(f"the epoch cannot be {epoch}")
        self._epochs[:-1], self._epochs[-1] = epoch, 0

    def model(self, index: int) -> Model:
        """The file as it is sampled: one part, normalized."""
        if index in self._models:
            return self._models[index]
        model = load_without_mesh(self.path(index))
        if len(model.parts) > 1:
            model = model.filter("merge")
        if self.normalize:
            model = model.normalize(to=self.normalize)
        if self.cache:
            self._models[index] = model
        return model

    def __getitem__(self, index: int) -> Any:
        index = range(len(self))[index]
        epoch = int(self._epochs[index])
        self._epochs[index] += self._epochs[-1]
        seed = np.random.default_rng([self.seed, index, epoch]).integers(LARGEST_SEED)
        options: dict[str, Any] = {"threads": 1 if get_worker_info() else 0, "seed": seed}
        try:
            cloud = self.model(index).sample(self.n, **(options | self.options))
        except Error as error:
            path = self.path(index)
            raise type(error)(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
        item = {name: torch.from_numpy(values) for name, values in cloud.items()}
        item = {k: v.to(self.dtype) if v.is_floating_point() else v for k, v in item.items()}
        item["index"] = torch.tensor(index)
        return self.transform(item) if self.transform else item


def _distinct(folder: Path) -> list[Path]:
    """One of each model that is there in several formats, lest it be both trained and tested on."""
    best: dict[Path, Path] = {}
    for path in sorted(find_models(folder), key=lambda path: RANKS.get(path.suffix.lower(), 1)):
        best.setdefault(path.with_name(path.name.removesuffix(".gz")).with_suffix(""), path)
    return sorted(best.values())


def _list_files(files: PathLike | Iterable[PathLike]) -> list[Path]:
    given = [files] if isinstance(files, str | bytes | os.PathLike) else files
    paths = [Path(os.fsdecode(each)) for each in given]
    found = [file for path in paths for file in (_distinct(path) if path.is_dir() else [path])]
    if not found:
        raise UsageError(f"found no model in {', '.join(map(str, paths)) or 'an empty list'}")
    return found
