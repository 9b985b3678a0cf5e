"""Curves, with the attributes and array shapes of abs-hdf5: a vector is a row, of shape (1, 3)."""

from __future__ import annotations

from ctypes import byref

import numpy as np
from numpy.typing import ArrayLike

from . import _structs as c
from ._evaluate import check_order, on_curve
from ._library import lib
from ._memory import Owned, Reals, cached_property, view
from ._placement import Placement


class Geometry:
    """What curves and surfaces share. They come from a part, and are not made by hand."""

    shape_name: str

    def __init__(self, placement: Placement, record: c.Record, transform: Reals | None) -> None:
        self._placement, self._record = placement, record
        # A record of what a published file has applied already.
        self.transform = np.eye(3, 4) if transform is None else transform
        self._describe()

    def __repr__(self) -> str:
        return f"<{self.shape_name} {'curve' if isinstance(self, Curve) else 'surface'}>"

    def _describe(self) -> None:
        """Sets the attributes of the type."""

    def _row(self, numbers: c.Record) -> Reals:
        return np.array([numbers[:]])

    def _reals(self, first: int, *shape: int) -> Reals:
        pool = self._placement.body.reals
        whole = view(self._placement.owner, pool.items, (len(pool),), np.float64)
        return whole[first : first + int(np.prod(shape))].reshape(shape)

    def _knots(self, knots: c.Record) -> Reals:
        return self._reals(knots.first, 1, knots.pole_count + knots.degree + 1)

    def _describe_axes(self, axes: c.Record) -> None:
        self.x_axis, self.y_axis = self._row(axes.x), self._row(axes.y)
        if self.x_axis.size == 3:
            self.z_axis = self._row(axes.z)


class Curve(Geometry):
    """In space, or with two columns in the (u, v) plane of a surface. Parameters have the shape
    (n, 1) or (n,)."""

    def __init__(self, placement: Placement, record: c.Record, transform: Reals | None) -> None:
        self.shape_name = lib.abs_curve_type_name(record.type).decode()
        self.interval: Reals = np.array([record.interval[:]])
        super().__init__(placement, record, transform)

    def _row(self, numbers: c.Record) -> Reals:
        return np.array([numbers[: self._record.dimension]])

    @cached_property
    def _evaluator(self) -> Owned:
        made = lib.abs_curve_evaluator_new(self._placement.body, byref(self._record))
        return Owned(made, lib.abs_curve_evaluator_free)

    def sample(self, sample_points: ArrayLike) -> Reals:
        """The points, (n, 3) or (n, 2)."""
        return self.derivative(sample_points, 0)

    def derivative(self, sample_points: ArrayLike, order: int = 1) -> Reals:
        name = ("points", "dt", "dtt")[check_order(order)]
        values = on_curve(self._evaluator, sample_points, name)
        return np.ascontiguousarray(values[:, : self._record.dimension])

    def curvature(self, sample_points: ArrayLike) -> Reals:
        """(n,)"""
        return on_curve(self._evaluator, sample_points, "curvatures")

    def get_length(self) -> float:
        ruler = Owned(lib.abs_ruler_new(self._evaluator), lib.abs_ruler_free, self._evaluator)
        return float(lib.abs_ruler_measure(ruler).size)


class Line(Curve):
    def _describe(self) -> None:
        line = self._record.line
        self.location, self.direction = self._row(line.location), self._row(line.direction)


class Circle(Curve):
    def _describe(self) -> None:
        circle = self._record.circle
        self.location = self._row(circle.location)
        self.radius: float = circle.radius
        self._describe_axes(circle.axes)


class Ellipse(Curve):
    def _describe(self) -> None:
        ellipse = self._record.ellipse
        self.focus1, self.focus2 = self._row(ellipse.foci[0]), self._row(ellipse.foci[1])
        self.center = (self.focus1 + self.focus2) / 2
        self.maj_radius: float = ellipse.major_radius
        self.min_radius: float = ellipse.minor_radius
        self._describe_axes(ellipse.axes)


class BSplineCurve(Curve):
    def _describe(self) -> None:
        spline, knots = self._record.spline, self._record.spline.knots
        self.degree: int = knots.degree
        self.continuity: int = spline.continuity
        self.rational: bool = knots.rational
        self.periodic: bool = knots.periodic
        self.closed: bool = knots.closed
        self.knots = self._knots(knots)
        self.poles = self._reals(spline.poles, knots.pole_count, self._record.dimension)
        self.weights = self._reals(spline.weights, knots.pole_count, 1)


class Other(Curve):
    """That of a degenerate edge. As in abs-hdf5, it has no points."""

    def derivative(self, sample_points: ArrayLike, order: int = 1) -> Reals:
        return super().derivative(sample_points, order)[:0]


def curve_of(placement: Placement, record: c.Record, transform: Reals | None = None) -> Curve:
    kinds: tuple[type[Curve], ...] = (Line, Circle, Ellipse, BSplineCurve, Other)
    return kinds[int(record.type)](placement, record, transform)
