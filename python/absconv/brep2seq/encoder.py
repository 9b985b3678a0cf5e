"""The graph transformer of section 4.1.1."""

from __future__ import annotations

import itertools

import torch
from torch import Tensor, nn
from torch.nn import functional

from . import measures, samples
from .batches import Batch, Rows, scatter
from .layers import Transformer, embedding, perceptron
from .presets import Settings

GRID_CHANNELS, EDGE_CHANNELS, NORMAL_CHANNELS = 7, 12, 6


class FaceEmbedding(nn.Module):
    """Equation 8."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        channels = [GRID_CHANNELS, *(settings.channels << i for i in range(settings.convolutions))]
        layers = [
            (nn.Conv2d(a, b, 3, padding=settings.padding), nn.LeakyReLU())
            for a, b in itertools.pairwise(channels)
        ]
        self.convolve = nn.Sequential(*itertools.chain(*layers))
        self.project = nn.Linear(channels[-1], settings.width)
        counts = (samples.SURFACE_TYPES, samples.AREAS, samples.DEGREES)
        self.codes = nn.ModuleList(embedding(count, settings.width) for count in counts)

    def forward(self, batch: Batch) -> Tensor:
        maps = self.convolve(batch["face_grid"].permute(0, 3, 1, 2))
        faces: Tensor = self.project(maps.mean((2, 3)))
        for layer, codes in zip(self.codes, batch["face_codes"].T, strict=True):
            faces = faces + layer(codes)
        return faces


class EdgeEmbedding(nn.Module):
    """Equation 11. An edge is read both ways, since its direction follows from the faces' order."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        width = settings.pair_width
        self.grid = nn.Linear(settings.edge_grid * EDGE_CHANNELS + 1, width)
        self.curve = embedding(samples.CURVE_TYPES, width)
        self.convexity = embedding(samples.CONVEXITIES, width, 0.5)
        self.epsilon = nn.Parameter(torch.zeros(()))
        self.face = nn.Linear(settings.width, width)
        self.join = perceptron(width, width, width)

    def forward(self, batch: Batch, faces: Tensor) -> Tensor:
        points, tangents, left, right = batch["edge_grid"].flip(1).chunk(4, 2)
        backwards = torch.cat([points, -tangents, right, left], 2)
        edges = self.curve(batch["edge_codes"][:, 0]) + self.convexity(batch["edge_codes"][:, 1])
        for grids in (batch["edge_grid"], backwards):
            inputs = torch.cat([grids.flatten(1), batch["edge_length"][:, None]], 1)
            edges = edges + self.grid(inputs).relu()
        sides = self.face(faces)
        first, second = (sides.index_select(0, ends) for ends in batch["edge_faces"].T)
        return self.join((1 + self.epsilon) * edges + first + second)  # type: ignore[no-any-return]


class AttentionBias(nn.Module):
    """The three terms of equation 15, for each pair of faces and each head."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        heads = settings.heads
        self.distance = embedding(samples.DISTANCES, heads, 1.0)  # A1 and its matrix in one
        self.shape = nn.Linear(settings.bins, heads, bias=False)
        self.steps = nn.Parameter(torch.ones(settings.path, settings.pair_width))
        self.path = nn.Linear(settings.pair_width, heads, bias=False)

    def _along_paths(self, paths: Tensor, edges: Tensor) -> Tensor:
        """Equation 12. Each edge is projected once for each step, and not once for each pair."""
        table = functional.pad(self.path(edges[:, None] * self.steps), (0, 0, 0, 0, 1, 0))
        rows = (paths + 1) * len(self.steps) + torch.arange(len(self.steps), device=paths.device)
        terms = table.flatten(0, 1).index_select(0, rows.T.flatten()).unflatten(0, rows.T.shape)  # type: ignore[no-untyped-call]
        return terms.sum(0) / (paths >= 0).sum(1, keepdim=True).clamp_min(1)  # type: ignore[no-any-return]

    def forward(self, batch: Batch, edges: Tensor) -> Tensor:
        distances = self.distance.weight.index_select(0, batch["pair_distance"])
        shapes: Tensor = self.shape(batch["pair_shape"])
        return distances + shapes + self._along_paths(batch["pair_path"], edges)


class MeasureEmbedding(nn.Module):
    """Beyond the paper: the measures of faces and of pairs, and each face's own edges."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        inputs = measures.FACE_MEASURES + NORMAL_CHANNELS + settings.pair_width
        self.faces = perceptron(inputs, settings.width, settings.width)
        self.pairs = nn.Linear(measures.RELATIONS, settings.heads, bias=False)
        nn.init.normal_(self.pairs.weight)

    def forward(self, batch: Batch, edges: Tensor) -> tuple[Tensor, Tensor]:
        count = len(batch["face_grid"])
        first, second = (scatter(edges, ends, count) for ends in batch["edge_faces"].T)
        degrees = batch["edge_faces"].flatten().bincount(minlength=count).clamp_min(1)[:, None]
        known = [batch["face_measures"], batch["face_normal"], (first + second) / degrees]
        return self.faces(torch.cat(known, 1)), self.pairs(batch["pair_relations"])


class Encoder(nn.Module):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.faces = FaceEmbedding(settings)
        self.edges = EdgeEmbedding(settings)
        self.bias = AttentionBias(settings)
        self.measures = MeasureEmbedding(settings) if settings.group_weight else None
        self.virtual = nn.Parameter(torch.randn(settings.width) * 0.1)
        self.virtual_bias = nn.Parameter(torch.zeros(settings.heads))
        self.transformer = Transformer(settings, settings.encoder_layers)

    def forward(self, batch: Batch) -> tuple[Tensor, Tensor]:
        """The states of the virtual nodes, which stand for the samples, and those of the faces."""
        faces = self.faces(batch)
        edges = self.edges(batch, faces)
        bias = self.bias(batch, edges)
        if self.measures is not None:
            of_faces, of_pairs = self.measures(batch, edges)
            faces, bias = faces + of_faces, bias + of_pairs

        # Each sample's virtual node comes before its faces. Softmax ignores what is added to a
        # whole row, so taking its bias from the faces' gives it to the node.
        nodes = Rows(batch.faces.counts + 1)
        places = nodes.starts[batch.faces.owner] + 1 + batch.faces.place
        states = self.virtual.expand(len(nodes.owner), -1).index_copy(0, places, faces)
        bias = batch.pairs.pad(bias - self.virtual_bias).permute(0, 3, 1, 2)
        states = self.transformer(states, nodes, functional.pad(bias, (1, 0, 1, 0)).contiguous())
        return states.index_select(0, nodes.starts), states.index_select(0, places)
