"""Answers that need no network: sequences out of the training data."""

from __future__ import annotations

import json
from collections import defaultdict
from functools import cached_property

import numpy as np
import torch
from torch import Tensor

from ..model import Model
from ..sequences import sequence_of
from . import samples, tokens
from .dataset import Dataset
from .targets import Target

PROBES_A_SIDE, SHORTLIST = 6, 64


def _signature(cloud: Tensor) -> Tensor:
    """The distances from a lattice of probes to the cloud."""
    steps = torch.linspace(-0.85, 0.85, PROBES_A_SIDE)
    return torch.cdist(torch.cartesian_prod(steps, steps, steps), cloud).amin(1)


def _chamfer(a: Tensor, b: Tensor) -> float:
    distances = torch.cdist(a, b)
    return float(distances.amin(0).square().mean() + distances.amin(1).square().mean())


class Baselines:
    def __init__(self, data: Dataset) -> None:
        self.data = data

    def sequence(self, index: int) -> tokens.Sequence:
        sample = self.data.sample(index)
        return tokens.to_sequence(sample["operation_type"], sample["operation_levels"])

    def _cloud(self, index: int) -> Tensor:
        return torch.tensor(self.data.sample(index)["point"], dtype=torch.float32)

    @cached_property
    def _signatures(self) -> Tensor:
        signatures = torch.empty(len(self.data.training), PROBES_A_SIDE**3)
        for index in self.data.training:
            signatures[index] = _signature(self._cloud(index))
        return signatures

    @cached_property
    def commonest(self) -> tokens.Sequence:
        """Hardly two sequences are the same. So it is that of the most typical shape, among the
        models with the commonest list of operations."""
        alike = defaultdict(list)
        for index in self.data.training:
            alike[self.data.sample(index)["operation_type"].tobytes()].append(index)
        members = max(alike.values(), key=len)
        distances = (self._signatures[members] - self._signatures.mean(0)).norm(dim=1)
        return self.sequence(members[int(distances.argmin())])

    def nearest(self, target: Target, count: int) -> list[tokens.Sequence]:
        """By Chamfer distance, among the 64 with the nearest signatures."""
        cloud = torch.from_numpy(samples.points_of(target.normalized))
        shortlist = (self._signatures - _signature(cloud)).norm(dim=1).argsort()[:SHORTLIST]
        ranked = sorted(shortlist.tolist(), key=lambda i: _chamfer(cloud, self._cloud(i)))
        return [self.sequence(index) for index in ranked[:count]]

    @cached_property
    def _known(self) -> set[int]:
        return {hash(json.dumps(self.sequence(index))) for index in self.data.training}

    def has(self, model: Model) -> bool:
        is_built = "sequence" in model.properties
        return is_built and hash(json.dumps(sequence_of(model))) in self._known

    def draw(self, count: int, seed: int) -> list[tokens.Sequence]:
        indices = np.random.default_rng(seed).permutation(len(self.data.training))[:count]
        return [self.sequence(index) for index in indices]
