"""The processes of one training, which `torchrun` starts. Each takes its share of every batch, and
all take the same steps."""

from __future__ import annotations

import os
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import torch
from torch import Tensor, distributed

from ..errors import UsageError
from .tokens import Array
from .weights import pick_device


@dataclass(frozen=True)
class Team:
    device: torch.device
    rank: int = 0
    size: int = 1

    def share(self, indices: Array) -> Array:
        return indices[self.rank :: self.size]

    def sum(self, values: Tensor) -> Tensor:
        """Over all processes, in place."""
        if self.size > 1:
            distributed.all_reduce(values)
        return values

    def agrees_on(self, facts: object) -> bool:
        checksums = torch.zeros(self.size, dtype=torch.int64, device=self.device)
        checksums[self.rank] = zlib.crc32(repr(facts).encode())
        return len(self.sum(checksums).unique()) == 1  # type: ignore[no-untyped-call]

    def means(self, gradients: Sequence[Tensor]) -> list[Tensor]:
        """By hand, since DistributedDataParallel allows no gradient penalty."""
        means = self.sum(torch.cat([each.flatten() for each in gradients])).div_(self.size)
        pieces = means.split([each.numel() for each in gradients])  # type: ignore[no-untyped-call]
        return [piece.view(each.shape) for piece, each in zip(pieces, gradients, strict=True)]


@contextmanager
def joined(device_name: str | None) -> Iterator[Team]:
    device = pick_device(device_name, int(os.environ.get("LOCAL_RANK", 0)))
    if int(os.environ.get("WORLD_SIZE", 1)) == 1:
        yield Team(device)
        return
    if device.type == "cuda":
        if device_name not in (None, "cuda"):
            raise UsageError(
                "each process needs a GPU of its own; set CUDA_VISIBLE_DEVICES instead"
            )
        torch.cuda.set_device(device)
    distributed.init_process_group("nccl" if device.type == "cuda" else "gloo")
    try:
        yield Team(device, distributed.get_rank(), distributed.get_world_size())
    finally:
        distributed.destroy_process_group()
