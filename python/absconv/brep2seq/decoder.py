"""The sequence decoder of section 4.1.2, which fills all places at once from one latent vector."""

from __future__ import annotations

import torch
from torch import Tensor, nn

from ..sequences import ARGUMENT_COUNT
from . import tokens
from .batches import Rows
from .layers import Transformer, choose, embedding
from .presets import Settings
from .tokens import END, FIRST_FEATURE, LEVELS, PLACES, PRIMITIVE_PLACES


class LevelScores(nn.Module):
    """The linear layer FC(d, 11 x 257). With a rank, it is the product of two, and the second
    starts as waves, so that neighbouring levels learn from one another."""

    def __init__(self, width: int, rank: int) -> None:
        super().__init__()
        self.project = nn.Linear(width, ARGUMENT_COUNT * (rank or LEVELS))
        self.spread: nn.Module = nn.Identity()
        if rank:
            self.spread = spread = nn.Linear(rank, LEVELS, bias=False)
            orders = torch.arange(1, rank + 1)
            waves = torch.cos(torch.linspace(0, torch.pi, LEVELS)[:, None] * orders)
            spread.weight.data = waves / orders.sqrt()
        self.bias = nn.Parameter(torch.zeros(ARGUMENT_COUNT, LEVELS))

    def forward(self, states: Tensor) -> Tensor:
        scores: Tensor = self.spread(self.project(states).unflatten(-1, (ARGUMENT_COUNT, -1)))
        return scores + self.bias


class Decoder(nn.Module):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.places = embedding(PLACES, settings.width, 1.0)
        self.transformer = Transformer(settings, settings.decoder_layers, is_conditioned=True)
        self.types = nn.Linear(settings.width, END + 1)
        self.levels = LevelScores(settings.width, settings.level_rank)

    def forward(self, latents: Tensor) -> Tensor:
        """A state for each sample and place, from which `types` and `levels` make scores."""
        rows = Rows(torch.full((len(latents),), PLACES, device=latents.device))
        states: Tensor = self.transformer(self.places(rows.place), rows, given=latents)
        return states.unflatten(0, (-1, PLACES))  # type: ignore[no-any-return, no-untyped-call]

    def decode(
        self, latents: Tensor, temperature: float = 0, random: torch.Generator | None = None
    ) -> list[tokens.Sequence]:
        states = self(latents)
        scores = self.types(states)
        scores[:, :PRIMITIVE_PLACES, FIRST_FEATURE:END] = -torch.inf
        scores[:, PRIMITIVE_PLACES:, :FIRST_FEATURE] = -torch.inf
        scores[:, 0, END] = -torch.inf
        types = choose(scores, temperature, random)
        lists = (types != END).split([PRIMITIVE_PLACES, tokens.FEATURE_PLACES], 1)  # type: ignore[no-untyped-call]
        kept = torch.cat([each.cumprod(1) for each in lists], 1).bool()
        levels = choose(self.levels(states[kept]), temperature, random)
        counts = kept.sum(1).tolist()
        of_types, of_levels = (each.cpu().split(counts) for each in (types[kept], levels))  # type: ignore[no-untyped-call]
        return [
            tokens.to_sequence(own_types.numpy(), own_levels.numpy())
            for own_types, own_levels in zip(of_types, of_levels, strict=True)
        ]
