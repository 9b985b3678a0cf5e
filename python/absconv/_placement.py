"""A part's instances, each as a body where the assembly puts it."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from ctypes import byref
from itertools import accumulate
from typing import Any
from weakref import ref

from . import _structs as c
from ._library import lib
from ._memory import Owned, allocated, cached_property

SMOOTH_ANGLE = 0.1  # as in the plugins


class Placement:
    """One instance. A body that has to be moved is copied when it is first needed."""

    def __init__(self, model: Owned, part: c.Record, instance: int, first: tuple[int, ...]) -> None:
        self._model, self.instance = model, part.instances[instance]
        self.original = part.bodies[self.instance.body].contents
        self.first = first  # the ids of its first vertex, edge and so on, within the part

    @cached_property
    def _placed(self) -> tuple[Owned, c.Record]:
        if lib.abs_transform_is_identity(byref(self.instance.transform)):
            return self._model, self.original
        copy = Owned(lib.abs_body_copy(self.original), lib.abs_body_free)
        lib.abs_body_place(copy, byref(self.instance.transform))
        return copy, copy.record

    @property
    def owner(self) -> Owned:
        """Of `body`."""
        return self._placed[0]

    @property
    def body(self) -> c.Record:
        return self._placed[1]

    @cached_property
    def shape(self) -> Owned:
        owner, body = self._placed
        return Owned(lib.abs_shape_new(body), lib.abs_shape_free, owner)

    @property
    def navigator(self) -> int:
        return int(allocated(lib.abs_shape_navigator(self.shape)))


class Assembly:
    """What the objects of one part share. It refers to them only weakly, so that there is no cycle,
    and the model's memory goes as soon as the last of them does."""

    def __init__(self, model: Owned, index: int) -> None:
        self.model, self.index = model, index
        self.part = model.record.parts[index].contents
        self.objects: dict[type, dict[int, ref[Any]]] = defaultdict(dict)  # by class and id

    def __reduce__(self) -> tuple[Any, ...]:
        return Assembly, (self.model, self.index)

    @cached_property
    def firsts(self) -> list[list[int]]:
        """For each kind of entity, the first id of each instance, and then the count."""
        bodies = [body.contents for body in self.part.bodies]
        used = [instance.body for instance in self.part.instances]
        counts = [[len(getattr(body, name)) for body in bodies] for name in c.ENTITIES]
        return [list(accumulate((each[body] for body in used), initial=0)) for each in counts]

    @cached_property
    def placements(self) -> list[Placement]:
        firsts = list(zip(*self.firsts, strict=True))[:-1]
        return [Placement(self.model, self.part, i, first) for i, first in enumerate(firsts)]

    def count(self, entity: int) -> int:
        return self.firsts[entity][-1]

    def locate(self, entity: int, id: int) -> Placement:
        if not 0 <= id < self.count(entity):
            raise IndexError(f"the part has {self.count(entity)} {c.ENTITIES[entity]}, and no {id}")
        return self.placements[bisect_right(self.firsts[entity], id) - 1]

    @cached_property
    def survey(self) -> Owned:
        """The exact measures, of each body once."""
        return Owned(lib.abs_survey_new(byref(self.part), SMOOTH_ANGLE, 1), lib.abs_survey_free)

    def measures(self, placement: Placement) -> c.Record:
        return self.survey.record.bodies[placement.instance.body]
