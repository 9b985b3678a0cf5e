"""step_seeds.py FOLDER: writes small STEP files that hold each kind of entity between them."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
from step_files import BOX_SIDES, DERIVED, Raw, StepFile, box_corners, typed

Entity = str
UNSPECIFIED = Raw(".UNSPECIFIED.")
TETRAHEDRON = [(0, 2, 1), (0, 1, 3), (1, 2, 3), (0, 3, 2)]
SEEDS: list[Callable[[Any], Entity]] = []


def seed(make: Callable[[Any], Entity]) -> Callable[[Any], Entity]:
    """The function returns the item of the file's product."""
    SEEDS.append(make)
    return make


def ring(file: Any, radius: float, height: float) -> Any:
    return file.circular_edge((0, 0, height), radius)[0]


def disc(file: Any, edge: Entity, height: float, up: bool) -> Any:
    plane = file.add("PLANE", "", file.frame((0, 0, height)))
    return file.face(plane, file.bound((edge, up)), forward=up)


def between_rings(file: Any, surface: Entity, radii: tuple[float, float], height: float) -> Any:
    """A solid of revolution whose side has no seam."""
    lower, upper = ring(file, radii[0], 0), ring(file, radii[1], height)
    side = file.face(surface, file.bound((lower, True)), file.bound((upper, False)))
    return file.solid([side, disc(file, lower, 0, False), disc(file, upper, height, True)])


def capped(file: Any, surface: Entity) -> Any:
    edge = ring(file, 2, 0)
    return file.solid([file.face(surface, file.bound((edge, True))), disc(file, edge, 0, False)])


def vertex_bound(file: Any, xyz: tuple[float, ...]) -> Any:
    return file.add("FACE_BOUND", "", file.add("VERTEX_LOOP", "", file.vertex(xyz)), True)


def spline(file: Any, *points: tuple[float, ...]) -> Any:
    count, poles = len(points), [file.point(point) for point in points]
    shape = (count - 1, poles, UNSPECIFIED, False, False)
    return file.add("B_SPLINE_CURVE_WITH_KNOTS", "", *shape, [count] * 2, [0.0, 1.0], UNSPECIFIED)


def rational_circle(file: Any, radius: float, height: float) -> tuple[list[Entity], list[float]]:
    corners = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    poles = [file.point((radius * x, radius * y, height)) for x, y in corners]
    return poles, [0.5**0.5 if x and y else 1.0 for x, y in corners]


def revolved_spline(file: Any, top_radius: float) -> Any:
    (lower, weights), (upper, _) = rational_circle(file, 2, 0), rational_circle(file, top_radius, 2)
    poles, knots = list(zip(lower, upper, strict=True)), [0.0, 1.0, 2.0, 3.0, 4.0]
    return file.add_complex(
        typed("B_SPLINE_SURFACE", 2, 1, poles, UNSPECIFIED, True, False, False),
        typed(
            "B_SPLINE_SURFACE_WITH_KNOTS", [3, 2, 2, 2, 3], [2, 2], knots, knots[:2], UNSPECIFIED
        ),
        typed("RATIONAL_B_SPLINE_SURFACE", [[weight] * 2 for weight in weights]),
        typed("REPRESENTATION_ITEM", ""),
    )


@seed
def cylinder(file: Any) -> Any:
    solid = file.cylinder(name="pin")
    first = file.style(solid, "red", transparency=0.5)
    file.style(file.faces_of(solid)[0], (1, 2, 3), over=first)
    file.hide(file.layer(file.faces_of(solid)[1]))
    return solid


@seed
def tetrahedron(file: Any) -> Any:
    return file.solid(file.polygons([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)], TETRAHEDRON))


@seed
def cone(file: Any) -> Any:
    frame = file.frame(z=(0, 0, -1))
    return capped(file, file.add("CONICAL_SURFACE", "", frame, 2.0, 0.5))


@seed
def dome(file: Any) -> Any:
    return capped(file, file.add("SPHERICAL_SURFACE", "", file.frame(), 2.0))


@seed
def hollow_torus(file: Any) -> Any:
    torus = file.add("TOROIDAL_SURFACE", "", file.frame(), 5.0, 2.0)
    sphere = file.add("SPHERICAL_SURFACE", "", file.frame((5, 0, 0)), 1.0)
    outer, inner = (
        file.add("CLOSED_SHELL", "", [file.face(surface, vertex_bound(file, point))])
        for surface, point in [(torus, (7, 0, 0)), (sphere, (5, 0, 1))]
    )
    void = file.add("ORIENTED_CLOSED_SHELL", "", DERIVED, inner, False)
    return file.add("BREP_WITH_VOIDS", "", outer, [void])


@seed
def fillet(file: Any) -> Any:
    return between_rings(file, file.add("TOROIDAL_SURFACE", "", file.frame(), 1.0, 2.0), (3, 1), 2)


