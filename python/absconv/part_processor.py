"""`sample_parts`: points from the library's sampler, with values from the user's callbacks."""

from __future__ import annotations

import inspect
import math
import operator
from collections.abc import Callable, Iterable
from ctypes import byref, c_void_p, sizeof
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _structs as c
from . import plugins
from ._labels import Values, join, none_like, spread
from ._library import lib
from ._memory import Owned, Reals, allocated, view
from ._snapshot import OwnedModel
from .errors import Error, UsageError
from .layers import Cloud
from .plugins import LARGEST_SEED
from .topology import Edge, Face, Part

Callback = Callable[..., Any]
Piece = tuple[Reals, Values]

CHOSEN = "chosen"
PROBE_SIZE = 7


class Population:
    """The faces or the edges of a part, as far as their callback takes them."""

    def __init__(self, part: Part, entity: int, callback: Callback | None) -> None:
        self.entity, self._callback = entity, callback
        self._count = part._assembly.count(entity)
        self.members: dict[int, Face | Edge] = {}
        self.probed: dict[int, Any] = {}  # by id, the answers that are not None
        if callback is None:
            return
        for member in part.faces if entity == c.FACE else part.edges:
            places = _probe_of(member)
            if places is not None and (answer := callback(member, places)) is not None:
                self.members[member.id], self.probed[member.id] = member, answer

    @property
    def is_partial(self) -> bool:
        return 0 < len(self.probed) < self._count

    @property
    def size(self) -> float:
        """The area or the length."""
        name = c.ENTITIES[self.entity]
        chosen = (self.members[id] for id in self.probed)
        return float(sum(getattr(each._measures, name)[each._index].size for each in chosen))

    def label(self, cloud: Cloud) -> list[Piece] | None:
        """None if the callback has changed its mind on a member, which is then left out."""
        if not self.probed or self._callback is None:
            return []
        ids, width = (cloud.face_id, 2) if self.entity == c.FACE else (cloud.edge_id, 1)
        starts = [0, *(np.flatnonzero(np.diff(ids)) + 1).tolist(), len(ids)]
        pieces, before = [], len(self.probed)
        for start, end in pairwise(starts):
            if (id := int(ids[start])) not in self.probed:
                continue
            answer = self._callback(self.members[id], cloud.uv[start:end, :width].copy())
            if answer is None:
                del self.probed[id]
            else:
                probed, size = self.probed[id], PROBE_SIZE
                if end - start == size:  # which would not tell the two kinds of answer apart
                    size += 1
                    probed = self._callback(self.members[id], _probe_of(self.members[id], size))
                values = spread(answer, probed, end - start, size)
                pieces.append((cloud.points[start:end], values))
        return pieces if len(self.probed) == before else None


def _probe_of(member: Face | Edge, size: int = PROBE_SIZE) -> Reals | None:
    """Parameters in the middle of the domain; None if there is no geometry."""
    body, index = member._placement.body, member._index
    shares = np.arange(size, 2 * size)[:, None] / (3 * size)
    if isinstance(member, Face):
        surface = body.surfaces[index]
        u0, u1, v0, v1 = surface.domain
        return None if surface.type == c.NO_SURFACE else (u0, v0) + shares * (u1 - u0, v1 - v0)
    curve = body.curves[index]
    start, end = curve.interval
    return None if curve.type == c.NO_CURVE else start + shares * (end - start)


def _with_choice(part: Part, populations: Iterable[Population]) -> Owned:
    """A model of the part, in which each instance has a body of its own to carry the choice."""
    model = OwnedModel(lib.abs_model_new())
    copy = allocated(lib.abs_model_add_part(model, None)).contents
    for number, placement in enumerate(part._assembly.placements):
        body = allocated(lib.abs_body_copy(placement.body))
        allocated(lib.abs_array_extend(byref(copy.bodies), sizeof(c_void_p), byref(body), 1))
        allocated(lib.abs_part_add_instance(byref(copy), number, None))
        for each in populations:
            first = placement.first[each.entity]
            count = len(getattr(placement.body, c.ENTITIES[each.entity]))
            values = lib.abs_body_attribute(body, each.entity, CHOSEN.encode(), c.BYTE, 1)
            marks = view(model, allocated(values), (count,), np.uint8, writable=True)
            marks[:] = [id in each.probed for id in range(first, first + count)]
    for warning in part._assembly.model.record.warnings:
        allocated(lib.abs_strings_add(byref(model.record.warnings), warning))
    return model


@dataclass
class Request:
    count: int
    method: str
    seed: int

    def edge_share(self, area: float, length: float) -> float:
        """Such that points are as far apart on edges as on faces."""
        if self.method == "random" or not area > 0:
            return 0.5
        per_length = (math.sqrt(length**2 + 4 * area * self.count) - length) / (2 * area)
        return min(length * per_length / self.count, 1)

    def draw(self, part: Part, faces: Population, edges: Population) -> Cloud:
        options: dict[str, object] = {"n": self.count, "method": self.method, "seed": self.seed}
        options |= {"with": "uv", "faces": bool(faces.probed)}
        if edges.probed:
            options["edges"] = "all"
        if edges.probed and faces.probed:
            options["edge_share"] = self.edge_share(faces.size, edges.size)
        if faces.is_partial or edges.is_partial:
            model, options["where"] = _with_choice(part, (faces, edges)), CHOSEN
        else:
            index = part._assembly.index
            model = plugins.copy(part._assembly.model, c.BREP, range(index, index + 1))
        return Cloud(plugins.apply(model, "sample", options))

    def sample(
        self, part: Part, callbacks: tuple[Callback | None, Callback | None]
    ) -> list[list[Piece]]:
        """The pieces on faces, and those on edges."""
        faces, edges = (
            Population(part, c.FACE, callbacks[0]),
            Population(part, c.EDGE, callbacks[1]),
        )
        while faces.probed or edges.probed:
            try:
                cloud = self.draw(part, faces, edges)
            except Error as error:
                if isinstance(error, UsageError) or faces.size + edges.size > 0:
                    raise
                break
            on_faces, on_edges = faces.label(cloud), edges.label(cloud)
            if on_faces is not None and on_edges is not None:
                return [on_faces, on_edges]
        return [[], []]


