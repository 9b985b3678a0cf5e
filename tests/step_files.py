"""Writes STEP text for tests and benchmarks, with nothing but the standard library.

    file = StepFile()
    pin = file.product("pin", file.cylinder(2, 8))
    frame = file.product("frame", file.box(10, 20, 30))
    file.occurrence(frame, pin, at=(5, 5, 30))
    file.save("frame.step")

`add` writes any entity. Its parameters are Python's: None is $, a str is a string, a bool is .T. or
.F., and a list or tuple is a list. `Raw` is text as it stands, and so is what `add` returns.
"""

import itertools
import math
from dataclasses import dataclass
from pathlib import Path

ORIGIN, X, Y, Z = (0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)

# The corners of each side of a box, counter-clockwise from outside. Their bits are x, y and z.
BOX_SIDES = [(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3), (0, 4, 6, 2), (1, 3, 7, 5)]


class Raw(str):
    """A reference such as #12, an enumeration such as .BOTH., or a typed value."""

    @property
    def id(self):
        return int(self[1:])


DERIVED = Raw("*")


def encode(value):
    if isinstance(value, Raw):
        return value
    if isinstance(value, str):
        plain = value.replace("\\", "\\\\").replace("'", "''")
        coded = (c if " " <= c <= "~" else f"\\X4\\{ord(c):08X}\\X0\\" for c in plain)
        return f"'{''.join(coded)}'"
    if isinstance(value, bool):
        return ".T." if value else ".F."
    if isinstance(value, float):
        digits, _, exponent = repr(value).partition("e")
        return digits + ("" if "." in digits else ".") + (f"E{exponent}" if exponent else "")
    if isinstance(value, list | tuple):
        return f"({','.join(map(encode, value))})"
    return "$" if value is None else str(value)


def typed(name, *parameters):
    """A value of a defined type, or one part of a complex instance."""
    return Raw(name + encode(parameters))


def reals(numbers):
    return [float(number) for number in numbers]


def minus(a, b):
    return tuple(p - q for p, q in zip(a, b, strict=True))


def normal_of(corners):
    """By Newell's method, so that the polygon need not be convex."""
    pairs = list(itertools.pairwise([*corners, corners[0]]))
    return tuple(
        sum((a[i] - b[i]) * (a[k] + b[k]) for a, b in pairs) for i, k in [(1, 2), (2, 0), (0, 1)]
    )


def box_corners(x, y, z, at=ORIGIN):
    return [(at[0] + x * (i & 1), at[1] + y * (i >> 1 & 1), at[2] + z * (i >> 2)) for i in range(8)]


@dataclass
class Representation:
    """Its items may be added to until the file is written."""

    entity: Raw
    origin: Raw
    items: list


@dataclass
class Product:
    definition: Raw
    shape: Raw
    representation: Representation


@dataclass
class Occurrence:
    entity: Raw
    shape: Raw
    relationship: Raw


class Entities:
    def __init__(self, schema="AUTOMOTIVE_DESIGN"):
        self.schema = schema
        self.entities = []
        self.shared = {}

    def add(self, name, *parameters):
        self.entities.append((name, parameters))
        return Raw(f"#{len(self.entities)}")

    def add_complex(self, *parts):
        return self.add("", Raw("".join(parts)))

    def once(self, key, make):
        if key not in self.shared:
            self.shared[key] = make()
        return self.shared[key]

    def parameters(self, entity):
        """Lists among them may be changed."""
        return self.entities[entity.id - 1][1]

    def change(self, entity, index, value):
        name, values = self.entities[entity.id - 1]
        self.entities[entity.id - 1] = (name, (*values[:index], value, *values[index + 1 :]))

    def text(self):
        lines = [
            "ISO-10303-21;",
            "HEADER;",
            "FILE_DESCRIPTION((''),'2;1');",
            "FILE_NAME('','2000-01-01T00:00:00',(''),(''),'','step_files','');",
            f"FILE_SCHEMA(('{self.schema}'));",
            "ENDSEC;",
            "DATA;",
            *(f"#{i}={name}{encode(values)};" for i, (name, values) in enumerate(self.entities, 1)),
            "ENDSEC;",
            "END-ISO-10303-21;",
        ]
        return "\n".join(lines) + "\n"

    def save(self, path="a.step"):
        Path(path).write_text(self.text(), encoding="ascii")
        return Path(path)


