"""The trained parts of Brep2Seq, and their files."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import torch
from torch import nn

from ..errors import Error, UsageError
from . import files
from .gan import Gan
from .network import Network
from .pointnet import PointNet
from .presets import Settings

KIND = "weights"
INCLUDED = Path(__file__).with_name(f"small{files.SUFFIX}")
CHECKPOINT, RESULT = f"checkpoint{files.SUFFIX}", f"weights{files.SUFFIX}"
OPTIMIZER = "optimizer."

# In the order in which they are trained. The later ones learn the latent vectors of the first.
PARTS: dict[str, Callable[[Settings], nn.Module]] = {
    "network": Network,
    "generator": Gan,
    "points": PointNet,
}


@dataclass
class Weights:
    settings: Settings
    seed: int = 0
    parts: nn.ModuleDict = field(default_factory=nn.ModuleDict)
    records: dict[str, dict[str, Any]] = field(default_factory=dict)  # of each part's training
    optimizers: files.Tensors = field(default_factory=dict)  # their states, in a checkpoint

    def save(self, path: Path, to_resume: bool) -> None:
        """Otherwise without the optimizers and in half precision, at a sixth of the size."""
        tensors = self.parts.state_dict()
        if to_resume:
            tensors |= {OPTIMIZER + name: each for name, each in self.optimizers.items()}
        else:
            tensors = {name: each.half() for name, each in tensors.items()}
        header = {"settings": dataclasses.asdict(self.settings), "seed": self.seed}
        files.write(path, KIND, tensors, header | {"records": self.records})

    @staticmethod
    def load(path: Path) -> Weights:
        """From a file, or from the folder of a training."""
        if path.is_dir():
            path /= CHECKPOINT if (path / CHECKPOINT).exists() else RESULT
        tensors, header = files.read(path, KIND)
        try:
            settings = Settings().changed(header["settings"])
            records = {name: dict(record) for name, record in header["records"].items()}
            with torch.random.fork_rng([]):
                parts = nn.ModuleDict({name: PARTS[name](settings) for name in records})
            weights = Weights(settings, int(header["seed"]), parts, records)
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            cause = error if isinstance(error, UsageError) else "its header is damaged"
            raise Error(f"{path}: {cause}") from None
        for name in [name for name in tensors if name.startswith(OPTIMIZER)]:
            weights.optimizers[name.removeprefix(OPTIMIZER)] = tensors.pop(name).clone()
        weights.fill(tensors, path)
        return weights

    def keep_only(self, part: str) -> None:
        for name in set(self.parts) - {part}:
            del self.parts[name], self.records[name]
        self.optimizers = {k: v for k, v in self.optimizers.items() if k.startswith(f"{part}.")}

    def fill(self, tensors: files.Tensors, source: Path) -> None:
        if misfit := _misfit(tensors, self.parts.state_dict()):
            raise Error(f"{source}: it does not fit the settings: {misfit}")
        self.parts.load_state_dict(tensors)


def _misfit(found: files.Tensors, wanted: files.Tensors) -> str | None:
    for name in sorted(found.keys() | wanted.keys()):
        if name not in found or name not in wanted:
            return f"{name} is {'missing' if name in wanted else 'unknown'}"
        if found[name].shape != wanted[name].shape:
            return f"{name} has the shape {list(found[name].shape)}, not {list(wanted[name].shape)}"
        if not found[name].isfinite().all():
            return f"{name} is not finite"
    return None


def pick_device(name: str | None = None, number: int = 0) -> torch.device:
    """By default a GPU, if there is one; `number` tells the processes of one machine apart."""
    if name in (None, "cuda") and torch.cuda.is_available():
        return pick_device(f"cuda:{number}")
    try:
        return torch.zeros(1, device=name or "cpu").device
    except (AssertionError, ImportError, RuntimeError):
        raise UsageError(f"there is no device {name!r} here") from None
