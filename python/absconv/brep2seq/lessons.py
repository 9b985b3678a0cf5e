"""What a step of training is, for each part."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import cast

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from torch.optim import AdamW, Optimizer

from . import muon
from .batches import Batch
from .dataset import Dataset
from .gan import Gan
from .network import Network
from .team import Team
from .tokens import Array
from .weights import Weights

Losses = dict[str, Tensor]

LARGEST_GRADIENT = 1.0


class Classroom:
    """What all lessons work with."""

    def __init__(self, weights: Weights, data: Dataset, team: Team) -> None:
        self.weights, self.settings, self.data, self.team = weights, weights.settings, data, team

    def batch(self, indices: Array, twins: bool = False) -> Batch:
        return Batch(self.data.samples(indices, twins), self.team.device)

    @cached_property
    def latents(self) -> Tensor:
        """Of all models, by the trained network: (models, 2, width)."""
        network = cast(Network, self.weights.parts["network"]).eval()
        found = torch.zeros(len(self.data), 2, self.settings.width, device=self.team.device)
        own = self.team.share(np.argsort(self.data.face_counts, kind="stable"))
        with torch.no_grad():
            for first in range(0, len(own), self.settings.batch):
                indices = own[first : first + self.settings.batch]
                found[indices] = torch.stack(network.encode(self.batch(indices))[0], 1)
        return self.team.sum(found)


class Lesson(ABC):
    """The attributes are its schedule."""

    epochs: int
    batch: int
    rate: float
    warmup = 0
    schedule = "linear"
    sorts_by_size = False
    is_validated = True

    def __init__(self, room: Classroom, part: nn.Module) -> None:
        self.room, self.part = room, part
        self.optimizers = self.make_optimizers()

    def make_optimizers(self) -> list[Optimizer]:
        matrices = muon.matrices_of(self.part) if self.room.settings.optimizer == "muon" else []
        taken = {id(each) for each in matrices}
        others = [each for each in self.part.parameters() if id(each) not in taken]
        adam = AdamW(others, weight_decay=0.01, fused=True)
        return [adam, muon.Muon(matrices)] if matrices else [adam]

    @abstractmethod
    def losses(self, indices: Array) -> Losses:
        """With the one to lower as `loss`."""

    def step(self, indices: Array, number: int) -> Losses:
        losses = self.losses(indices)
        self.descend(losses["loss"], *self.optimizers)
        return losses

    def descend(self, loss: Tensor, *optimizers: Optimizer) -> None:
        """A gradient that is not finite is not followed."""
        parameters = [each for one in optimizers for each in one.param_groups[0]["params"]]
        gradients = torch.autograd.grad(loss, parameters, materialize_grads=True)
        for each, gradient in zip(parameters, self.room.team.means(gradients), strict=True):
            each.grad = gradient
        if nn.utils.clip_grad_norm_(parameters, LARGEST_GRADIENT).isfinite():
            for optimizer in optimizers:
                optimizer.step()


class NetworkLesson(Lesson):
    sorts_by_size = True

    def __init__(self, room: Classroom, part: nn.Module) -> None:
        super().__init__(room, part)
        own = room.settings
        self.epochs, self.batch, self.rate = own.epochs, own.batch, own.rate
        self.warmup, self.schedule = own.warmup, own.schedule

    def losses(self, indices: Array) -> Losses:
        batches = self.room.batch(indices, twins=True), self.room.batch(indices)
        if self.part.training and self.room.settings.turn_grids:
            for batch in batches:
                batch.turn_grids()
        return cast(Network, self.part).losses(*batches)


class GeneratorLesson(Lesson):
    batch, rate, is_validated = 256, 1e-3, False
    CRITIC_STEPS = 3

    def __init__(self, room: Classroom, part: nn.Module) -> None:
        super().__init__(room, part)
        self.epochs = room.settings.generator_epochs

    @property
    def gan(self) -> Gan:
        return cast(Gan, self.part)

    def make_optimizers(self) -> list[Optimizer]:
        sides = self.gan.critic, self.gan.generators
        return [
            AdamW(each.parameters(), betas=(0.5, 0.9), weight_decay=0, fused=True) for each in sides
        ]

    def losses(self, indices: Array) -> Losses:
        return self.gan.critic_losses(self.room.latents[indices])

    def step(self, indices: Array, number: int) -> Losses:
        if number == 0:
            self.gan.fit_scale(self.room.latents[: len(self.room.data.training)])
        losses = self.losses(indices)
        self.descend(losses["loss"], self.optimizers[0])
        if number % self.CRITIC_STEPS == 0:
            self.descend(self.gan.generator_loss(len(indices)), self.optimizers[1])
        return losses


class PointLesson(Lesson):
    batch, rate, warmup = 32, 2e-3, 100

    def __init__(self, room: Classroom, part: nn.Module) -> None:
        super().__init__(room, part)
        self.epochs = room.settings.point_epochs

    def losses(self, indices: Array) -> Losses:
        targets = self.room.latents[indices]
        clouds = np.stack([sample["point"] for sample in self.room.data.samples(indices)])
        return {
            "loss": functional.mse_loss(self.part(torch.from_numpy(clouds).to(targets)), targets)
        }


LESSONS: dict[str, type[Lesson]] = {
    "network": NetworkLesson,
    "generator": GeneratorLesson,
    "points": PointLesson,
}
