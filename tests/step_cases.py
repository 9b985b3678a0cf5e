"""What the tests of products, styles and tessellations in STEP share."""

import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import brep
from helpers import convert, needs, report, warnings
from step_files import (
    BOX_SIDES,
    StepFile,
    box_corners,
)

with_kernel = needs("occt")
BOTH_READERS = pytest.mark.parametrize(
    "reader", ["step/step", pytest.param("occt/step", marks=with_kernel)]
)

RED, GREEN, BLUE, NONE = [255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [0, 0, 0, 0]
PIN_VOLUME = math.pi * 2**2 * 8


def read(file, options="", reader="step/step"):
    return report(file.save(), "-i", f"{reader}:{options}", options="entities=yes")


def losses(file, reader="step/step"):
    return warnings(file.save(), "-i", reader)


def counts(found, *keys):
    return [found["counts"][key] for key in keys]


def names(found):
    return [part["name"] for part in found["parts"]]


def centroids(found):
    return np.array([solid["centroid"] for solid in found["solids"]])


def extras(source, reader="step/step"):
    """What the HDF5 file says of each part beyond its geometry."""
    Path("a.h5").unlink(missing_ok=True)
    source = source.save() if isinstance(source, StepFile) else source
    return [part["absconv"] for part in brep.parts(convert(source, "a.h5", "-i", reader))]


def assert_same(ours, theirs, where=""):
    if isinstance(theirs, dict):
        assert ours.keys() == theirs.keys(), where
        for key in theirs.keys() - {"tolerance", "mesh", "edges", "vertices"}:
            assert_same(ours[key], theirs[key], f"{where}/{key}")
    elif isinstance(theirs, list):
        for own, other in zip(ours, theirs, strict=True):
            assert_same(own, other, where)
    elif np.asarray(theirs).dtype.kind == "f":
        assert_allclose(ours, theirs, atol=1e-6, err_msg=where)
    else:
        assert np.array_equal(ours, theirs), where


def loose_triangles(file):
    return fans(file, file.coordinates(box_corners(1, 1, 1)))


def two_pairs(file):
    """A box, used twice by a pair that is used twice."""
    box = file.box()
    part, pair, top = file.product("box", box), file.product("pair"), file.product("top")
    inner = [file.occurrence(pair, part, at=(20 * i, 0, 0)).relationship for i in range(2)]
    outer = [file.occurrence(top, pair, at=(0, 30 * i, 0)).relationship for i in range(2)]
    return box, inner, outer


def fans(file, points):
    lists = [[i + 1 for i in side] for side in BOX_SIDES]
    return [file.add("COMPLEX_TRIANGULATED_SURFACE_SET", "", points, 8, [], [], [], lists)]