def _joined(pieces: list[Piece], others: list[Piece]) -> Piece:
    """Without points, the values have the kind of the others'."""
    if pieces:
        return np.concatenate([points for points, _ in pieces]), join([v for _, v in pieces])
    return np.empty((0, 3)), none_like(others[0][1]) if others else np.empty((0, 3))


def _takes_part(callback: Callback) -> bool:
    try:
        inspect.signature(callback).bind(None, None)
    except TypeError:
        return True
    except ValueError:  # it has no signature
        pass
    return False


def _choose_seed(seed: int | None) -> int:
    return int(np.random.randint(LARGEST_SEED, dtype=np.int64)) if seed is None else seed


def _warn_of_mesh_bodies(part: Part) -> None:
    own = c.abs_range(part._assembly.index, 1)
    if count := lib.abs_count_mesh_bodies(part._assembly.model, own):
        plugins.warn(f"bodies that are only a mesh, and have no parameters to sample: {count}")


def sample_parts(
    parts: Iterable[Part],
    num_samples: int,
    face_func: Callback | None = None,
    edge_func: Callback | None = None,
    points_ratio: float = 5,
    apply_transform: bool = True,
    uniform_sample: bool = False,
    use_poisson: bool = True,
    force_num_points: bool = True,
    sample_num_tolerance: float = 0.04,
    *,
    lambda_func: Callback | None = None,
    seed: int | None = None,
) -> tuple[list[Any], ...]:
    """Puts `num_samples` points on each part, and returns lists with an item for each part.

    With `face_func(face, uv)` or `edge_func(edge, t)`, they are the points on faces, their values,
    the points on edges, and their values. With the paper's `f(part, topo, points)` in the third
    place, they are all points and their values.

    A callback returns a value for each point, or one for all, or a list of several such; or None
    to leave the entity out. It is first asked about a few parameters of each entity. Without a
    `seed`, NumPy's global generator gives one.
    """
    if face_func is not None and lambda_func is None and _takes_part(face_func):
        face_func, lambda_func = None, face_func
    if lambda_func is not None and (face_func is not None or edge_func is not None):
        raise UsageError("give f(part, topo, points), or face_func and edge_func, but not both")
    count = num_samples if use_poisson or force_num_points else round(points_ratio * num_samples)
    if not count >= 1:
        raise UsageError(f"num_samples must be at least 1, not {num_samples}")
    method = "grid" if uniform_sample else "poisson" if use_poisson else "random"
    seeds = np.random.default_rng(_choose_seed(seed))
    results: tuple[list[Any], ...] = ([], [], [], []) if lambda_func is None else ([], [])
    for part in parts:
        if not isinstance(part, Part):
            raise TypeError(f"parts must be those of read_parts(), not {type(part).__name__}")
        _warn_of_mesh_bodies(part)
        request = Request(count, method, int(seeds.integers(LARGEST_SEED)))
        if lambda_func is None:
            faces, edges = request.sample(part, (face_func, edge_func))
            found: tuple[Any, ...] = (*_joined(faces, edges), *_joined(edges, faces))
        else:
            callback = partial(lambda_func, part)
            faces, edges = request.sample(part, (callback, callback))
            found = _joined(faces + edges, [])
        for result, item in zip(results, found, strict=True):
            result.append(item)
    return results


def estimate_total_surface_area(part: Part) -> float:
    """It is exact."""
    return sum(face.get_area() for face in part.faces)


def estimate_total_curve_length(part: Part) -> float:
    """It is exact."""
    return sum(edge.get_length() for edge in part.edges)


def poisson_disk_downsample(
    v: ArrayLike, target_num_samples: int, random_seed: int = 0, sample_num_tolerance: float = 0.04
) -> NDArray[np.int32]:
    """The ascending indices of rows of `v`, (n, 3) or (n, 2), that are far apart. There are exactly
    `target_num_samples` of them, or n if that is less."""
    points, wanted = np.asarray(v, np.float64), operator.index(target_num_samples)
    if points.ndim != 2 or not 1 <= points.shape[1] <= 3 or not np.isfinite(points).all():
        raise UsageError(f"v must be finite numbers of the shape (n, 3), and is {points.shape}")
    if len(points) == 0 or wanted == 0:
        return np.empty(0, np.int32)
    model = OwnedModel(lib.abs_model_new())
    cloud = allocated(lib.abs_model_add_part(model, None)).contents.cloud
    cloud.count = len(points)
    for name, kind, width in ((b"points", c.REAL, 3), (b"index", c.INTEGER, 1)):
        allocated(lib.abs_cloud_add(byref(cloud), name, kind, width))
    given = Cloud(model)
    given.points[:] = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    given["index"][:] = np.arange(len(points))
    plugins.apply(model, "thin", {"n": wanted, "seed": random_seed})
    return Cloud(model)["index"].astype(np.int32)
