"""Curved edges and faces for `step_files`. Unless a frame is given, the axis is z."""

import itertools
import math

from step_files import ORIGIN, Raw, StepFile, X, Y, Z, reals, typed

UNSPECIFIED = Raw(".UNSPECIFIED.")

# A circle as four rational quadratic arcs.
CIRCLE_POLES = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
CIRCLE_WEIGHTS = [math.sqrt(0.5) if i % 2 else 1.0 for i in range(9)]
CIRCLE_REPEATS, CIRCLE_KNOTS = [3, 2, 2, 2, 3], reals(range(5))


def polar(radius, angle, height=0):
    return (radius * math.cos(angle), radius * math.sin(angle), height)


class Shapes(StepFile):
    # --- Curves

    def circle(self, radius, at=ORIGIN, z=Z, x=X):
        return self.add("CIRCLE", "", self.frame(at, z, x), float(radius))

    def ring(self, radius, height, angle=0, axis=Z):
        """A closed edge, with its vertex at an angle."""
        vertex = self.vertex(polar(radius, angle, height))
        return self.edge(vertex, vertex, self.circle(radius, (0, 0, height), axis))

    def trimmed(self, curve, first, last, sense):
        """Each trim is a point or a parameter."""
        trims = [[t if isinstance(t, Raw) else typed("PARAMETER_VALUE", t)] for t in (first, last)]
        return self.add("TRIMMED_CURVE", "", curve, *trims, sense, UNSPECIFIED)

    def spline_circle(self, radius, height):
        poles = [self.point((radius * x, radius * y, height)) for x, y in CIRCLE_POLES]
        return self.add_complex(
            typed("B_SPLINE_CURVE", 2, poles, UNSPECIFIED, False, False),
            typed("B_SPLINE_CURVE_WITH_KNOTS", CIRCLE_REPEATS, CIRCLE_KNOTS, UNSPECIFIED),
            typed("RATIONAL_B_SPLINE_CURVE", CIRCLE_WEIGHTS),
            typed("REPRESENTATION_ITEM", ""),
        )

    def helix(self, radius, pitch, turns, start, steps=48):
        """A uniform cubic spline, whose poles lie as far out as brings its knots to the radius."""
        step = 2 * math.pi / steps
        reach = 3 * radius / (2 + math.cos(step))
        places = range(-1, turns * steps + 2)
        poles = [self.point(polar(reach, i * step, start + pitch * i / steps)) for i in places]
        return self.add("UNIFORM_CURVE", "", 3, poles, UNSPECIFIED, False, False)

    # --- Surfaces

    def plane(self, height):
        return self.add("PLANE", "", self.frame((0, 0, height)))

    def cylindrical(self, radius):
        return self.add("CYLINDRICAL_SURFACE", "", self.frame(), float(radius))

    def spherical(self, radius, z=Z, x=X, at=ORIGIN):
        return self.add("SPHERICAL_SURFACE", "", self.frame(at, z, x), float(radius))

    def toroidal(self, major, minor):
        return self.add("TOROIDAL_SURFACE", "", self.frame(), float(major), float(minor))

    def extruded(self, curve, direction):
        vector = self.add("VECTOR", "", self.direction(direction), 3.0)
        return self.add("SURFACE_OF_LINEAR_EXTRUSION", "", curve, vector)

    def revolved(self, curve):
        axis = self.add("AXIS1_PLACEMENT", "", self.point(ORIGIN), self.direction(Z))
        return self.add("SURFACE_OF_REVOLUTION", "", curve, axis)

    def revolved_spline(self, profile):
        """From two points, each a radius and a height."""
        rows = [[self.point((r * x, r * y, z)) for r, z in profile] for x, y in CIRCLE_POLES]
        knots = [CIRCLE_REPEATS, [2, 2], CIRCLE_KNOTS, [0.0, 1.0], UNSPECIFIED]
        return self.add_complex(
            typed("B_SPLINE_SURFACE", 2, 1, rows, UNSPECIFIED, False, False, False),
            typed("B_SPLINE_SURFACE_WITH_KNOTS", *knots),
            typed("RATIONAL_B_SPLINE_SURFACE", [[weight] * 2 for weight in CIRCLE_WEIGHTS]),
            typed("REPRESENTATION_ITEM", ""),
        )

    # --- Bounds and faces

    def vertex_bound(self, vertex):
        return self.add("FACE_BOUND", "", self.add("VERTEX_LOOP", "", vertex), True)

    def band(self, surface, lower, upper, *holes, forward=True):
        """A face between two rings, without a seam."""
        bounds = [self.bound((lower, forward)), self.bound((upper, not forward)), *holes]
        return self.face(surface, *bounds, forward=forward)

    def lids(self, rings, low, high):
        """A disc that faces down, and one that faces up."""
        return [
            self.face(self.plane(height), self.bound((ring, up)), forward=up)
            for ring, height, up in zip(rings, (low, high), (False, True), strict=True)
        ]

    def window(self, radius, first, last, low, high):
        """The bound of a hole in a cylinder, between two angles and two heights."""
        points = [[polar(radius, angle, z) for z in (low, high)] for angle in (first, last)]
        corners = [[self.vertex(point) for point in side] for side in points]
        left, right = (self.edge(*corners[i], self.line(*points[i])) for i in (0, 1))
        bottom, top = (
            self.edge(corners[0][i], corners[1][i], self.circle(radius, (0, 0, z)))
            for i, z in enumerate((low, high))
        )
        return self.bound((left, True), (top, True), (right, False), (bottom, False))

    def staircase(self, radius, corners, closing, turn=1):
        """A ring on a cylinder, by angles and heights. After the corner `closing` it goes on around
        the axis, in the sense of `turn`."""
        points = [polar(radius, *corner) for corner in corners]
        vertices, uses = [self.vertex(point) for point in points], []
        for i, k in itertools.pairwise([*range(len(corners)), 0]):
            (first, height), (last, _) = corners[i], corners[k]
            sense = turn if i == closing else last - first
            if sense:
                curve = self.circle(radius, (0, 0, height), (0, 0, math.copysign(1, sense)))
            else:
                curve = self.line(points[i], points[k])
            uses.append((self.edge(vertices[i], vertices[k], curve), True))
        return uses

    def torus_patches(self, major, minor, us, vs, holes=False):
        """The bounds of patches side by side, one between each two values of u."""
        rims = [(major + minor * math.cos(v), minor * math.sin(v)) for v in vs]
        corners = [[self.vertex(polar(r, u, z)) for r, z in rims] for u in us]
        meridians = [
            self.edge(*ends, self.circle(minor, polar(major, u), polar(1, u - math.pi / 2), Z))
            for u, ends in zip(us, corners, strict=True)
        ]
        bounds = []
        for i in range(len(us) - 1):
            bottom, top = (
                self.edge(corners[i][k], corners[i + 1][k], self.circle(r, (0, 0, z)))
                for k, (r, z) in enumerate(rims)
            )
            uses = [(bottom, True), (meridians[i + 1], True), (top, False), (meridians[i], False)]
            bounds.append(self.bound(*(backwards(uses) if holes else uses)))
        return bounds

    def octant(self, radius, sphere, rest):
        """The faces of the eighth of a ball where all coordinates are positive, or of the rest."""
        axes, centre = [X, Y, Z], self.vertex(ORIGIN)
        tips = [self.vertex([radius * c for c in axis]) for axis in axes]
        spokes = [self.edge(centre, tips[i], self.line(ORIGIN, axes[i])) for i in range(3)]
        faces, arcs = [], []
        for i, k in itertools.pairwise([0, 1, 2, 0]):
            frame = (ORIGIN, axes[3 - i - k], axes[i])
            arcs.append((self.edge(tips[i], tips[k], self.circle(radius, *frame)), True))
            uses = [(spokes[i], True), arcs[-1], (spokes[k], False)]
            bound = self.bound(*(uses if rest else backwards(uses)))
            faces.append(self.face(self.add("PLANE", "", self.frame(*frame)), bound, forward=rest))
        return [*faces, self.face(sphere, self.bound(*(backwards(arcs) if rest else arcs)))]


def backwards(uses):
    return [(edge, not along) for edge, along in reversed(uses)]
