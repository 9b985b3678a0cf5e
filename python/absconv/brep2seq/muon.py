"""Muon (Jordan et al., 2024), which steps along the orthogonalised momentum of each matrix.
PyTorch's own works in bfloat16, which most processors only emulate."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor, nn

MOMENTUM, WEIGHT_DECAY = 0.95, 0.1
ITERATIONS, POLYNOMIAL = 5, (3.4445, -4.7750, 2.0315)
ADAM_SIZE = 0.2  # the root mean square of AdamW's steps, so that both take one rate
NARROWEST = 32


def orthogonalised(matrix: Tensor) -> Tensor:
    """With all singular values near 1, by Newton and Schulz's iteration."""
    if len(matrix) > matrix.shape[1]:
        return orthogonalised(matrix.T).T
    (a, b, c), matrix = POLYNOMIAL, matrix / matrix.norm().clamp_min(1e-12)
    for _ in range(ITERATIONS):
        gram = matrix @ matrix.T
        matrix = torch.addmm(matrix, torch.addmm(gram, gram, gram, beta=b, alpha=c), matrix, beta=a)
    return matrix


def matrices_of(module: nn.Module) -> list[nn.Parameter]:
    """Those that Muon is for: not embeddings, vectors or thin layers."""
    linear = [each for each in module.modules() if isinstance(each, nn.Linear)]
    return [each.weight for each in linear if min(each.weight.shape) >= NARROWEST]  # type: ignore[misc]


class Muon(torch.optim.Optimizer):
    def __init__(self, matrices: Iterable[nn.Parameter]) -> None:
        super().__init__(matrices, {"lr": 0.0})

    @torch.no_grad()
    def step(self, closure: Any = None) -> None:  # type: ignore[override]
        (group,) = self.param_groups
        for matrix in group["params"]:
            momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
            momentum.lerp_(matrix.grad, 1 - MOMENTUM)
            direction = orthogonalised(matrix.grad.lerp(momentum, MOMENTUM))
            matrix.mul_(1 - group["lr"] * WEIGHT_DECAY)
            matrix.sub_(direction, alpha=group["lr"] * ADAM_SIZE * max(matrix.shape) ** 0.5)
