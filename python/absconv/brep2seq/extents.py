"""The box of a primitive. It is not the box of its faces, which may be shared with a neighbour or
hidden in one. But each of its six sides is nearly always where some face ends, so it is chosen
among those places."""

from __future__ import annotations

from dataclasses import dataclass

import torch
from torch import Tensor, nn

from .batches import Batch, scatter
from .layers import choose
from .measures import NEAR
from .presets import Settings
from .tokens import LEVELS

CLUES, HIDDEN = 11, 16


@dataclass(frozen=True)
class Primitives:
    """A row for each, in one batch."""

    states: Tensor
    boxes: Tensor  # of its own faces
    owners: Tensor  # its sample
    members: Tensor  # for each of the sample's padded faces, whether it is its own


def _padded(batch: Batch, primitives: Primitives, rows: Tensor) -> Tensor:
    return batch.faces.pad(rows).index_select(0, primitives.owners)


def _places(batch: Batch, primitives: Primitives) -> Tensor:
    """All arrays here have the axes (primitive, side, axis, face, end of the face)."""
    return _padded(batch, primitives, batch["face_box"]).permute(0, 3, 1, 2)[:, None]


def _clues(batch: Batch, primitives: Primitives) -> Tensor:
    """How each end of each face lies to the primitive's own faces."""
    places, own = _places(batch, primitives), primitives.boxes[..., None, None]
    signs = places.new_tensor([-1, 1])
    outwards = signs.view(2, 1, 1, 1)
    (low, high), (own_low, own_high) = places.chunk(2, 4), own.chunk(2, 1)
    overlaps = torch.minimum(high, own_high) - torch.maximum(low, own_low)
    shares = (overlaps.clamp_min(0) + NEAR) / (own_high - own_low + NEAR)
    normals = _padded(batch, primitives, batch["face_normal"][:, :3]).mT[:, None, :, :, None]
    beyond = outwards * (places - own)
    clues = [
        torch.tanh(4 * beyond),
        torch.exp(-beyond.abs() / NEAR),
        torch.tanh(4 * outwards * (places - own.flip(1))),
        outwards * normals,
        outwards * signs,
        torch.exp((low - high) / NEAR),
        primitives.members[:, None, None, :, None].float(),
        torch.exp(overlaps.amin(2, keepdim=True).clamp_max(0) / NEAR),
        shares.roll(1, 2) * shares.roll(2, 2),
        torch.maximum(shares.roll(1, 2), shares.roll(2, 2)),
        _padded(batch, primitives, batch["face_area"]).sqrt()[:, None, None, :, None],
    ]
    return torch.stack([clue.expand_as(beyond) for clue in clues], 5)


class Extents(nn.Module):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.clues = nn.Sequential(nn.Linear(CLUES, HIDDEN), nn.ReLU())
        self.weights = nn.Linear(HIDDEN, 1, bias=False)
        self.queries = nn.Linear(settings.width, 2 * 3 * 2 * HIDDEN)
        self.keys = nn.Linear(settings.width, 3 * 2 * HIDDEN)

    def forward(self, batch: Batch, faces: Tensor, primitives: Primitives) -> Tensor:
        """For each primitive, side and axis, the log-probabilities of the faces' ends."""
        for_clues, for_keys = self.queries(primitives.states).view(-1, 2, 2, 3, HIDDEN).unbind(1)
        hidden = self.clues(_clues(batch, primitives)).flatten(3, 4)
        keys = _padded(batch, primitives, self.keys(faces)).unflatten(2, (3, 2, HIDDEN))  # type: ignore[no-untyped-call]
        scores = (hidden @ (for_clues + 4 * self.weights.weight[0])[..., None])[..., 0]
        scores = scores + torch.einsum("psah,pfaeh->psafe", for_keys, keys).flatten(3) / HIDDEN**0.5
        return scores.masked_fill(_is_padding(batch, primitives), -torch.inf).log_softmax(3)  # type: ignore[no-any-return]

    def loss(
        self, batch: Batch, faces: Tensor, primitives: Primitives, true_boxes: Tensor
    ) -> tuple[Tensor, Tensor]:
        """Also the best boxes that could be chosen."""
        places = _places(batch, primitives).flatten(3).expand(-1, 2, -1, -1)
        misses = (places - true_boxes[..., None]).abs()
        misses = misses.masked_fill(_is_padding(batch, primitives), torch.inf)
        least, nearest = misses.min(3, keepdim=True)
        right = self(batch, faces, primitives).masked_fill(misses > least + NEAR / 2, -torch.inf)
        return -right.logsumexp(3).sum(), places.gather(3, nearest)[..., 0]

    def decode(
        self,
        batch: Batch,
        faces: Tensor,
        primitives: Primitives,
        temperature: float,
        random: torch.Generator | None,
    ) -> Tensor:
        """Ends at one half level pool their chances."""
        chances = self(batch, faces, primitives).exp().flatten(0, 2)
        places = _places(batch, primitives).flatten(3).expand(-1, 2, -1, -1).flatten(0, 2)
        count = 2 * LEVELS - 1
        halves = ((places + 1) * (LEVELS - 1)).round().long().clamp(0, count - 1)
        halves = halves + count * torch.arange(len(places), device=places.device)[:, None]
        pooled, moments = (
            scatter(each.flatten(), halves.flatten(), len(places) * count).view(-1, count)
            for each in (chances, chances * places)
        )
        chosen = choose(pooled.log(), temperature, random)[:, None]
        return (moments / pooled).gather(1, chosen).view(-1, 2, 3).sort(1).values


def _is_padding(batch: Batch, primitives: Primitives) -> Tensor:
    return ~batch.faces.mask[primitives.owners].repeat_interleave(2, 1)[:, None, None]
