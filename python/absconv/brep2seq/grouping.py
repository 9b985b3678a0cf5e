"""Which faces one operation has made."""

from __future__ import annotations

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from . import measures, tokens
from .batches import Batch
from .layers import perceptron
from .presets import Settings
from .tokens import Array

PAIR_WEIGHT = 0.3  # there are many more pairs than faces
SUREST = 6.0  # no one pair may outvote the others by more


class Grouping(nn.Module):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        width = settings.pair_width
        self.types = nn.Linear(settings.width, tokens.END)
        self.sides = nn.Linear(settings.width, 2 * width)
        self.relations = nn.Linear(measures.RELATIONS, width)
        self.score = nn.Sequential(nn.ReLU(), perceptron(width, width, 1))

    def forward(self, batch: Batch, faces: Tensor) -> tuple[Tensor, Tensor]:
        """The rows of the pairs (i, j) with i < j, and for each the logit that they belong
        together."""
        rows = (batch.pairs.first < batch.pairs.second).nonzero()[:, 0]
        sides = self.sides(faces)
        (a, u), (b, v) = (
            sides.index_select(0, ends[rows]).chunk(2, 1)
            for ends in (batch.pairs.first, batch.pairs.second)
        )
        return rows, self.score(a + b + u * v + self.relations(batch["pair_relations"][rows]))[:, 0]

    def loss(self, batch: Batch, faces: Tensor) -> Tensor:
        makers = batch["face_operation"]
        rows, logits = self(batch, faces)
        together = makers[batch.pairs.first[rows]] == makers[batch.pairs.second[rows]]
        of_pairs = functional.binary_cross_entropy_with_logits(
            logits, together.float(), reduction="sum"
        )
        of_types = functional.cross_entropy(
            self.types(faces), batch["operation_type"][makers], reduction="sum"
        )
        return (PAIR_WEIGHT * of_pairs + of_types) / batch.size

    def affinities(self, batch: Batch, faces: Tensor) -> Array:
        """Of a batch of one sample, as a symmetric matrix."""
        rows, logits = self(batch, faces)
        upper = faces.new_zeros(len(faces) ** 2).index_copy(0, rows, logits).view(len(faces), -1)
        return torch.clamp(upper + upper.T, -SUREST, SUREST).cpu().numpy()


def cluster(affinities: Array, threshold: float = 0) -> Array:
    """A group for each face. The two groups with the highest mean affinity are joined, for as long
    as that is above the threshold."""
    means = affinities.astype(float)
    np.fill_diagonal(means, -np.inf)
    groups, sizes = np.arange(len(means)), np.ones(len(means))
    while means.max() > threshold:
        kept, joined = np.unravel_index(means.argmax(), means.shape)
        both = sizes[kept] + sizes[joined]
        means[kept] = means[:, kept] = (
            means[kept] * sizes[kept] + means[joined] * sizes[joined]
        ) / both
        means[joined] = means[:, joined] = -np.inf
        groups[groups == joined], sizes[kept] = kept, both
    return np.unique(groups, return_inverse=True)[1]
