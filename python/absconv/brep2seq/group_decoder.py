"""A second decoder, which the paper lacks. It divides the faces into groups, and reads one
operation from each. Nothing has to pass through one latent vector, so it learns far sooner."""

from __future__ import annotations

import torch
from torch import Tensor, nn
from torch.nn import functional

from . import tokens
from .anchors import BOX_MEASURES, Arguments, box_measures
from .batches import Batch, Rows, scatter
from .extents import Extents, Primitives
from .grouping import Grouping
from .layers import Transformer, choose, embedding, perceptron
from .presets import Settings
from .tokens import FIRST_FEATURE, Array

COUNTED_FACES = 12
GROUP_MEASURES = BOX_MEASURES + 6 + COUNTED_FACES

# Together they are the most operations that a sequence may have.
MOST_PRIMITIVES, MOST_FEATURES = 24, 40


class Groups:
    """`of_faces` has each face's group, and `rows` each group's sample."""

    def __init__(self, batch: Batch, of_faces: Tensor, rows: Rows) -> None:
        self.batch, self.of_faces, self.rows = batch, of_faces, rows
        self.sizes = of_faces.bincount(minlength=len(rows.owner))
        self.areas = self.sum(batch["face_area"])
        low, high = batch["face_box"].unbind(1)
        self.boxes = torch.stack([-self._most(-low), self._most(high)], 1)

    def sum(self, of_faces: Tensor) -> Tensor:
        return scatter(of_faces, self.of_faces, len(self.sizes))

    def _most(self, values: Tensor) -> Tensor:
        places = self.of_faces[:, None].expand_as(values)
        result = values.new_zeros(len(self.sizes), values.shape[1])
        return result.scatter_reduce(0, places, values, "amax", include_self=False)

    def measures(self) -> Tensor:
        """The mean normal shows on which side a feature is open."""
        normals = self.sum(self.batch["face_normal"] * self.batch["face_area"][:, None])
        counts = functional.one_hot(self.sizes.clamp_max(COUNTED_FACES) - 1, COUNTED_FACES)
        mean = torch.tanh(3 * normals / self.areas[:, None].clamp_min(1e-12))
        return torch.cat([box_measures(self.boxes), mean, counts], 1)

    def primitives(self, states: Tensor, types: Tensor) -> tuple[Tensor, Primitives]:
        """Not spheres, which are half hidden where no face ends."""
        rows = (types < tokens.SPHERE).nonzero()[:, 0]
        owners = self.rows.owner[rows]
        members = self.batch.faces.pad(self.of_faces)[owners] == rows[:, None]
        return rows, Primitives(states.index_select(0, rows), self.boxes[rows], owners, members)


class GroupDecoder(nn.Module):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        width = settings.width
        self.grouping = Grouping(settings)
        self.pool = nn.Linear(width, width)
        self.embed = perceptron(2 * width + GROUP_MEASURES, width, width)
        self.transformer = Transformer(settings, settings.decoder_layers)
        self.types = nn.Linear(width, tokens.END)
        self.told_types = embedding(tokens.END, width, 0.7)
        self.extents = Extents(settings)
        self.arguments = Arguments(settings)

    def forward(self, groups: Groups, faces: Tensor) -> Tensor:
        """A state for each group."""
        pooled = [
            groups.sum(each) / groups.sizes[:, None] for each in (faces, self.pool(faces).relu())
        ]
        states = self.embed(torch.cat([*pooled, groups.measures()], 1))
        return self.transformer(states, groups.rows)  # type: ignore[no-any-return]

    def losses(self, batch: Batch, faces: Tensor) -> dict[str, Tensor]:
        """Each step gets the right result of the one before."""
        groups, types = (
            Groups(batch, batch["face_operation"], batch.operations),
            batch["operation_type"],
        )
        states = self(groups, faces)
        of_types = functional.cross_entropy(self.types(states), types, reduction="sum")
        states = states + self.told_types(types)
        rows, primitives = groups.primitives(states, types)
        of_extents, found = self.extents.loss(
            batch, faces, primitives, batch["operation_box"][rows]
        )
        boxes = groups.boxes.index_copy(0, rows, found)
        of_arguments = self.arguments.loss(states, boxes, batch["operation_levels"])
        return {
            "groups": self.grouping.loss(batch, faces) + of_types / batch.size,
            "extents": of_extents / batch.size,
            "arguments": of_arguments / batch.size,
        }

    def decode(
        self,
        batch: Batch,
        faces: Tensor,
        of_faces: Array,
        temperature: float = 0,
        random: torch.Generator | None = None,
    ) -> tokens.Sequence:
        """Of a batch of one sample, whose faces are in these groups."""
        numbers = torch.from_numpy(of_faces).to(faces.device)
        groups = Groups(batch, numbers, Rows(numbers.max()[None] + 1))
        states = self(groups, faces)
        types = _choose_types(self.types(states), groups.areas, temperature, random)
        states = states + self.told_types(types)
        rows, primitives = groups.primitives(states, types)
        boxes = groups.boxes
        if len(rows):
            found = self.extents.decode(batch, faces, primitives, temperature, random)
            boxes = boxes.index_copy(0, rows, found)
        used = torch.from_numpy(tokens.USED).to(faces.device)[types]
        levels = self.arguments.decode(states, boxes, used, temperature, random)
        kept = _largest(types, groups.areas)
        kept_types, kept_levels = types[kept].cpu().numpy(), levels[kept].cpu().numpy()
        order = tokens.canonical_order(kept_types, kept_levels)
        return tokens.to_sequence(kept_types[order], kept_levels[order])


def _choose_types(
    scores: Tensor, areas: Tensor, temperature: float, random: torch.Generator | None
) -> Tensor:
    """A sequence needs a primitive. If there is none, the largest group becomes one."""
    types = choose(scores, temperature, random)
    if not (types < FIRST_FEATURE).any():
        types[areas.argmax()] = scores[areas.argmax(), :FIRST_FEATURE].argmax()
    return types


def _largest(types: Tensor, areas: Tensor) -> Tensor:
    order = areas.argsort(descending=True, stable=True)
    is_primitive = types[order] < FIRST_FEATURE
    return torch.cat([order[is_primitive][:MOST_PRIMITIVES], order[~is_primitive][:MOST_FEATURES]])
