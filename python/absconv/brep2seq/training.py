"""The loop of training. A step's batch and its randomness follow from the seed and its number, so
on a CPU a resumed run is the same as an unbroken one."""

from __future__ import annotations

import dataclasses
import math
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import torch

from ..errors import Error, UsageError
from . import team
from .dataset import Dataset
from .lessons import LESSONS, Classroom, Lesson, Losses
from .presets import PRESETS, Settings
from .progress import Progress
from .tokens import Array
from .weights import CHECKPOINT, PARTS, RESULT, Weights

SECONDS_BETWEEN_CHECKPOINTS = 120
SORTED_BATCHES = 32  # are drawn at once and sorted by size, so that little is padded
DECAYING_SHARE = 0.5  # of the linear schedule
PATIENCE, PLATEAU_FACTOR = 10, 0.1  # as in PyTorch's ReduceLROnPlateau
SETTINGS_PREFIXES = {"generator": "generator_", "points": "point_"}


def _seed(*numbers: int) -> int:
    return int(np.random.SeedSequence(numbers).generate_state(1)[0])


def _format(losses: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {value:.4g}" for name, value in losses.items())


class _Course:
    """The training of one part."""

    def __init__(self, room: Classroom, name: str, folder: Path) -> None:
        self.room, self.name, self.folder, weights = room, name, folder, room.weights
        self.seed = _seed(weights.seed, list(PARTS).index(name))
        if name not in weights.parts:
            torch.manual_seed(self.seed)
            weights.parts[name] = PARTS[name](weights.settings).to(room.team.device)
        fresh = {"steps": 0, "seconds": 0.0, "pairs": len(room.data.training)}
        self.record = weights.records.setdefault(name, fresh)
        self.lesson: Lesson = LESSONS[name](room, weights.parts[name])
        self.batch = min(self.lesson.batch, len(room.data.training))
        self.epoch_steps = len(room.data.training) // self.batch
        self.total = self.lesson.epochs * self.epoch_steps
        if self.record["pairs"] != len(room.data.training):
            raise Error(
                f"{folder}: it was trained on other data, of {self.record['pairs']:,} pairs"
            )
        if self.batch < room.team.size:
            raise UsageError(f"a batch of {self.batch} is too small for {room.team.size} processes")
        self._restore_optimizers()

    # --- Checkpoints ---

    def _restore_optimizers(self) -> None:
        for number, optimizer in enumerate(self.lesson.optimizers):
            states: dict[int, dict[str, torch.Tensor]] = {}
            for key, value in self.room.weights.optimizers.items():
                if key.startswith(f"{self.name}.{number}."):
                    _, _, parameter, kind = key.split(".")
                    states.setdefault(int(parameter), {})[kind] = value
            optimizer.load_state_dict(optimizer.state_dict() | {"state": states})

    def _save(self) -> None:
        for number, optimizer in enumerate(self.lesson.optimizers):
            for parameter, state in optimizer.state_dict()["state"].items():
                for kind, value in state.items():
                    self.room.weights.optimizers[f"{self.name}.{number}.{parameter}.{kind}"] = value
        if self.room.team.rank == 0:
            self.room.weights.save(self.folder / CHECKPOINT, to_resume=True)

    # --- The schedule ---

    def _batches(self, epoch: int) -> list[Array]:
        random = np.random.default_rng([self.seed, epoch])
        order = random.permutation(len(self.room.data.training))[: self.epoch_steps * self.batch]
        if self.lesson.sorts_by_size:
            draws = np.arange(len(order)) // (SORTED_BATCHES * self.batch)
            order = order[np.lexsort([self.room.data.face_counts[order], draws])]
        return list(random.permutation(order.reshape(-1, self.batch)))

    def _rate(self, step: int) -> float:
        rate = self.lesson.rate * min(1, (step + 1) / (self.lesson.warmup + 1))
        if self.lesson.schedule == "linear":
            return rate * min(1, (1 - step / self.total) / DECAYING_SHARE)
        return rate * PLATEAU_FACTOR ** plateaus(self.record.get("validation", []))

    # --- Steps ---

    def _means(self, batches: list[Losses], names: Iterable[str]) -> dict[str, float]:
        """Over these batches, and those of the other processes."""
        sums = [sum(float(each[name]) for each in batches) for name in names]
        own = torch.tensor([*sums, len(batches)], dtype=torch.float32, device=self.room.team.device)
        *sums, count = self.room.team.sum(own).tolist()
        return {name: each / count for name, each in zip(names, sums, strict=True)}

    def _step(self, indices: Array) -> Losses:
        step, started = self.record["steps"], time.monotonic()
        torch.manual_seed(_seed(self.seed, step, self.room.team.rank))
        for optimizer in self.lesson.optimizers:
            optimizer.param_groups[0]["lr"] = self._rate(step)
        losses = self.lesson.step(self.room.team.share(indices), step)
        self.record["steps"] += 1
        self.record["seconds"] += time.monotonic() - started
        return {name: each.detach() for name, each in losses.items()}

    def _validate(self, names: list[str]) -> dict[str, float]:
        """A set too small to spare any pairs is measured itself."""
        own = self.room.team.share(np.array(self.room.data.validation or self.room.data.training))
        size = self.batch // self.room.team.size
        self.lesson.part.eval()
        with torch.no_grad():
            found = [self.lesson.losses(own[i : i + size]) for i in range(0, len(own), size)]
        self.lesson.part.train()
        return self._means(found, names)

    def _end_epoch(self, recent: list[Losses], progress: Progress) -> None:
        names, epoch = list(recent[0]), self.record["steps"] // self.epoch_steps
        losses = self._means(recent, names)
        line = f"{self.name}, epoch {epoch} of {self.lesson.epochs}: {_format(losses)}"
        if not math.isfinite(losses["loss"]):
            raise Error(f"the loss of epoch {epoch} is not finite; train anew with a lower rate")
        if self.lesson.schedule == "plateau" or (
            self.lesson.is_validated and self.room.data.validation
        ):
            losses = self._validate(names)
            line += f"; validation: {_format(losses)}"
            self.record.setdefault("validation", []).append(losses["loss"])
        progress.say(line)

    def run(self, most_steps: float, quiet: bool) -> int:
        """Returns how many steps it took."""
        first, saved = self.record["steps"], time.monotonic()
        progress = Progress(self.name, self.total, first, quiet or self.room.team.rank > 0)
        self.lesson.part.train()
        batches: list[Array] = []
        recent: list[Losses] = []
        while (step := self.record["steps"]) < min(self.total, first + most_steps):
            if step == first:
                self._begin()
            if step == first or step % self.epoch_steps == 0:
                batches, recent = self._batches(step // self.epoch_steps), []
            recent.append(self._step(batches[step % self.epoch_steps]))
            progress.show(step + 1, f"loss {float(recent[-1]['loss']):.4g}")
            if (step + 1) % self.epoch_steps == 0:
                self._end_epoch(recent, progress)
            if time.monotonic() - saved > SECONDS_BETWEEN_CHECKPOINTS:
                self._save()
                saved = time.monotonic()
        self._save()
        return int(step - first)

    def _begin(self) -> None:
        """When the network goes on, the parts that have learned its latent vectors are outdated."""
        weights, crew = self.room.weights, self.room.team
        self.record |= {"batch": self.batch, "processes": crew.size, "device": crew.device.type}
        if self.name == "network":
            weights.keep_only(self.name)


def plateaus(losses: list[float]) -> int:
    """How often the loss has failed to fall for more than PATIENCE epochs."""
    best, waited, count = math.inf, 0, 0
    for loss in losses:
        best, waited = (loss, 0) if loss < best else (best, waited + 1)
        if waited > PATIENCE:
            waited, count = 0, count + 1
    return count


def _resumed(folder: Path, settings: Settings | None, changes: Mapping[str, Any]) -> Weights:
    """Only the epochs may change, and the sizes of parts that are not begun."""
    weights = Weights.load(folder)
    wanted = (settings or weights.settings).changed(changes)
    free = tuple(prefix for name, prefix in SETTINGS_PREFIXES.items() if name not in weights.parts)
    for name, old in dataclasses.asdict(weights.settings).items():
        if old != (new := getattr(wanted, name)) and not (
            name.endswith("epochs") or name.startswith(free)
        ):
            raise Error(f"{folder}: its checkpoint has {name}={old}, and cannot go on with {new}")
    weights.settings = wanted
    return weights


def _started(start: Path | None, settings: Settings | None, changes: Mapping[str, Any]) -> Weights:
    if start is None:
        return Weights((settings or PRESETS["small"]).changed(changes))
    trained = Weights.load(start)
    weights = Weights((settings or trained.settings).changed(changes))
    weights.parts["network"] = PARTS["network"](weights.settings)
    tensors = trained.parts.state_dict()
    weights.fill({name: tensors[name] for name in tensors if name.startswith("network.")}, start)
    return weights


def train(
    data: Path | str,
    folder: Path | str,
    settings: Settings | None = None,
    changes: Mapping[str, Any] | None = None,
    *,
    seed: int | None = None,
    parts: Iterable[str] = tuple(PARTS),
    start: Path | str | None = None,
    resume: bool = False,
    most_steps: float = math.inf,
    device: str | None = None,
    quiet: bool = False,
) -> Weights:
    """Writes a checkpoint into the folder every two minutes, and the weights at the end. A new
    network begins with the weights of `start`, if given. Without settings, they are those of the
    checkpoint or of `start`, else the preset `small`."""
    data, folder, start = Path(data), Path(folder), Path(start) if start else None
    if not (folder / CHECKPOINT).exists():
        if (folder / RESULT).exists():
            raise Error(f"{folder}: it has weights but no checkpoint; name another folder")
        weights = _started(start, settings, changes or {})
        weights.seed = seed or 0
    elif not resume:
        raise Error(f"{folder}: it has a checkpoint; go on with --resume, or name another folder")
    else:
        weights = _resumed(folder, settings, changes or {})
    if seed not in (None, weights.seed):
        raise Error(f"{folder}: its checkpoint has the seed {weights.seed}, and not {seed}")
    if "network" not in parts and "network" not in weights.records:
        raise UsageError("the network must be trained before the other parts")
    pairs = Dataset(data, weights.settings)
    folder.mkdir(parents=True, exist_ok=True)
    with team.joined(device) as crew:
        steps = [record["steps"] for record in weights.records.values()]
        if not crew.agrees_on([weights.settings, weights.seed, steps, pairs.face_counts.tolist()]):
            raise Error(
                "the processes have different data or checkpoints; they must share both folders"
            )
        weights.parts.to(crew.device)
        room = Classroom(weights, pairs, crew)
        for name in PARTS:
            if name in parts and most_steps > 0:
                most_steps -= _Course(room, name, folder).run(most_steps, quiet)
        if crew.rank == 0:
            weights.save(folder / RESULT, to_resume=False)
    return weights
