"""Trains a small network to estimate normals, and compares it with a plane fit.

    python examples/normals.py FOLDER

Every fifth model of the folder is kept out of the training, for the test. The measure is that of
"Better STEP": the share of points whose normal, whatever its sign, is within an angle of the truth.
"""

import argparse
from collections.abc import Callable
from functools import partial

import torch
from torch import Tensor, nn
from torch.utils.data import DataLoader, Subset

from absconv.torch import Item, PointCloudDataset

NEIGHBOURS, PATCHES, BATCH = 24, 512, 128
ANGLES = (5, 10, 30)

Patches = tuple[Tensor, Tensor]


def cut_patches(item: Item) -> Patches:
    """The neighbours of some points, nearest first and in a unit ball, and the true normals."""
    points = item["points"]
    centres = points[:PATCHES]  # they come shuffled
    distances, nearest = torch.cdist(centres, points).topk(NEIGHBOURS, largest=False)
    return (points[nearest] - centres[:, None]) / distances[:, -1:, None], item["normals"][:PATCHES]


def fit_axes(patches: Tensor, weights: Tensor | float = 1) -> Tensor:
    """As columns, the first of which is the normal of the best plane through the origin."""
    axes: Tensor = torch.linalg.eigh((weights * patches).mT @ patches).eigenvectors
    return axes


def fit_plane(patches: Tensor, neighbours: int = NEIGHBOURS) -> Tensor:
    near = patches[:, :neighbours]
    return fit_axes(near - near.mean(1, keepdim=True))[..., 0]


def layers(*widths: int) -> nn.Sequential:
    pairs = zip(widths, widths[1:], strict=False)
    return nn.Sequential(*(step for pair in pairs for step in (nn.Linear(*pair), nn.ReLU())))


class Estimator(nn.Module):
    """Learns which neighbours are on the point's own face, and fits a plane to those. It sees them
    in the axes of a plain fit, so it need not learn every rotation."""

    def __init__(self) -> None:
        super().__init__()
        self.describe = layers(4, 32, 64)
        self.weigh = nn.Sequential(layers(128, 64), nn.Linear(64, 1))

    def forward(self, patches: Tensor) -> Tensor:
        turned = patches @ fit_axes(patches)
        own = self.describe(torch.cat([turned, turned.norm(dim=2, keepdim=True)], 2))
        whole = own.amax(1, keepdim=True).expand_as(own)
        weights = self.weigh(torch.cat([own, whole], 2)).sigmoid()
        return fit_axes(patches, weights + 1e-4)[..., 0]


def sines(estimates: Tensor, normals: Tensor) -> Tensor:
    return (estimates.cross(normals, dim=1).square().sum(1) + 1e-8).sqrt()


def join(items: list[Patches]) -> Patches:
    return torch.cat([item[0] for item in items]), torch.cat([item[1] for item in items])


def train(network: Estimator, loader: DataLoader[Patches], epochs: int) -> None:
    optimizer = torch.optim.Adam(network.parameters(), 2e-3)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, epochs)
    for epoch in range(epochs):
        losses = []
        for patches, normals in loader:  # new points each time
            for chosen in torch.split(torch.randperm(len(patches)), BATCH):
                loss = sines(network(patches[chosen]), normals[chosen]).mean()
                optimizer.zero_grad()
                torch.autograd.backward(loss)
                nn.utils.clip_grad_norm_(network.parameters(), 1)
                optimizer.step()
                losses.append(loss.item())
        schedule.step()
        print(f"epoch {epoch + 1}: loss {sum(losses) / len(losses):.4f}", flush=True)


@torch.no_grad()
def report(name: str, estimate: Callable[[Tensor], Tensor], test: list[Patches]) -> None:
    errors = torch.cat([sines(estimate(patches), normals) for patches, normals in test])
    degrees = errors.clamp(max=1).asin().rad2deg()
    print(f"{name:<26}", *(f"{(degrees < angle).float().mean():8.1%}" for angle in ANGLES))


def main() -> None:
    parser = argparse.ArgumentParser(description="Trains and tests an estimator of normals.")
    parser.add_argument("folder", help="at least five models, best as HDF5")
    parser.add_argument("--epochs", type=int, default=20)
    parser.add_argument("--points", type=int, default=8000, help="on each model")
    parser.add_argument("--workers", type=int, default=0, help="processes that draw points")
    given = parser.parse_args()
    torch.manual_seed(0)
    models = PointCloudDataset(given.folder, given.points, cache=True, transform=cut_patches)
    if len(models) < 5:
        parser.error(f"{given.folder} has only {len(models)} models")
    seen = Subset(models, [i for i in range(len(models)) if i % 5 != 4])
    workers = {"num_workers": given.workers, "persistent_workers": given.workers > 0}
    network = Estimator()
    train(network, DataLoader(seen, 8, shuffle=True, collate_fn=join, **workers), given.epochs)

    test = [models[i] for i in range(4, len(models), 5)]
    print(f"{f'{len(test)} unseen models':<26}", *(f"{f'< {angle}°':>8}" for angle in ANGLES))
    for count in (6, 12, NEIGHBOURS):
        report(f"plane fit, {count} neighbours", partial(fit_plane, neighbours=count), test)
    report(f"network, {NEIGHBOURS} neighbours", network, test)


if __name__ == "__main__":
    main()
