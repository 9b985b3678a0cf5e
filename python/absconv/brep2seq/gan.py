"""The Wasserstein GAN of section 4.3, in the latent space."""

from __future__ import annotations

import torch
from torch import Tensor, nn

from .layers import perceptron
from .network import Latents
from .presets import Settings

NOISE, HIDDEN_LAYERS, PENALTY_WEIGHT = 64, 4, 10.0


def _perceptron(inputs: int, outputs: int, settings: Settings) -> nn.Sequential:
    """With PyTorch's own first weights, hardly any noise would come through five layers."""
    hidden = [settings.generator_width] * HIDDEN_LAYERS
    layers = perceptron(inputs, *hidden, outputs, activation=nn.LeakyReLU)
    for layer in layers:
        if isinstance(layer, nn.Linear):
            nn.init.kaiming_normal_(layer.weight)
            nn.init.zeros_(layer.bias)
    return layers


class Gan(nn.Module):
    """It works on both latent vectors side by side, standardised. The paper's critic sees only
    their sum, which would leave it open what the first generator's share is."""

    mean: Tensor
    spread: Tensor

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        width = settings.width
        self.generators = nn.ModuleList(
            [_perceptron(NOISE, width, settings), _perceptron(width + NOISE, width, settings)]
        )
        self.critic = _perceptron(2 * width, 1, settings)
        self.register_buffer("mean", torch.zeros(2, width))
        self.register_buffer("spread", torch.ones(2, width))

    def fit_scale(self, real: Tensor) -> None:
        """To latent vectors of the shape (models, 2, width)."""
        self.mean, self.spread = real.mean(0), real.std(0, correction=0).clamp_min(1e-3)

    def _draw(
        self, count: int, random: torch.Generator | None, first: Tensor | None = None
    ) -> Tensor:
        """Equations 25 and 26."""
        noise = torch.randn(2, count, NOISE, generator=random).to(self.mean.device)
        first = self.generators[0](noise[0]) if first is None else first.expand(count, -1)
        return torch.cat([first, self.generators[1](torch.cat([first, noise[1]], 1))], 1)

    def generate(self, count: int, random: torch.Generator, like: Latents | None = None) -> Latents:
        """With `like`, only the features are new."""
        first = None if like is None else (like.primitives - self.mean[0]) / self.spread[0]
        drawn = self._draw(count, random, first).view(count, 2, -1)
        return Latents(*(drawn * self.spread + self.mean).unbind(1))

    def critic_losses(self, real: Tensor) -> dict[str, Tensor]:
        """With the gradient penalty of Gulrajani et al. (2017)."""
        real = ((real - self.mean) / self.spread).flatten(1)
        with torch.no_grad():
            fake = self._draw(len(real), None)
        between = real.lerp(fake, torch.rand(len(real), 1).to(real.device)).requires_grad_()
        (slopes,) = torch.autograd.grad(self.critic(between).sum(), between, create_graph=True)
        penalty = (slopes.norm(dim=1) - 1).square().mean()
        distance = self.critic(real).mean() - self.critic(fake).mean()
        return {"loss": PENALTY_WEIGHT * penalty - distance, "distance": distance}

    def generator_loss(self, count: int) -> Tensor:
        return -self.critic(self._draw(count, None)).mean()  # type: ignore[no-any-return]
