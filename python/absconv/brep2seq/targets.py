"""A model that is to be rebuilt."""

from __future__ import annotations

from functools import cached_property

from .. import metrics
from .._library import lib
from ..errors import Error
from ..model import Model
from . import samples

HALF_CUBE = 500  # in mm, where sequences are built

# Enough to tell candidates apart, at a fraction of the time.
ROUGH = {"rays": 12_000, "tolerance": 5e-4}


class Target:
    def __init__(self, model: Model) -> None:
        self.model = samples.as_one_part(model)
        if model.has_brep and not model.counts["faces"]:
            raise Error("it has no faces")
        self.normalized = samples.normalized(self.model)

    @cached_property
    def placement(self) -> dict[str, float]:
        """What takes a sequence's solid from the cube of the levels onto the model."""
        (earlier, shift), (both, offset) = (
            each.parts[0].rescaling for each in (self.model, self.normalized)
        )
        scale, unit = both / earlier, lib.abs_unit_size(self.model.unit.encode()) or 1
        x, y, z = (unit * (shift - offset / scale)).tolist()
        return {"scale": unit / scale / HALF_CUBE, "x": x, "y": y, "z": z}

    def place(self, built: Model) -> Model:
        return built.filter("transform", threads=1, **self.placement)

    def closeness(self, built: Model) -> float:
        """The IoU; or the negative Chamfer distance, if the model has no volume."""
        placed = self.place(built)
        if self.model.counts["solids"]:
            return metrics.iou(placed, self.model, threads=1, **ROUGH) or 0
        return -metrics.chamfer_distance(placed, self.model, threads=1)
