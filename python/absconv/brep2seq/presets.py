"""The sizes of the networks, and how they are trained."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import UsageError

GRAPH_OPTIONS = ("grid", "edge_grid", "path", "bins", "samples")
CHOICES = {
    "similarity": ("dann", "mmd"),
    "optimizer": ("adamw", "muon"),
    "schedule": ("plateau", "linear"),
}
MAY_BE_ZERO = {"padding", "dropout", "level_rank", "group_weight", "warmup"}

# By the end of a name. They keep a slip, or a damaged file, from asking for all memory.
LIMITS = {"epochs": 10**6, "warmup": 10**7, "layers": 48, "convolutions": 4, "dropout": 0.9}
LIMITS |= {"padding": 1, "channels": 256, "grid": 256, "path": 256, "bins": 256}
LARGEST_SIZE = 4096


@dataclass(frozen=True)
class Settings:
    """The defaults are the paper's, where it has any."""

    # Options of the filter `graph`. Prepared data fits only settings that agree on these.
    grid: int = 10
    edge_grid: int = 10
    path: int = 16
    bins: int = 64
    samples: int = 512

    width: int = 256
    heads: int = 16
    feedforward: int = 512
    encoder_layers: int = 6
    decoder_layers: int = 6
    dropout: float = 0.1
    channels: int = 64  # of the first convolution; each next one has twice as many
    convolutions: int = 3
    padding: int = 1
    pair_width: int = 64
    level_rank: int = 0  # factors the layer that scores the levels, unless 0
    group_weight: float = 0.0  # of the loss of the decoder of face groups; 0 leaves that out

    similarity: str = "dann"
    epochs: int = 500
    batch: int = 128  # of all processes together
    optimizer: str = "adamw"
    rate: float = 1e-3
    warmup: int = 10_000
    schedule: str = "plateau"
    turn_grids: bool = False

    generator_width: int = 512
    generator_epochs: int = 50

    point_width: int = 64
    point_centres: int = 512
    point_neighbors: int = 32
    point_epochs: int = 50

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            _check(name, value)
        if self.width % self.heads:
            raise UsageError(f"the width {self.width} is no multiple of the {self.heads} heads")
        if self.grid - 2 * self.convolutions * (1 - self.padding) < 1:
            raise UsageError(f"a grid of {self.grid} is too small for its convolutions")

    @property
    def graph_options(self) -> dict[str, int]:
        return {name: getattr(self, name) for name in GRAPH_OPTIONS}

    def changed(self, changes: Mapping[str, Any]) -> Settings:
        """A value may be text, as on a command line."""
        parsed = {name: _parse(name, value) for name, value in changes.items()}
        return dataclasses.replace(self, **parsed)


def _check(name: str, value: Any) -> None:
    if name in CHOICES:
        if value not in CHOICES[name]:
            raise UsageError(f"{name} is {' or '.join(CHOICES[name])}, not {value!r}")
    elif not isinstance(value, bool):
        most = next((limit for end, limit in LIMITS.items() if name.endswith(end)), LARGEST_SIZE)
        if not (0 < value <= most or (value == 0 and name in MAY_BE_ZERO)):
            least = "from 0" if name in MAY_BE_ZERO else "above 0, and"
            raise UsageError(f"{name} must be {least} up to {most:,}; not {value}")


def _parse(name: str, value: Any) -> Any:
    kinds = {key: type(default) for key, default in vars(Settings()).items()}
    if name not in kinds:
        raise UsageError(f"there is no setting {name!r}; there are {', '.join(kinds)}")
    try:
        if kinds[name] is bool:
            return {"yes": True, "true": True, "no": False, "false": False}[str(value).lower()]
        return kinds[name](str(value))
    except (KeyError, ValueError):
        raise UsageError(f"{name} cannot be {value!r}") from None


PRESETS = {
    "paper": Settings(),
    "small": Settings(
        grid=5,
        edge_grid=9,
        path=2,
        bins=16,
        samples=64,
        width=128,
        heads=4,
        feedforward=256,
        encoder_layers=3,
        decoder_layers=2,
        dropout=0.0,
        channels=24,
        convolutions=2,
        padding=0,
        pair_width=32,
        level_rank=48,
        group_weight=2.0,
        epochs=15,
        batch=64,
        optimizer="muon",
        rate=3e-3,
        warmup=100,
        schedule="linear",
        turn_grids=True,
        generator_width=256,
        generator_epochs=60,
        point_width=32,
        point_centres=96,
        point_neighbors=16,
        point_epochs=4,
    ),
}
