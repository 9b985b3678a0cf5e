"""The parts that the networks share."""

from __future__ import annotations

import itertools

import torch
from torch import Tensor, nn
from torch.nn import functional

from .batches import Rows
from .presets import Settings


def perceptron(*widths: int, activation: type[nn.Module] = nn.ReLU) -> nn.Sequential:
    pairs = [(nn.Linear(a, b), activation()) for a, b in itertools.pairwise(widths)]
    return nn.Sequential(*[layer for pair in pairs for layer in pair][:-1])


def embedding(count: int, width: int, spread: float = 0.1) -> nn.Embedding:
    """Small at first, so that it does not drown what it is added to."""
    layer = nn.Embedding(count, width)
    nn.init.normal_(layer.weight, std=spread)
    return layer


def choose(scores: Tensor, temperature: float, random: torch.Generator | None) -> Tensor:
    """Along the last axis: the best, or above a temperature of 0 a draw from the softmax."""
    if temperature == 0:
        return scores.argmax(-1)
    uniform = torch.rand(scores.shape, generator=random).clamp_min(1e-20).to(scores.device)
    return (scores / temperature - (-uniform.log()).log()).argmax(-1)


class Block(nn.Module):
    """Equations 13 to 15."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        width = settings.width
        self.heads = settings.heads
        self.project = nn.Sequential(nn.LayerNorm(width), nn.Linear(width, 3 * width))
        self.merge = nn.Linear(width, width)
        self.feed = nn.Sequential(
            nn.LayerNorm(width), perceptron(width, settings.feedforward, width)
        )
        self.dropout = nn.Dropout(settings.dropout)

    def forward(self, states: Tensor, rows: Rows, bias: Tensor) -> Tensor:
        projected = rows.pad(self.project(states)).unflatten(2, (3, self.heads, -1))  # type: ignore[no-untyped-call]
        queries, keys, values = projected.permute(2, 0, 3, 1, 4)
        attended = functional.scaled_dot_product_attention(queries, keys, values, bias)
        states = states + self.dropout(self.merge(rows.unpad(attended.transpose(1, 2).flatten(2))))
        return states + self.dropout(self.feed(states))  # type: ignore[no-any-return]


class Transformer(nn.Module):
    """Each row attends to those of its sample. `bias` is (samples, heads, rows, rows). With
    `is_conditioned`, each layer gets a vector of each sample: that is what attending to one is."""

    def __init__(self, settings: Settings, layers: int, is_conditioned: bool = False) -> None:
        super().__init__()
        width = settings.width
        self.blocks = nn.ModuleList(Block(settings) for _ in range(layers))
        self.conditions = nn.ModuleList(
            nn.Linear(width, width) for _ in range(layers * is_conditioned)
        )
        self.norm = nn.LayerNorm(width)

    def forward(
        self, states: Tensor, rows: Rows, bias: Tensor | None = None, given: Tensor | None = None
    ) -> Tensor:
        blind = states.new_zeros(rows.mask.shape).masked_fill(~rows.mask, -torch.inf)[:, None, None]
        bias = blind if bias is None else bias + blind
        for block, condition in itertools.zip_longest(self.blocks, self.conditions):
            if condition is not None:
                states = states + condition(given).index_select(0, rows.owner)
            states = block(states, rows, bias)
        return self.norm(states)  # type: ignore[no-any-return]
