"""The sample filter, held against closed forms and against tests/brep.py."""

import os
import resource

import abs as reference
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.spatial import KDTree

import brep
from helpers import (
    BUILD,
    DUCT,
    FIXTURES,
    cloud,
    convert,
    needs,
    refusal,
    report,
    run,
    succeed,
)

pytestmark = needs("occt", "h5", "json", "npz")
each_method = pytest.mark.parametrize("method", ["poisson", "random", "grid"])


def on_face(points, face):
    return {
        name: values[points["face_id"] == face]
        for name, values in points.items()
        if "part_" not in name
    }


def gaps(points):
    return KDTree(points).query(points, 2)[0][:, 1]


@pytest.mark.parametrize("name", [DUCT, "kernel_faces.brep", "placed.brep", "conics.step"])
def test_points_lie_on_their_trimmed_faces_in_proportion_to_area(name):
    (part,) = brep.parts(convert(FIXTURES / name, "a.h5", "-o", "h5:mesh=no"))
    areas = np.array([brep.area(part, face) for face in part["faces"]])
    for method in ("poisson", "random", "grid"):
        check_points(part, areas, method, cloud("a.h5", f"n=4000,method={method}"))


def check_points(part, areas, method, points):
    assert points["points"].shape == (4000, 3)
    expected = 4000 * areas / areas.sum()
    # Blue noise may stray as far as independent points would, and the others only by rounding.
    slack = 2 + (3 * np.sqrt(expected) if method == "poisson" else 0.003 * expected)
    assert (abs(np.bincount(points["face_id"], minlength=len(areas)) - expected) < slack).all()
    for index in np.unique(points["face_id"]):
        face, own = part["faces"][index], on_face(points, index)
        surface = part["surfaces"][face["surface"]]
        normals = brep.unit(brep.cross_of(surface, own["uv"]))
        assert_allclose(own["points"], brep.on_surface(surface, own["uv"]), atol=1e-6)
        assert_allclose(
            own["normals"], normals if face["surface_orientation"] else -normals, atol=1e-4
        )
        assert brep.outside(part, face, own["uv"]).sum() <= 1  # beside a chord of the check


@each_method
def test_sphere_cone_and_torus_are_covered_evenly(method):
    points = cloud(FIXTURES / "primitives.step", f"n=200000,method={method},with=uv+type")
    cone, sphere, torus = (points["uv"][points["surface_type"] == code] for code in (2, 3, 4))
    along = abs(cone[:, 1]) / 10
    tube = torus[:, 1] % (2 * np.pi)
    shares = {
        "cone": (1 - along) ** 2,
        "sphere": (np.sin(sphere[:, 1]) + 1) / 2,
        "torus": (8 * tube + 2 * np.sin(tube)) / (16 * np.pi),
        "around": sphere[:, 0] / (2 * np.pi),
    }
    for name, share in shares.items():
        # Uniform in (u, v), the torus would be off by 0.04, and the others by more.
        assert stats.kstest(share, "uniform").statistic < 0.016, name


def test_normals_point_into_a_void():
    points = cloud(FIXTURES / "void.step", "n=4000")
    away = points["points"] - [5, 10, 15]
    inner = points["face_id"] == 6
    assert inner.sum() > 150
    assert_allclose(points["normals"][inner], -away[inner] / 3, atol=1e-12)
    assert ((points["normals"] * away).sum(axis=1)[~inner] >= 5 - 1e-9).all()


def test_mirrored_and_scaled_instances_face_outwards():
    points = cloud(FIXTURES / "placed.brep", "n=200000,method=grid,with=normal+solid+curvature")
    solids = report(FIXTURES / "placed.brep", options="entities")["solids"]
    assert len(solids) == 20 and points["solid_id"].max() == 19
    for index, solid in enumerate(solids):
        own = points["solid_id"] == index
        heights = ((points["points"][own] - solid["centroid"]) * points["normals"][own]).sum(axis=1)
        assert solid["volume"] > 0 and heights.mean() > 1.5  # three volumes over the area
        assert points["mean_curvature"][own].min() >= 0


