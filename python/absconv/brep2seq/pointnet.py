"""PointNet++ (Qi et al., 2017), from a cloud to the two latent vectors, as in section 6.1."""

from __future__ import annotations

import torch
from torch import Tensor, nn

from .layers import perceptron
from .presets import Settings


def _rows(values: Tensor, chosen: Tensor) -> Tensor:
    """Of each cloud, its chosen rows."""
    starts = torch.arange(len(values), device=values.device) * values.shape[1]
    rows = chosen.flatten(1) + starts[:, None]
    return values.flatten(0, 1).index_select(0, rows.flatten()).unflatten(0, chosen.shape)  # type: ignore[no-any-return, no-untyped-call]


def farthest_points(points: Tensor, count: int) -> Tensor:
    """It starts at the one farthest from the origin, so the order of the points does not matter."""
    columns = points.mT.contiguous()
    chosen = [columns.square().sum(1).argmax(1)]
    distances = torch.full_like(columns[:, 0], torch.inf)
    while len(chosen) < count:
        latest = _rows(points, chosen[-1][:, None]).mT
        distances = torch.minimum(distances, (columns - latest).square().sum(1))
        chosen.append(distances.argmax(1))
    return _rows(points, torch.stack(chosen, 1))


class SetAbstraction(nn.Module):
    """Sums up the ball around each of fewer points."""

    def __init__(self, centres: int, neighbors: int, radius: float, *widths: int) -> None:
        super().__init__()
        self.centres, self.neighbors, self.radius = centres, neighbors, radius
        self.layers = perceptron(3 + widths[0], *widths[1:])
        self.norm = nn.LayerNorm(widths[-1])

    def forward(self, points: Tensor, features: Tensor) -> tuple[Tensor, Tensor]:
        centres = farthest_points(points, self.centres)
        count = min(self.neighbors, points.shape[1])
        distances, nearest = torch.cdist(centres, points).topk(count, largest=False)
        nearest = nearest.where(distances <= self.radius, nearest[..., :1])
        offsets = (_rows(points, nearest) - centres[:, :, None]) / self.radius
        local = self.layers(torch.cat([offsets, _rows(features, nearest)], 3))
        return centres, self.norm(local.max(2).values)


class PointNet(nn.Module):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        w, centres, neighbors = (
            settings.point_width,
            settings.point_centres,
            settings.point_neighbors,
        )
        self.fine = SetAbstraction(centres, neighbors, 0.3, 3, w, w, 2 * w)
        self.coarse = SetAbstraction(-(-centres // 4), neighbors, 0.7, 2 * w, 2 * w, 2 * w, 4 * w)
        self.whole = perceptron(3 + 4 * w, 4 * w, 8 * w)
        self.head = nn.Sequential(nn.LayerNorm(8 * w), perceptron(8 * w, 8 * w, 2 * settings.width))

    def forward(self, points: Tensor) -> Tensor:
        """From (clouds, points, 3) to (clouds, 2, width)."""
        centres, features = self.coarse(*self.fine(points, points))
        pooled = self.whole(torch.cat([4 * centres, features], 2)).max(1).values
        return self.head(pooled).unflatten(1, (2, -1))  # type: ignore[no-any-return]