class Geometry(Entities):
    def point(self, xyz):
        return self.add("CARTESIAN_POINT", "", reals(xyz))

    def direction(self, xyz):
        return self.add("DIRECTION", "", reals(xyz))

    def frame(self, at=ORIGIN, z=Z, x=X):
        return self.add(
            "AXIS2_PLACEMENT_3D", "", self.point(at), self.direction(z), self.direction(x)
        )

    def operator(self, at=ORIGIN, scale=1, axes=(X, Y, Z)):
        x, y, z = map(self.direction, axes)
        name = "CARTESIAN_TRANSFORMATION_OPERATOR_3D"
        return self.add(name, "", "", None, x, y, self.point(at), float(scale), z)

    def line(self, start, end):
        length = math.dist(start, end)
        along = self.direction([d / length for d in minus(end, start)])
        return self.add("LINE", "", self.point(start), self.add("VECTOR", "", along, 1.0))

    def segment(self, start, end):
        """A loose curve, for a set."""
        trims = [[typed("PARAMETER_VALUE", t)] for t in (0.0, math.dist(start, end))]
        return self.add(
            "TRIMMED_CURVE", "", self.line(start, end), *trims, True, Raw(".PARAMETER.")
        )

    def vertex(self, xyz):
        return self.add("VERTEX_POINT", "", self.point(xyz))

    def edge(self, start, end, curve):
        return self.add("EDGE_CURVE", "", start, end, curve, True)

    def circular_edge(self, centre, radius):
        """Counter-clockwise about z. Returns the edge and its vertex."""
        vertex = self.vertex((centre[0] + radius, *centre[1:]))
        circle = self.add("CIRCLE", "", self.frame(centre), float(radius))
        return self.edge(vertex, vertex, circle), vertex

    def bound(self, *uses):
        """Each use is an edge, and whether the loop runs along it."""
        edges = [self.add("ORIENTED_EDGE", "", DERIVED, DERIVED, *use) for use in uses]
        return self.add("FACE_BOUND", "", self.add("EDGE_LOOP", "", edges), True)

    def face(self, surface, *bounds, forward=True, name=""):
        return self.add("ADVANCED_FACE", name, list(bounds), surface, forward)

    def polygons(self, corners, sides):
        """Plane faces that share their edges. Each side lists indices of corners."""
        vertices, edges, faces = [self.vertex(corner) for corner in corners], {}, []
        for side in sides:
            uses = []
            for a, b in itertools.pairwise([*side, side[0]]):
                if (b, a) not in edges:
                    curve = self.line(corners[a], corners[b])
                    edges[a, b] = self.edge(vertices[a], vertices[b], curve)
                uses.append((edges[b, a], False) if (b, a) in edges else (edges[a, b], True))
            points = [corners[i] for i in side]
            frame = self.frame(points[0], normal_of(points), minus(points[1], points[0]))
            faces.append(self.face(self.add("PLANE", "", frame), self.bound(*uses)))
        return faces

    def solid(self, faces, name=""):
        return self.add("MANIFOLD_SOLID_BREP", name, self.add("CLOSED_SHELL", "", faces))

    def surface_model(self, *lists_of_faces):
        shells = [self.add("OPEN_SHELL", "", faces) for faces in lists_of_faces]
        return self.add("SHELL_BASED_SURFACE_MODEL", "", shells)

    def shell_of(self, solid):
        return self.parameters(solid)[1]

    def faces_of(self, solid):
        return self.parameters(self.shell_of(solid))[1]

    def box(self, x=10, y=20, z=30, at=ORIGIN, name=""):
        return self.solid(self.polygons(box_corners(x, y, z, at), BOX_SIDES), name)

    def tube(self, radius, height, at=ORIGIN, outwards=True):
        """A cylindrical face along z with a seam. Returns it, its lower edge and its upper one."""
        top = (at[0], at[1], at[2] + height)
        (lower, start), (upper, end) = (self.circular_edge(c, radius) for c in (at, top))
        seam = self.edge(start, end, self.line(*((c[0] + radius, *c[1:]) for c in (at, top))))
        uses = [(lower, True), (seam, True), (upper, False), (seam, False)]
        uses = uses if outwards else [(edge, not along) for edge, along in reversed(uses)]
        surface = self.add("CYLINDRICAL_SURFACE", "", self.frame(at), float(radius))
        return self.face(surface, self.bound(*uses), forward=outwards), lower, upper

    def cylinder(self, radius=2, height=8, at=ORIGIN, name=""):
        side, lower, upper = self.tube(radius, height, at)
        planes = [self.add("PLANE", "", self.frame((*at[:2], at[2] + h))) for h in (0, height)]
        bottom = self.face(planes[0], self.bound((lower, False)), forward=False)
        return self.solid([side, bottom, self.face(planes[1], self.bound((upper, True)))], name)

    def coordinates(self, points):
        return self.add("COORDINATES_LIST", "", len(points), [reals(point) for point in points])

    def tessellated_box(self, x=10, y=20, z=30, at=ORIGIN, name="", link=None):
        points, triangles = self.coordinates(box_corners(x, y, z, at)), [(1, 2, 3), (1, 3, 4)]
        faces = [
            self.add("TRIANGULATED_FACE", "", points, 4, [], None, [i + 1 for i in side], triangles)
            for side in BOX_SIDES
        ]
        return self.add("TESSELLATED_SOLID", name, faces, link)