@seed
def revolution(file: Any) -> Any:
    profile = spline(file, (2, 0, 0), (3, 0, 1), (1, 0, 2))
    axis = file.add("AXIS1_PLACEMENT", "", file.point((0, 0, 0)), file.direction((0, 0, 1)))
    return between_rings(file, file.add("SURFACE_OF_REVOLUTION", "", profile, axis), (2, 1), 2)


@seed
def offset_extrusion(file: Any) -> Any:
    ellipse = file.add("ELLIPSE", "", file.frame(), 1.0, 1.0)
    along = file.add("VECTOR", "", file.direction((0, 0, 1)), 1.0)
    basis = file.add("SURFACE_OF_LINEAR_EXTRUSION", "", ellipse, along)
    return between_rings(file, file.add("OFFSET_SURFACE", "", basis, 1.0, False), (2, 2), 2)


@seed
def closed_spline(file: Any) -> Any:
    return between_rings(file, revolved_spline(file, 1), (2, 1), 2)


@seed
def pointed_spline(file: Any) -> Any:
    return capped(file, revolved_spline(file, 0))


@seed
def patch(file: Any) -> Any:
    rows = [[(u, v, u * (2 - u) * v) for v in (0, 1)] for u in (0, 1, 2)]
    poles = [[file.point(point) for point in row] for row in rows]
    surface = file.add("BEZIER_SURFACE", "", 2, 1, poles, UNSPECIFIED, False, False, False)
    sides = [[row[0] for row in rows], rows[2], [row[1] for row in rows[::-1]], rows[0][::-1]]
    corners = [file.vertex(side[0]) for side in sides]
    curves = [
        file.add("SURFACE_CURVE", "", spline(file, *s), [surface], UNSPECIFIED) for s in sides
    ]
    uses = [(file.edge(corners[i], corners[(i + 1) % 4], curves[i]), True) for i in range(4)]
    return file.surface_model([file.face(surface, file.bound(*uses))])


@seed
def faceted(file: Any) -> Any:
    points = [file.point(corner) for corner in box_corners(1, 2, 3)]
    loops = [file.add("POLY_LOOP", "", [points[i] for i in side]) for side in BOX_SIDES]
    faces = [file.add("FACE", "", [file.add("FACE_OUTER_BOUND", "", loop, True)]) for loop in loops]
    return file.add("FACETED_BREP", "", file.add("CLOSED_SHELL", "", faces))


@seed
def curves(file: Any) -> Any:
    trims = [[typed("PARAMETER_VALUE", t)] for t in (0.0, 1.0)]
    bases = [
        file.add("HYPERBOLA", "", file.frame(), 1.0, 2.0),
        file.add("PARABOLA", "", file.frame(), 1.0),
    ]
    items = [file.add("TRIMMED_CURVE", "", basis, *trims, True, UNSPECIFIED) for basis in bases]
    points = [file.point(point) for point in [(1, 0, 0), (1, 1, 0), (2, 1, 1)]]
    pieces = [file.segment((0, 0, 0), (1, 0, 0)), file.add("POLYLINE", "", points)]
    segments = [file.add("COMPOSITE_CURVE_SEGMENT", Raw(".CONTINUOUS."), True, p) for p in pieces]
    items.append(file.add("COMPOSITE_CURVE", "", segments, False))
    items.append(file.add("QUASI_UNIFORM_CURVE", "", 2, points, UNSPECIFIED, False, False))
    return file.add("GEOMETRIC_SET", "", [*items, points[0]])


@seed
def tessellated(file: Any) -> Any:
    solid = file.tessellated_box()
    points, normals = file.coordinates(box_corners(1, 1, 1)), [[0.0, 0.0, 1.0]]
    strips, fans = [[1, 2, 3, 4]], [[5, 6, 8, 7]]
    face = file.add("COMPLEX_TRIANGULATED_FACE", "", points, 8, normals, None, [], strips, fans)
    file.product("sheet", file.add("TESSELLATED_SHELL", "", [face], None))
    return solid


@seed
def assembly(file: Any) -> Any:
    inch = file.converted_unit("INCH", 25.4, file.si_unit())
    degree = file.converted_unit("DEGREE", 0.01745, file.si_unit(None, "RADIAN"), "PLANE_ANGLE")
    solid = dome(file)
    part, top = file.product("part", solid, context=file.context(inch, degree)), file.product("top")
    file.style_occurrence(file.occurrence(top, part, at=(1, 2, 3)), solid, (9, 8, 7))
    file.occurrence(top, part, operator=file.operator(scale=2))
    top.representation.items.append(file.add("SOLID_REPLICA", "", solid, file.operator()))
    return file.mapped_item(part.representation, file.frame((9, 0, 0)))


def with_external_file() -> str:
    """The target takes what follows a form feed for the file a.stp."""
    outer, inner = StepFile(), StepFile()
    outer.occurrence(outer.product("top"), outer.external_product("part", "a.stp"))
    inner.product("part", dome(inner))
    return f"{outer.text()}\f{inner.text()}"


def main(folder: Path) -> None:
    for make in SEEDS:
        file = StepFile()
        file.product(make.__name__, make(file))
        file.save(folder / f"{make.__name__}.step")
    (folder / "external.step").write_text(with_external_file())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
