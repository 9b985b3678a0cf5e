"""STEP files of any size, written as text, since the kernel would take minutes over them."""

import math
import re
import sys
from pathlib import Path
from typing import Any

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
import step_files


def drilled_plate(file: Any, holes: int) -> Any:
    columns = math.isqrt(holes - 1) + 1
    solid = file.box(5 * columns + 5, 5 * columns + 5, 3)
    faces = file.faces_of(solid)
    bottom, top = (file.parameters(face)[1] for face in faces[:2])
    for i in range(holes):
        centre = (5 * (i % columns + 1), 5 * (i // columns + 1), 0)
        wall, lower, upper = file.tube(1.5, 3, centre, outwards=False)
        faces.append(wall)
        bottom.append(file.bound((lower, True)))
        top.append(file.bound((upper, False)))
    return solid


def plate(holes: int, path: Path) -> None:
    file = step_files.StepFile()
    file.product("plate", drilled_plate(file, holes))
    file.save(path)


def plates(holes: int, occurrences: int, path: Path) -> None:
    file = step_files.StepFile()
    one, stack = file.product("plate", drilled_plate(file, holes)), file.product("stack")
    for i in range(occurrences):
        file.occurrence(stack, one, f"plate {i}", at=(0, 0, 3 * i))
    file.save(path)


def gear(edges: int, path: Path) -> None:
    """A prism on a polygon of which every other corner is concave."""
    outline = [(edges + i % 2 * 10, math.tau * i / edges) for i in range(edges)]
    corners = [(r * math.cos(a), r * math.sin(a), z) for z in (0, 10) for r, a in outline]
    sides = [(i, (i + 1) % edges, edges + (i + 1) % edges, edges + i) for i in range(edges)]
    ends = [range(edges - 1, -1, -1), range(edges, 2 * edges)]
    file = step_files.StepFile()
    file.product("gear", file.solid(file.polygons(corners, [*ends, *sides])))
    file.save(path)


def flat_assembly(occurrences: int, path: Path) -> None:
    step_files.flat_assembly(occurrences).save(path)


def many_parts(size: int, path: Path) -> None:
    """Plates with 100 holes, each with entities of its own, until there are `size` bytes."""
    file = step_files.StepFile()
    file.product("plate", drilled_plate(file, 100))
    head, data, tail = re.split(r"(?<=DATA;\n)|(?=ENDSEC;\nEND)", file.text())
    template, ids = re.sub(r"#\d+", "#%d", data), [int(i) for i in re.findall(r"#(\d+)", data)]
    with path.open("w") as out:
        written, offset = out.write(head), 0
        while written < size:
            written += out.write(template % tuple(i + offset for i in ids))
            offset += len(file.entities)
        out.write(tail)
