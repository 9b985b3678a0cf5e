"""What absconv says of the shapes that a test has written as STEP."""

import pytest
from numpy.testing import assert_allclose

import brep
from helpers import convert, needs, report, run, succeed
from step_files import BOX_SIDES, ORIGIN, box_corners

BOTH_READERS = pytest.mark.parametrize(
    "reader", ["step/step", pytest.param("occt/step", marks=needs("occt"))]
)


def read(file, *items, reader="step/step", quiet=False, **options):
    """The report, of a model that keeps the format's rules and meshes with its topology."""
    file.product("part", *items, **options)
    given = ["-i", reader, *["-q"] * quiet]
    found = report(file.save(), *given, options="entities=yes")
    succeed(*given, "-o", "conformance", "a.step")
    if found["counts"]["faces"]:
        succeed(*given, "-f", "mesh", "-f", "check", "-o", "json", "a.step")
    return found


def box_faces(file, x=10, y=20, z=30, at=ORIGIN):
    return file.polygons(box_corners(x, y, z, at), BOX_SIDES)


def stored_part():
    return brep.parts(convert("a.step", "a.h5", "-i", "step/step"))[0]


def counts(found, *keys):
    return [found["counts"][key] for key in keys]


def assert_solid(found, volume, area=None, rtol=1e-7):
    assert found["counts"]["solids"] == 1
    assert found["counts"]["border_edges"] == 0
    assert_allclose(found["volume"], volume, rtol=rtol)
    if area is not None:
        assert_allclose(found["area"], area, rtol=rtol)


def decline(file, *items, **options):
    """The reason, which names an entity and its line."""
    file.product("part", *items, **options)
    result = run("-i", "step/step", "-o", "json", file.save())
    assert result.returncode == 1
    assert b" on line " in result.stderr
    if not needs("occt").args[0]:
        passed_on = run("-v", "-o", "json", "a.step").stderr
        assert b"step/step declines" in passed_on
    return result.stderr.decode()