class StepFile(Geometry):
    # --- Units

    def si_unit(self, prefix="MILLI", name="METRE"):
        kind = typed("LENGTH_UNIT" if name == "METRE" else "PLANE_ANGLE_UNIT")
        si = typed("SI_UNIT", prefix and Raw(f".{prefix}."), Raw(f".{name}."))
        return self.add_complex(*sorted([kind, typed("NAMED_UNIT", DERIVED), si]))

    def converted_unit(self, name, factor, base, kind="LENGTH"):
        value = typed(f"{kind}_MEASURE", float(factor))
        measure = self.add(f"{kind}_MEASURE_WITH_UNIT", value, base)
        exponents = self.add("DIMENSIONAL_EXPONENTS", float(kind == "LENGTH"), *[0.0] * 6)
        parts = [typed(f"{kind}_UNIT"), typed("NAMED_UNIT", exponents)]
        return self.add_complex(typed("CONVERSION_BASED_UNIT", name, measure), *sorted(parts))

    def context(self, length=None, angle=None, uncertainty=1e-6):
        """In millimetres and radians unless other units are given."""
        length, angle = length or self.si_unit(), angle or self.si_unit(None, "RADIAN")
        value = typed("LENGTH_MEASURE", uncertainty)
        measure = self.add("UNCERTAINTY_MEASURE_WITH_UNIT", value, length, "accuracy", "")
        return self.add_complex(
            typed("GEOMETRIC_REPRESENTATION_CONTEXT", 3),
            typed("GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT", [measure]),
            typed("GLOBAL_UNIT_ASSIGNED_CONTEXT", [length, angle]),
            typed("REPRESENTATION_CONTEXT", "", ""),
        )

    # --- Products

    def representation(self, *items, context=None, kind="SHAPE_REPRESENTATION", name=""):
        origin = self.frame()
        listed = [origin, *items]
        entity = self.add(kind, name, listed, context or self.once("mm", self.context))
        return Representation(entity, origin, listed)

    def definition(self, name):
        application = self.once("application", lambda: self.add("APPLICATION_CONTEXT", "design"))
        kind = self.once("kind", lambda: self.add("PRODUCT_CONTEXT", "", application, "mechanical"))
        stage = self.once(
            "stage", lambda: self.add("PRODUCT_DEFINITION_CONTEXT", "", application, "design")
        )
        product = self.add("PRODUCT", name, name, "", [kind])
        version = self.add("PRODUCT_DEFINITION_FORMATION", "", "", product)
        return self.add("PRODUCT_DEFINITION", "design", "", version, stage)

    def product(self, name, *items, **options):
        """The options are those of a representation."""
        definition, representation = self.definition(name), self.representation(*items, **options)
        shape = self.add("PRODUCT_DEFINITION_SHAPE", "", "", definition)
        self.add("SHAPE_DEFINITION_REPRESENTATION", shape, representation.entity)
        return Product(definition, shape, representation)

    def relate(self, first, second, transformation=None):
        ends = ("", "", first.entity, second.entity)
        if not transformation:
            return self.add("SHAPE_REPRESENTATION_RELATIONSHIP", *ends)
        return self.add_complex(
            typed("REPRESENTATION_RELATIONSHIP", *ends),
            typed("REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION", transformation),
            typed("SHAPE_REPRESENTATION_RELATIONSHIP"),
        )

    def place(self, inner, outer, backwards=False, operator=None, **frame):
        """A relationship that puts one representation at a frame in another."""
        if operator:
            return self.relate(inner, outer, operator)
        outer.items.append(self.frame(**frame))
        order = -1 if backwards else 1
        frames = [inner.origin, outer.items[-1]][::order]
        transformation = self.add("ITEM_DEFINED_TRANSFORMATION", "", "", *frames)
        return self.relate(*[inner, outer][::order], transformation)

    def usage(self, assembly, component, name=""):
        """An occurrence without a placement."""
        ends = (assembly.definition, component.definition)
        entity = self.add("NEXT_ASSEMBLY_USAGE_OCCURRENCE", "", name, "", *ends, None)
        return Occurrence(entity, self.add("PRODUCT_DEFINITION_SHAPE", "", "", entity), None)

    def occurrence(self, assembly, component, name="", **placement):
        """The placement is as for `place`."""
        usage = self.usage(assembly, component, name)
        usage.relationship = self.place(
            component.representation, assembly.representation, **placement
        )
        self.add("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION", usage.relationship, usage.shape)
        return usage

    def mapped_item(self, representation, target, name=""):
        source = self.add("REPRESENTATION_MAP", representation.origin, representation.entity)
        return self.add("MAPPED_ITEM", name, source, target)

    def external_product(self, name, path):
        product = self.product(name)
        kind = self.add("DOCUMENT_TYPE", "geometry")
        document = self.add("DOCUMENT_FILE", path, "", "", kind, "", None)
        self.add("APPLIED_DOCUMENT_REFERENCE", document, "", [product.definition])
        return product

    # --- Styles

    def colour(self, rgb):
        """From bytes, or from one of the standard's names."""
        if isinstance(rgb, str):
            return self.add("DRAUGHTING_PRE_DEFINED_COLOUR", rgb)
        return self.add("COLOUR_RGB", "", *(value / 255 for value in rgb))

    def surface_style(self, rgb, transparency=None):
        colour = self.colour(rgb)
        area = self.add("FILL_AREA_STYLE", "", [self.add("FILL_AREA_STYLE_COLOUR", "", colour)])
        elements = [self.add("SURFACE_STYLE_FILL_AREA", area)]
        if transparency is not None:
            properties = [self.add("SURFACE_STYLE_TRANSPARENT", float(transparency))]
            name = "SURFACE_STYLE_RENDERING_WITH_PROPERTIES"
            elements.append(self.add(name, Raw(".NORMAL_SHADING."), colour, properties))
        side = self.add("SURFACE_SIDE_STYLE", "", elements)
        return self.add("SURFACE_STYLE_USAGE", Raw(".BOTH."), side)

    def curve_style(self, rgb):
        font = self.add("DRAUGHTING_PRE_DEFINED_CURVE_FONT", "continuous")
        width = typed("POSITIVE_LENGTH_MEASURE", 0.1)
        return self.add("CURVE_STYLE", "", font, width, self.colour(rgb))

    def style(self, item, rgb, transparency=None, over=None, within=None):
        """`over` is a styled item to override, and `within` lists the contexts in which it does."""
        styles = [self.surface_style(rgb, transparency), self.curve_style(rgb)]
        parameters = ["", [self.add("PRESENTATION_STYLE_ASSIGNMENT", styles)], item]
        if within:
            return self.add("CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM", *parameters, over, within)
        if over:
            return self.add("OVER_RIDING_STYLED_ITEM", *parameters, over)
        return self.add("STYLED_ITEM", *parameters)

    def style_occurrence(self, occurrence, item, rgb):
        context = self.representation().entity
        self.add("SHAPE_DEFINITION_REPRESENTATION", occurrence.shape, context)
        styles = self.add("PRESENTATION_STYLE_BY_CONTEXT", [self.surface_style(rgb)], context)
        return self.add("STYLED_ITEM", "", [styles], item)

    def layer(self, *items):
        return self.add("PRESENTATION_LAYER_ASSIGNMENT", "layer", "", list(items))

    def hide(self, *items):
        return self.add("INVISIBILITY", list(items))


def flat_assembly(count):
    """A cylinder that is used `count` times, in rows of 100."""
    file = StepFile()
    pin, board = file.product("pin", file.cylinder()), file.product("board")
    for i in range(count):
        file.occurrence(board, pin, f"pin {i}", at=(5 * (i % 100), 5 * (i // 100), 0))
    return file
