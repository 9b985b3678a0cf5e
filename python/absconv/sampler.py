"""Parameters over the whole domain of one curve or surface, with their points, as in abs-hdf5.
They are not trimmed, and not even by area; `Model.sample` is both."""

from __future__ import annotations

import math

import numpy as np

from ._memory import Reals
from .curve import Curve
from .surface import Surface
from .topology import Edge, Face

Sampled = Face | Edge | Surface | Curve


def _domain_of(topo: Sampled) -> Reals:
    """A row for each parameter."""
    shape = (
        topo.surface if isinstance(topo, Face) else topo.curve3d if isinstance(topo, Edge) else topo
    )
    return shape.trim_domain if isinstance(shape, Surface) else shape.interval


def _bounded(count: int, least: int | None, most: int | None) -> int:
    count = max(count, least or 0)
    return count if most is None else min(count, most)


def uniform_sample(
    topo: Sampled, num_samples: int, min_pts: int | None = None, max_pts: int | None = None
) -> tuple[Reals, Reals]:
    """On a surface, the largest square grid of no more points."""
    domain, count = _domain_of(topo), _bounded(num_samples, min_pts, max_pts)
    side = count if len(domain) == 1 else math.isqrt(count)
    axes = np.meshgrid(*(np.linspace(start, end, side) for start, end in domain), indexing="ij")
    places = np.stack(axes, axis=-1).reshape(-1, len(domain))
    return places, topo.sample(places)


def random_sample(
    topo: Sampled, num_samples: int, min_pts: int | None = None, max_pts: int | None = None
) -> tuple[Reals, Reals]:
    """From NumPy's global generator."""
    domain, count = _domain_of(topo), _bounded(num_samples, min_pts, max_pts)
    places = np.random.uniform(domain[:, 0], domain[:, 1], (count, len(domain)))
    return places, topo.sample(places)