@pytest.mark.parametrize("source", [DUCT, FIXTURES / "void.step"], ids=["duct", "void"])
def test_blue_noise_is_spaced_no_worse_than_the_references(source):
    path = convert(source, "a.h5", "-o", "h5:version=3,mesh=no")
    np.random.seed(0)
    (theirs,), *_ = reference.sample_parts(reference.read_parts(path), 8000, lambda _, uv: uv)
    ours = gaps(cloud(path, "n=8000")["points"])
    assert ours.min() >= gaps(theirs).min() and ours.mean() >= gaps(theirs).mean()


def test_blue_noise_has_neither_seams_nor_holes():
    points = cloud(FIXTURES / "void.step", "n=100000")["points"]
    probes = cloud(FIXTURES / "void.step", "n=100000,method=random,seed=1")["points"]
    spacing = np.sqrt((2200 + 36 * np.pi) / 100000)
    assert (
        gaps(points).min() > 0.7 * spacing and KDTree(points).query(probes)[0].max() < 1.5 * spacing
    )


def test_a_thin_wall_keeps_blue_noise_on_both_sides():
    points = cloud(FIXTURES / "foil.step", "n=2000")
    spacing = np.sqrt(100 * 100 / 1000)
    for side in (-1, 1):
        own = points["points"][points["normals"][:, 2] == side]
        assert abs(len(own) - 1000) < 30 and gaps(own).min() > 0.6 * spacing


def test_a_grid_on_a_box_is_regular():
    points = cloud(FIXTURES / "box.step", "n=2200,method=grid")["points"]
    assert_allclose(
        np.sort(points, axis=None) * 2, np.round(np.sort(points, axis=None) * 2), atol=1e-4
    )
    assert len(np.unique(points.round(3), axis=0)) == 2200


@each_method
@pytest.mark.parametrize("count", [1, 2, 7, 1001])
def test_each_part_gets_exactly_n(method, count):
    points = cloud(FIXTURES / "two_roots.step", f"n={count},method={method},edges=all,with=all")
    assert np.bincount(points["part_id"]).tolist() == points["part_points"].tolist() == [count] * 2
    assert (points["edge_id"] >= 0).sum() == 2 * round(0.2 * count)
    assert all(np.isfinite(values).all() for values in points.values())
    second = points["part_id"] == 1
    assert ((points["face_id"] >= 6) | (points["edge_id"] >= 12))[second].all()


@each_method
def test_the_seed_decides_the_bytes_and_the_threads_do_not(method):
    model = convert(DUCT, "duct.h5", "-o", "h5:version=3,mesh=no")

    def written(threads, seed=1):
        options = f"sample:n=40000,method={method},seed={seed},edges=sharp,with=all,noise=0.01"
        return succeed("--threads", threads, "-f", options, "-o", "npz", "-O", "-", model)

    assert written(1) == written(2) == written(7) != written(1, seed=2)


def test_the_portable_kernels_pass_the_same_tests():
    for program in ("tests/test_evaluate", "tests/test_faces"):
        lines = succeed(program=BUILD / program, env={"ABSCONV_SIMD": "portable"}).decode()
        assert lines.startswith("# portable\n") and "not ok" not in lines and "\n1.." in lines


# --- Edges ---


