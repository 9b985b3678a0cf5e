"""An operation's arguments, given its box. Most are a corner, the middle or a side of that box, so
the network chooses among such anchors, and adds an offset where none fits. Each argument knows
those before it, which keeps them consistent where one shape has several descriptions."""

from __future__ import annotations

import torch
from torch import Tensor, nn

from ..sequences import ARGUMENT_COUNT
from .layers import choose, embedding, perceptron
from .measures import NEAR
from .presets import Settings
from .tokens import LEVELS, MIDDLE_LEVEL, UNUSED

SHARES = (0, 1 / 3, 1 / 2, 2 / 3, 1)  # of the way across; the thirds are for triangles
FACTORS = (1, 2 / 3**0.5, 4 / 3, 2)  # from a side to the level of a size or of a radius
CONSTANTS = (0, 37, 64, 128, 192, 219, 256, 3, 4, 5, 6, 7, 8)  # of quaternions, and prisms' sides
ANCHORS = 3 * len(SHARES) + 3 * len(FACTORS) + len(CONSTANTS)
BOX_MEASURES = 24


def anchors_of(boxes: Tensor) -> Tensor:
    """In levels."""
    low, sizes = (boxes[:, 0] + 1) * MIDDLE_LEVEL, (boxes[:, 1] - boxes[:, 0]) * MIDDLE_LEVEL
    columns = [low + share * sizes for share in SHARES] + [factor * sizes for factor in FACTORS]
    return torch.cat([*columns, boxes.new_tensor(CONSTANTS).expand(len(boxes), -1)], 1)


def box_measures(boxes: Tensor) -> Tensor:
    sizes = boxes[:, 1] - boxes[:, 0]
    logarithms, longer = torch.log(sizes + NEAR), (sizes - sizes.roll(1, 1)) / NEAR
    columns = [boxes.flatten(1), sizes, logarithms / 2 + 1, torch.tanh(longer)]
    columns += [torch.exp(-longer.abs()), torch.tanh(logarithms - logarithms.roll(1, 1))]
    return torch.cat([*columns, torch.exp(-sizes / NEAR)], 1)


def chances_of(outputs: Tensor, anchors: Tensor, levels: Tensor) -> Tensor:
    """A mixture of Cauchy's distributions, whose long tails forgive a wild miss. The offset is
    flat around 0, so that it can be nothing at all."""
    weights, offsets, spreads = outputs.split([ANCHORS, 1, 1], -1)  # type: ignore[no-untyped-call]
    spreads = 0.05 + torch.exp((spreads + 2).clamp_max(5))
    misses = (levels[..., None] - anchors - offsets * (1 + 16 * offsets.abs())) / spreads
    masses = torch.atan2(1 / spreads, 1 + misses.square() - 0.25 / spreads.square()) / torch.pi
    return (weights.softmax(-1) * masses).sum(-1)  # type: ignore[no-any-return]


class Arguments(nn.Module):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        width = settings.width
        self.start = perceptron(width + BOX_MEASURES, 2 * width, width)
        self.places = embedding(ARGUMENT_COUNT, width, 0.5)
        self.history = nn.Parameter(torch.randn(ARGUMENT_COUNT, ANCHORS + 1, width) * 0.1)
        self.hidden = nn.Sequential(nn.ReLU(), nn.Linear(width, width), nn.ReLU())
        self.outputs = nn.Parameter(torch.randn(ARGUMENT_COUNT, width, ANCHORS + 2) * 0.02)
        self.shortcut = nn.Linear(width, ARGUMENT_COUNT * (ANCHORS + 2))
        nn.init.zeros_(self.shortcut.weight)

    def forward(self, states: Tensor, boxes: Tensor, levels: Tensor) -> Tensor:
        """The mixture of each argument, given the levels before it."""
        start = self.start(torch.cat([states, box_measures(boxes)], 1))
        nearness = torch.exp(-((levels[..., None] - anchors_of(boxes)[:, None]) / 1.5).square())
        told = torch.cat([nearness, levels[..., None] / MIDDLE_LEVEL - 1], 2)
        told = torch.einsum("oak,akw->oaw", told * (levels != UNUSED)[..., None], self.history)
        hidden = self.hidden(start[:, None] + self.places.weight + told.cumsum(1) - told)
        direct: Tensor = self.shortcut(start).unflatten(1, (ARGUMENT_COUNT, -1))
        return direct + torch.einsum("oaw,awk->oak", hidden, self.outputs)

    def loss(self, states: Tensor, boxes: Tensor, levels: Tensor) -> Tensor:
        chances = chances_of(self(states, boxes, levels), anchors_of(boxes)[:, None], levels)
        return -chances[levels != UNUSED].log().sum()

    def decode(
        self,
        states: Tensor,
        boxes: Tensor,
        used: Tensor,
        temperature: float,
        random: torch.Generator | None,
    ) -> Tensor:
        levels = torch.full(used.shape, UNUSED, device=used.device)
        anchors, every = anchors_of(boxes)[:, None], torch.arange(LEVELS, device=used.device)
        for place in range(ARGUMENT_COUNT):
            chances = chances_of(self(states, boxes, levels)[:, place, None], anchors, every)
            levels[:, place] = choose(chances.log(), temperature, random).where(
                used[:, place], UNUSED
            )
        return levels
