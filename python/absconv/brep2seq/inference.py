"""What a trained Brep2Seq does: sections 5.3, 5.4 and 6."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import cast

import torch
from torch import nn

from .. import metrics
from .._brep2seq_command import DECODERS
from ..errors import Error, UsageError
from ..model import Model
from ..plugins import PathLike
from . import samples, search
from .batches import Batch
from .gan import Gan
from .group_decoder import GroupDecoder
from .grouping import cluster
from .network import Latents, Network
from .search import Candidate, Search
from .targets import Target
from .tokens import Sequence
from .weights import INCLUDED, Weights, pick_device

CANDIDATES, DECODED_AT_ONCE = 8, 256

THRESHOLDS = (0.0, -1.5, 1.5)  # of the affinity at which groups of faces are joined
GROUP_TEMPERATURE, LATENT_TEMPERATURE = 0.7, 0.3
DRAWS_PER_CANDIDATE = 3  # since a network that is sure draws the same again


@dataclass(frozen=True)
class Reconstruction:
    sequence: Sequence  # in levels, with the placement that takes it onto the input
    model: Model | None  # in the input's place; None if no candidate could be built
    fault: str | None  # None if it is valid
    iou: float | None
    chamfer: float | None
    tried: int  # how many sequences were built, or failed to be

    @staticmethod
    def of(target: Target, done: Search) -> Reconstruction:
        best = done.best
        model = target.place(best.model) if best.model else None
        scores = (
            metrics.evaluate(model, target.model, with_="iou+chamfer", threads=1) if model else {}
        )
        closeness = scores.get("iou"), scores.get("chamfer")
        sequence = best.sequence | {"placement": target.placement}
        return Reconstruction(sequence, model, best.fault, *closeness, len(done.tried))


class Brep2Seq:
    """With the weights of a file or of a training's folder; by default, the included ones.

    `candidates` is how many sequences are proposed for one result. With 1, the likeliest is taken
    as it is, as in the paper. The same seed gives the same results."""

    def __init__(
        self, weights: PathLike | None = None, *, device: str | None = None, seed: int = 0
    ) -> None:
        self.path = INCLUDED if weights is None else Path(os.fsdecode(weights))
        self.weights, self.device, self.seed = Weights.load(self.path), pick_device(device), seed
        self.weights.parts.to(self.device).eval().requires_grad_(False)
        self.network = cast(Network, self._part("network"))

    def _part(self, name: str) -> nn.Module:
        if name not in self.weights.parts:
            raise Error(f"{self.path}: its part {name!r} is not trained")
        return self.weights.parts[name]

    def _random(self) -> torch.Generator:
        return torch.Generator().manual_seed(self.seed)

    @property
    def decoders(self) -> list[str]:
        """Those that these weights have, the best first."""
        has = {"groups": self.network.group_decoder, "points": "points" in self.weights.parts}
        return [name for name in DECODERS if has.get(name, True)]

    def check_decoder(self, name: str) -> None:
        if name not in DECODERS:
            raise UsageError(f"the decoder is one of {', '.join(DECODERS)}; not {name!r}")
        if name not in self.decoders:
            raise Error(f"{self.path}: its decoders are {' and '.join(self.decoders)}, not {name}")

    # --- Proposing ---

    def _batch(self, target: Target) -> Batch:
        return Batch([samples.describe(target.normalized, self.weights.settings)], self.device)

    def _encode(self, target: Target, from_points: bool) -> Latents:
        if not from_points and target.model.has_brep:
            return self.network.encode(self._batch(target))[0]
        points = torch.from_numpy(samples.points_of(target.normalized)).to(self.device)
        return Latents(*self._part("points")(points[None]).unbind(1))

    def encode(self, model: Model, *, from_points: bool = False) -> Latents:
        """A mesh or a cloud always goes through PointNet++."""
        return self._encode(Target(model), from_points)

    def _from_latents(self, latents: Latents, count: int) -> list[Sequence]:
        """The likeliest, and then draws."""
        decode = self.network.decoder.decode
        drawn = decode(latents.sum.expand(count, -1), LATENT_TEMPERATURE, self._random())
        return decode(latents.sum) + drawn[1:]

    def _from_groups(self, target: Target, count: int) -> list[Sequence]:
        """The likeliest for each way to group the faces, and then draws."""
        decoder = cast(GroupDecoder, self.network.group_decoder)
        batch, random = self._batch(target), self._random()
        faces = self.network.encode(batch)[1]
        affinities = decoder.grouping.affinities(batch, faces)
        groupings = [cluster(affinities, threshold) for threshold in THRESHOLDS]
        found: list[Sequence] = []
        for draw in range(DRAWS_PER_CANDIDATE * count):
            temperature = 0 if draw < len(groupings) else GROUP_TEMPERATURE
            sequence = decoder.decode(
                batch, faces, groupings[draw % len(groupings)], temperature, random
            )
            found += [] if sequence in found else [sequence]
            if len(found) == count:
                break
        return found

    def plan(self, target: Target, candidates: int, decoder: str | None = None) -> Search:
        """A search that is ready to run."""
        if candidates < 1:
            raise UsageError(f"there must be at least 1 candidate, not {candidates}")
        if decoder is None:
            decoder = self.decoders[0] if target.model.has_brep else "points"
        self.check_decoder(decoder)
        if decoder == "groups":
            proposed = self._from_groups(target, candidates)
        else:
            proposed = self._from_latents(self._encode(target, decoder == "points"), candidates)
        return Search(proposed, target.closeness, repairs=candidates > 1)

    # --- Results ---

    def reconstruct(
        self, model: Model, *, candidates: int = CANDIDATES, decoder: str | None = None
    ) -> Reconstruction:
        """The valid candidate that is closest to the model."""
        target = Target(model)
        planned = self.plan(target, candidates, decoder)
        search.run([planned])
        return Reconstruction.of(target, planned)

    def recognize(self, model: Model, reconstruction: Reconstruction | None = None) -> Model:
        """The model with the face attributes `operation` and `operation_index`, by which its
        reconstruction made the nearest faces, and `vote_share`."""
        if not model.has_brep:
            raise Error("it has no B-rep, and so no faces to label")
        found = reconstruction or self.reconstruct(model)
        if found.model is None:
            raise Error(f"no sequence could be built: {found.fault}")
        return metrics.transfer_labels(model, found.model)

    def decode(self, latents: Latents, *, repair: bool = True) -> list[Candidate]:
        """For each row, the likeliest sequence and its solid, in the cube of the levels. With
        `repair`, operations are left out until it is valid."""
        found = []
        for some in latents.sum.split(DECODED_AT_ONCE):  # type: ignore[no-untyped-call]
            found += search.run_each(self.network.decoder.decode(some), repair)
        return found

    def interpolate(self, first: Model, last: Model, steps: int) -> Latents:
        """Evenly, with both ends."""
        shares = torch.linspace(0, 1, steps, device=self.device)[:, None]
        ends = zip(self.encode(first), self.encode(last), strict=True)
        return Latents(*(a.lerp(b, shares) for a, b in ends))

    def swap(self, first: Model, second: Model) -> Latents:
        """Each one's primitives with the other's features."""
        a, b = self.encode(first), self.encode(second)
        return Latents(torch.cat([a.primitives, b.primitives]), torch.cat([b.features, a.features]))

    def generate(self, count: int, *, like: Model | None = None) -> Latents:
        """With `like`, new features on that model's primitives."""
        given = None if like is None else self.encode(like)
        return cast(Gan, self._part("generator")).generate(count, self._random(), given)
