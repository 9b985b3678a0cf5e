"""The losses of section 4.2, for each model of a batch and not for all together."""

from __future__ import annotations

import torch
from torch import Tensor, nn
from torch.nn import functional

from .tokens import END, PRIMITIVE_PLACES, UNUSED

FEATURE_WEIGHT, DIFFERENCE_WEIGHT, SIMILARITY_WEIGHT = 2.0, 0.25, 0.25  # lambda, beta and gamma
KERNEL_WIDTHS = (1.0, 2.0, 4.0, 8.0, 16.0)


def reconstruction(
    type_scores: Tensor, level_scores: Tensor, types: Tensor, levels: Tensor
) -> Tensor:
    """Equations 19 to 21. `level_scores` has a row for each place that is not the end. As in
    DeepCAD, arguments that an operation lacks cost nothing."""
    is_feature = torch.arange(types.shape[1], device=types.device) >= PRIMITIVE_PLACES
    weights = torch.where(is_feature, FEATURE_WEIGHT, 1.0).expand_as(types)
    of_types = functional.cross_entropy(
        type_scores.flatten(0, 1), types.flatten(), reduction="none"
    ).view_as(types)
    used = types != END
    of_levels = functional.cross_entropy(
        level_scores.flatten(0, 1), levels[used].flatten(), ignore_index=UNUSED, reduction="none"
    ).view(level_scores.shape[:2])
    return ((weights * of_types).sum() + weights[used] @ of_levels.sum(1)) / len(types)


def difference(plain_p: Tensor, plain_f: Tensor, full_p: Tensor, full_f: Tensor) -> Tensor:
    """Equation 24, for the two latent vectors of twins and of models. They are first centred and
    given length 1, as by Bousmalis et al. (2016); else shrinking them would be the cheapest way."""
    sp, sf, tp, tf = (
        functional.normalize(each - each.mean(0), dim=1)
        for each in (plain_p, plain_f, full_p, full_f)
    )
    products = torch.stack([sf.T @ tf, sp.T @ sf, tp.T @ tf])
    return products.square().sum() / len(sp)


def mmd(plain: Tensor, full: Tensor, widths: tuple[float, ...] = KERNEL_WIDTHS) -> Tensor:
    """Equation 22, with the mean of Gaussian kernels."""

    def kernel(a: Tensor, b: Tensor) -> Tensor:
        squares = (a[:, None] - b).square().sum(2)
        return torch.stack([torch.exp(-squares / (2 * width**2)) for width in widths]).mean()

    return kernel(plain, plain) - 2 * kernel(plain, full) + kernel(full, full)


def reverse_gradient(values: Tensor) -> Tensor:
    return 2 * values.detach() - values


def dann(discriminator: nn.Module, plain: Tensor, full: Tensor) -> Tensor:
    """Equation 23, negated. The discriminator, which gives logits, lowers this; the encoder gets
    the reversed gradient, and raises it."""
    of_plain, of_full = (discriminator(reverse_gradient(each)) for each in (plain, full))
    return -(functional.logsigmoid(of_plain) + functional.logsigmoid(-of_full)).mean()
