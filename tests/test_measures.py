"""What the reports measure, against closed forms and the kernel."""

import numpy as np
import pytest
from numpy import pi
from numpy.testing import assert_allclose

from helpers import DUCT, FIXTURES, ask_kernel, cloud, needs, report, succeed

pytestmark = needs("occt", "json", "npz")


def entities(name, options=""):
    return report(FIXTURES / name, options=f"entities,{options}")


def test_primitives_have_their_closed_forms():
    found = entities("primitives.brep")
    volumes = [6000, 32 * pi, 96 * pi, 500 * pi / 3, 64 * pi**2]
    assert_allclose([solid["volume"] for solid in found["solids"]], volumes, rtol=1e-12)
    assert found["area"] == pytest.approx(
        2200 + 40 * pi + 96 * pi + 100 * pi + 64 * pi**2, rel=1e-12
    )
    assert found["length"] == pytest.approx(
        240 + 8 * pi + 8 + 12 * pi + 10 + 5 * pi + 24 * pi, rel=1e-12
    )
    centroids = np.array([solid["centroid"] for solid in found["solids"]])
    assert_allclose(centroids[[0, 3, 4]], [[5, 10, 15], [120, 0, 0], [160, 0, 0]], atol=1e-11)
    assert np.linalg.norm(centroids[2] - [80, 3, 5]) == pytest.approx(2, rel=1e-12)  # a quarter up
    assert_allclose(found["centroid"], np.average(centroids, axis=0, weights=volumes))


def test_a_void_is_subtracted_and_a_shared_face_counts_for_both_solids():
    assert entities("void.step")["volume"] == pytest.approx(6000 - 36 * pi, rel=1e-12)
    solids = entities("two_cells.brep")["solids"]
    assert_allclose([[s["volume"], s["centroid"][0]] for s in solids], [[6000, 5], [6000, 15]])


def test_instances_count_each_time_also_mirrored_and_scaled():
    once = sum(report(FIXTURES / name)["area"] for name in ("primitives.brep", "freeform.brep"))
    found = report(FIXTURES / "placed.brep")
    assert found["area"] == pytest.approx(once * (3 + 2.5**2), rel=1e-9)
    assert found["volume"] == pytest.approx(
        report(FIXTURES / "primitives.brep")["volume"] * (3 + 2.5**3)
    )


def test_without_solids_the_centroid_is_that_of_the_faces():
    found = report(FIXTURES / "open_shell.brep")
    assert (found["volume"], found["area"]) == (0, pytest.approx(2000))
    assert_allclose(found["centroid"], [5, 10, 13.5])


@pytest.mark.parametrize("name", [DUCT, "conics.step", "freeform.brep", "kernel_faces.brep"])
def test_areas_are_the_kernels(name):
    expected = [e["area"] for e in ask_kernel("--describe", FIXTURES / name) if e["kind"] == "face"]
    assert_allclose([face["area"] for face in entities(name)["faces"]], expected, rtol=1e-5)


@pytest.mark.parametrize(
    "name", ["placed.brep", "kernel_faces.brep", "conics.step", "wireframe.step"]
)
def test_bounds_hold_all_points_and_little_more(name):
    points = cloud(FIXTURES / name, "n=400000,method=grid,edges=all,with=none")["points"]
    low, high = report(FIXTURES / name)["bounds"]
    room = np.concatenate([points.min(axis=0) - low, high - points.max(axis=0)])
    assert room.min() > -1e-7 and room.max() < 0.05


def classes(name):
    return {kind: count for kind, count in report(FIXTURES / name)["edge_classes"].items() if count}


def test_edges_are_classed():
    assert classes("primitives.step") == {"convex": 15, "seam": 5, "degenerate": 3}
    assert classes("open_shell.step") == {"convex": 8, "border": 4}
    assert classes("three_fins.brep") == {"border": 9, "nonmanifold": 1}
    assert classes("wireframe.brep") == {"wire": 8}
    assert classes("notched.step") == {"convex": 17, "concave": 1}
    assert "concave" not in classes("placed.brep")


def test_dihedral_angles_go_through_the_material():
    def angles(name, kind, options=""):
        return [e["dihedral"] for e in entities(name, options)["edges"] if e["class"] == kind]

    assert_allclose(angles("notched.step", "concave"), [1.5 * pi])
    assert_allclose(angles("primitives.step", "convex"), [pi / 2] * 14 + [np.arctan2(8, 6)])
    assert_allclose(angles("primitives.step", "seam"), pi)
    assert angles("open_shell.step", "border") == [None] * 4
    assert_allclose(angles(DUCT, "smooth"), [pi] * 35, atol=0.02)
    assert len(angles("primitives.step", "smooth", "angle=2")) == 14


def test_info_shows_the_measures():
    lines = succeed("-o", "info:entities", FIXTURES / "box.step").decode().splitlines()
    assert {
        "volume 6000",
        "area 2200",
        "edge length 240",
        "centroid (5, 10, 15)",
        "by class 12 (convex 12)",
        "face 0 area 600 at (0, 10, 15), Plane",
        "edge 0 length 30 at (0, 0, 15), Line, convex, 90 degrees",
    } <= {" ".join(line.split()) for line in lines}