@pytest.mark.parametrize("method", ["poisson", "grid"])
def test_edges_are_divided_by_arc_length(method):
    (part,) = brep.parts(convert(FIXTURES / "wireframe.brep", "a.h5"))
    points = cloud("a.h5", f"n=4000,faces=no,method={method},with=uv+tangent+type+normal")
    lengths = np.array([edge["length"] for edge in report("a.h5", options="entities")["edges"]])
    assert_allclose(np.bincount(points["edge_id"]), 4000 * lengths / lengths.sum(), atol=1)
    assert (points["face_id"] == -1).all() and not points["normals"].any()
    for index, curve in enumerate(part["3dcurves"]):
        own = points["edge_id"] == index
        assert_allclose(
            points["points"][own], brep.on_curve(curve, points["uv"][own, 0]), atol=1e-9
        )
        steps = np.diff(points["points"][own], axis=0)
        assert_allclose(np.linalg.norm(steps, axis=1), lengths[index] / own.sum(), rtol=1e-3)
        assert_allclose(brep.unit(steps), points["tangents"][own][1:], atol=0.05)


def test_random_points_on_an_ellipse_are_even_by_length():
    points = cloud(FIXTURES / "wireframe.brep", "n=200000,faces=no,method=random,with=uv+curvature")
    own = points["edge_id"] == 2
    t = np.linspace(0, 2 * np.pi, 10001)
    lengths = np.cumsum(np.hypot(6 * np.sin(t), 2 * np.cos(t)))
    assert (
        stats.kstest(np.interp(points["uv"][own, 0], t, lengths / lengths[-1]), "uniform").pvalue
        > 1e-3
    )
    assert_allclose(
        points["curvatures"][points["edge_id"] == 1], [[0.25, 0]] * (points["edge_id"] == 1).sum()
    )


def test_sharp_edges_leave_out_seams_and_tangent_edges():
    sharp = [i for i, edge in enumerate(report(DUCT, options="entities")["edges"]) if edge["sharp"]]
    assert len(sharp) == 29
    assert np.unique(cloud(DUCT, "faces=no,edges=sharp")["edge_id"]).tolist() == sharp
    assert len(np.unique(cloud(DUCT, "faces=no,edges=all")["edge_id"])) == 80
    assert "has no sharp edges" in refusal(
        "-f", "sample:faces=no,edges=sharp,angle=3", "-O", "a.ply", DUCT
    )


def test_an_edges_normal_is_the_mean_of_its_faces():
    points = cloud(FIXTURES / "box.step", "faces=no")
    away = points["points"] - [5, 10, 15]
    sides = np.sign(away) * np.isclose(abs(away), [5, 10, 15], rtol=1e-12)
    assert_allclose(points["normals"], sides / np.sqrt(2), atol=1e-12)


# --- What is stored ---


def test_the_distance_to_sharp_edges_is_exact():
    points = cloud(FIXTURES / "two_roots.step", "with=distance+part")
    box, pin = (points["points"][points["part_id"] == k] for k in (0, 1))
    to_sides = np.sort(np.minimum(box, [10, 20, 30] - box), axis=1)
    to_rims = np.hypot(2 - np.hypot(pin[:, 0], pin[:, 1]), np.minimum(pin[:, 2], 8 - pin[:, 2]))
    assert_allclose(points["edge_distance"], np.concatenate([to_sides[:, 1], to_rims]), atol=1e-9)


def test_the_distance_holds_on_free_forms_and_in_instances():
    for source in (DUCT, FIXTURES / "assembly.step"):
        points = cloud(source, "n=500,with=distance+solid")
        edges = cloud(source, "n=300000,faces=no,edges=sharp,with=solid")
        for solid in np.unique(points["solid_id"]):
            own = points["solid_id"] == solid
            nearest = KDTree(edges["points"][edges["solid_id"] == solid]).query(
                points["points"][own]
            )[0]
            assert (abs(nearest - points["edge_distance"][own] - 0.003) < 0.003 + 1e-9).all()


