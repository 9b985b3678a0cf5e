"""Surfaces, with the attributes and array shapes of abs-hdf5."""

from __future__ import annotations

from ctypes import byref, c_double

import numpy as np
from numpy.typing import ArrayLike

from . import _structs as c
from ._evaluate import check_order, on_surface
from ._library import lib
from ._memory import Owned, Reals, cached_property
from ._placement import Assembly, Placement
from .curve import Geometry, curve_of
from .errors import UsageError


class Surface(Geometry):
    """Parameters have the shape (n, 2). They are not held against the face's loops."""

    _face: tuple[Assembly, int] | None = None  # and its index in the body

    def __init__(self, placement: Placement, record: c.Record, transform: Reals | None) -> None:
        self.shape_name = lib.abs_surface_type_name(record.type).decode()
        self.trim_domain: Reals = np.reshape(record.domain[:], (2, 2))  # u0 u1, v0 v1
        super().__init__(placement, record, transform)

    @cached_property
    def _evaluator(self) -> Owned:
        made = lib.abs_surface_evaluator_new(self._placement.body, byref(self._record), True)
        return Owned(made, lib.abs_surface_evaluator_free)

    def sample(self, sample_points: ArrayLike) -> Reals:
        """The points, (n, 3)."""
        return on_surface(self._evaluator, sample_points, "points")[0]

    def derivative(self, sample_points: ArrayLike, order: int = 1) -> Reals:
        """(n, 3, 2), or for the second order (n, 3, 2, 2). The last axes run over u and v."""
        if check_order(order) == 0:
            return self.sample(sample_points)
        names = ("du", "dv") if order == 1 else ("duu", "duv", "duv", "dvv")
        values = np.stack(on_surface(self._evaluator, sample_points, *names), axis=-1)
        return values if order == 1 else values.reshape(-1, 3, 2, 2)

    def normal(self, sample_points: ArrayLike) -> Reals:
        """Su x Sv at unit length, (n, 3)."""
        return on_surface(self._evaluator, sample_points, "normals")[0]

    def get_area(self) -> float:
        """That of its face: exact, and within the loops."""
        if self._face is None:
            raise UsageError("the basis of an offset surface belongs to no face, and has no area")
        assembly, index = self._face
        return float(assembly.measures(self._placement).faces[index].size)


class Analytic(Surface):
    def _describe(self) -> None:
        self.location = self._row(self._record.analytic.location)
        self._describe_axes(self._record.analytic.axes)


class Quadric(Analytic):
    def _describe(self) -> None:
        super()._describe()
        room = (c_double * 10)()
        self.coefficients = self._row(
            room[: lib.abs_surface_coefficients(byref(self._record), room)]
        )


class Plane(Quadric):
    pass


class Round(Quadric):
    def _describe(self) -> None:
        super()._describe()
        self.radius: float = self._record.analytic.radius


class Cylinder(Round):
    pass


class Sphere(Round):
    pass


class Cone(Round):
    def _describe(self) -> None:
        super()._describe()
        apex = c.vector()
        lib.abs_cone_apex(byref(self._record.analytic), apex)
        self.apex = self._row(apex)
        self.angle: float = self._record.analytic.angle


class Torus(Analytic):
    def _describe(self) -> None:
        super()._describe()
        self.max_radius: float = self._record.analytic.radius
        self.min_radius: float = self._record.analytic.minor_radius


class BSplineSurface(Surface):
    def _describe(self) -> None:
        spline = self._record.spline
        u, v = spline.u, spline.v
        self.u_degree: int = u.degree
        self.v_degree: int = v.degree
        self.u_rational: bool = u.rational
        self.v_rational: bool = v.rational
        self.u_periodic: bool = u.periodic
        self.v_periodic: bool = v.periodic
        self.u_closed: bool = u.closed
        self.v_closed: bool = v.closed
        self.continuity: int = spline.continuity
        self.is_trimmed: bool = spline.trimmed
        self.face_domain = self._row(spline.bounds)
        self.u_knots, self.v_knots = self._knots(u), self._knots(v)
        self.poles = self._reals(spline.poles, u.pole_count, v.pole_count, 3)
        self.weights = self._reals(spline.weights, u.pole_count, v.pole_count)


class Swept(Surface):
    def _describe(self) -> None:
        record = self._placement.body.basis_curves[self._record.swept.curve]
        self.curve = curve_of(self._placement, record)


class Extrusion(Swept):
    def _describe(self) -> None:
        super()._describe()
        self.direction = self._row(self._record.swept.direction)


class Revolution(Swept):
    def _describe(self) -> None:
        super()._describe()
        self.location = self._row(self._record.swept.location)
        self.z_axis = self._row(self._record.swept.direction)


class Offset(Surface):
    def _describe(self) -> None:
        record = self._placement.body.basis_surfaces[self._record.offset.surface]
        self.value: float = self._record.offset.distance
        self.surface = surface_of(self._placement, record)


KINDS: tuple[type[Surface], ...] = (
    *(Plane, Cylinder, Cone, Sphere, Torus),
    *(BSplineSurface, Extrusion, Revolution, Offset, Surface),
)


def surface_of(placement: Placement, record: c.Record, transform: Reals | None = None) -> Surface:
    return KINDS[int(record.type)](placement, record, transform)
