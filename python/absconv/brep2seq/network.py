"""The hierarchical network of section 4.1: an encoder for primitives, one for features, and the
decoder of their sum."""

from __future__ import annotations

from typing import NamedTuple

from torch import Tensor, nn

from . import losses
from .batches import Batch
from .decoder import Decoder
from .encoder import Encoder
from .group_decoder import GroupDecoder
from .layers import perceptron
from .presets import Settings
from .tokens import END


class Latents(NamedTuple):
    """A row for each model."""

    primitives: Tensor
    features: Tensor

    @property
    def sum(self) -> Tensor:
        return self.primitives + self.features


class Network(nn.Module):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.settings = settings
        self.primitive_encoder = Encoder(settings)
        self.feature_encoder = Encoder(settings)
        self.decoder = Decoder(settings)
        self.group_decoder = GroupDecoder(settings) if settings.group_weight else None
        self.discriminator = (
            perceptron(settings.width, settings.width, 1) if settings.similarity == "dann" else None
        )

    def encode(self, batch: Batch) -> tuple[Latents, Tensor]:
        """Also the states of the faces."""
        primitives, primitive_faces = self.primitive_encoder(batch)
        features, feature_faces = self.feature_encoder(batch)
        return Latents(primitives, features), primitive_faces + feature_faces

    def _decoding_losses(self, batch: Batch, latents: Latents, faces: Tensor) -> dict[str, Tensor]:
        types, levels = batch.padded_sequences()
        states = self.decoder(latents.sum)
        scores = self.decoder.types(states), self.decoder.levels(states[types != END])
        found = {"reconstruction": losses.reconstruction(*scores, types, levels)}
        return found | (self.group_decoder.losses(batch, faces) if self.group_decoder else {})

    def losses(self, twins: Batch, models: Batch) -> dict[str, Tensor]:
        """Equation 18 as `loss`, and its terms."""
        (plain, plain_faces), (full, full_faces) = self.encode(twins), self.encode(models)
        of_twins = self._decoding_losses(twins, plain, plain_faces)
        of_models = self._decoding_losses(models, full, full_faces)
        terms = {name: of_twins[name] + of_models[name] for name in of_models}
        terms["difference"] = losses.difference(*plain, *full)
        terms["similarity"] = (
            losses.mmd(plain.primitives, full.primitives)
            if self.discriminator is None
            else losses.dann(self.discriminator, plain.primitives, full.primitives)
        )
        weights = {
            "reconstruction": 1.0,
            "difference": losses.DIFFERENCE_WEIGHT,
            "similarity": losses.SIMILARITY_WEIGHT,
        }
        weighted = [
            term * weights.get(name, self.settings.group_weight) for name, term in terms.items()
        ]
        return {"loss": sum(weighted[1:], weighted[0])} | terms