def test_types_degrees_curvatures_and_colours():
    points = cloud(FIXTURES / "primitives.step", "with=all")
    for code, expected in {0: [0, 0], 1: [0.5, 0], 3: [0.2, 0.2]}.items():
        assert_allclose(
            points["curvatures"][points["surface_type"] == code] - expected, 0, atol=1e-12
        )
    assert_allclose(points["curvatures"].mean(axis=1), points["mean_curvature"])
    assert_allclose(points["curvatures"].prod(axis=1), points["gaussian_curvature"])
    assert_allclose(
        points["edge_distance"][points["surface_type"] == 3], np.linalg.norm([170, 30, 35])
    )

    points = cloud(FIXTURES / "freeform.brep", "with=type+degree")
    found = np.unique(np.column_stack([points["surface_type"], points["degrees"]]), axis=0)
    assert found.tolist() == [[5, 3, 2], [6, 3, 0], [7, 0, 3], [8, 3, 2]]

    colors = np.unique(cloud(FIXTURES / "assembly.step", "with=color")["colors"], axis=0)
    assert colors.tolist() == [[0, 160, 0], [10, 20, 250], [200, 30, 30], [204, 204, 204]]


def test_only_what_is_asked_for_is_stored():
    def names(options):
        return set(cloud(FIXTURES / "box.step", options)) - {"points", "part_points"}

    assert names("") == {"normals", "uv", "face_id"}
    assert names("with=none") == set()
    assert names("with=Type+uv,edges=all") == {
        "surface_type",
        "curve_type",
        "uv",
        "face_id",
        "edge_id",
    }


def test_noise_is_gaussian_and_keeps_the_clean_points():
    clean, noisy = (cloud(FIXTURES / "box.step", f"n=20000,noise={noise}") for noise in (0, 0.01))
    assert_array_equal(noisy["clean_points"], clean["points"])
    assert_array_equal(noisy["normals"], clean["normals"])
    shifts = (noisy["points"] - clean["points"]) / (0.01 * np.linalg.norm([10, 20, 30]))
    assert stats.kstest(shifts.ravel(), "norm").pvalue > 1e-3
    assert_allclose(np.cov(shifts.T), np.eye(3), atol=0.04)


def test_shuffling_keeps_rows_together():
    ordered, shuffled = (cloud(DUCT, f"with=all,shuffle={flag}") for flag in ("no", "yes"))
    assert (
        len(np.unique(ordered["face_id"][:100]))
        < 3
        < 10
        < len(np.unique(shuffled["face_id"][:100]))
    )
    for name in ordered.keys() - {"part_points"}:
        assert_array_equal(*(one[name][np.lexsort(one["points"].T)] for one in (ordered, shuffled)))


def test_n_is_short_for_the_filter_and_joins_one_that_is_given():
    def written(*options):
        return succeed(*options, "-o", "xyz", "-O", "-", FIXTURES / "box.step")

    assert written("-n", 50) == written("-f", "sample:n=50")
    assert written("-n", 50, "-f", "sample:seed=3") == written("-f", "sample:n=50,seed=3")
    assert len(written().splitlines()) == 8000


# --- Refusals ---


def test_a_part_without_faces_is_named():
    assert "has no faces to sample; for points on its edges" in refusal(
        "-O", "a.ply", FIXTURES / "wireframe.step"
    )
    result = run("-n", 10, "-O", "a.npz", FIXTURES / "box_and_wires.step")
    assert result.returncode == 0 and b"parts with no faces to sample: 1 of 2" in result.stderr
    assert np.load("a.npz")["part_points"].tolist() == [10, 0]


def test_more_points_than_memory_are_refused_at_once():
    def limit():
        if not os.environ.get("SANITIZERS"):  # they reserve terabytes
            resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))

    options = "-f", "sample:n=5e8,with=all", "-O", "a.ply", "-i", "brep:parts=solid"
    line = refusal(*options, FIXTURES / "placed.brep", preexec_fn=limit)
    assert "points need" in line and "GB of memory" in line


def test_points_that_no_output_holds_get_a_warning():
    assert (
        b"no output holds the points" in run("-n", 10, "-O", "a.h5", FIXTURES / "box.step").stderr
    )
