"""The API of the paper and of abs-hdf5: the same calls on both libraries."""

import re
from collections import Counter
from functools import cache, partial

import abs as reference
import numpy as np
import pytest
from scipy.spatial import KDTree

import absconv
from helpers import FIXTURES, SOURCE, needs

pytestmark = needs("occt", "h5")

PAPER = SOURCE.parent / "shared/papers/001_8afbeb7133a438da.txt"
LISTS = ("solids", "shells", "faces", "loops", "halfedges", "edges")

# The reference's caches and helpers, and what it leaves unset or has in two forms.
NOT_COMPARED = {"area", "length", "bspline", "surface_obj"}
NOT_COMPARED |= {"half_edges", "singularities", "trimming_curves_2d"}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")

    @cache
    def store(name, version=3):
        path = folder / f"{name}{version}.h5"
        absconv.convert(FIXTURES / f"{name}.step", path, version=version)
        return path

    return store


def described(value):
    """As plain values. Entities stand for themselves by their ids."""
    if hasattr(value, "is_face"):
        return type(value).__name__, value.id
    if hasattr(value, "halfedges"):
        return "the part"
    if isinstance(value, list | tuple):
        return [described(each) for each in value]
    return (value.shape, value.tolist()) if isinstance(value, np.ndarray) else value


def assert_same_attributes(theirs, ours):
    for name in {name for name in dir(theirs) if name[0] != "_"} - NOT_COMPARED:
        their, our = getattr(theirs, name), getattr(ours, name)
        if hasattr(their, "shape_name"):
            assert_same_attributes(their, our)
        elif name == "mates" and their is None:  # it takes the id 0 for none
            assert our is None or our.id == 0
        elif isinstance(their, float | np.ndarray):
            assert np.shape(our) == np.shape(their), name
            np.testing.assert_allclose(our, their, rtol=1e-12, atol=1e-9, err_msg=name)
        elif not callable(their):
            assert described(our) == described([] if their is None else their), name


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("name", ["freeform", "conics", "void", "open_shell"])
def test_every_attribute_has_the_references_name_shape_and_value(stored, name, version):
    (theirs,), (ours,) = (lib.read_parts(stored(name, version)) for lib in (reference, absconv))
    assert_same_attributes(theirs, ours)
    for kind in LISTS:
        for pair in zip(getattr(theirs, kind), getattr(ours, kind), strict=True):
            assert_same_attributes(*pair)


def evaluate(lib, path):
    for part in lib.read_parts(path):
        for face in part.faces:
            low, high = face.surface.trim_domain.T
            uv = low + (high - low) * np.array([[0.2, 0.3], [0.55, 0.8], [0.9, 0.4]])
            kind = face.surface.shape_name
            if kind == "Offset":  # the reference's derivative mixes up several points
                uv = uv[:1]
            yield f"{kind} point", face.sample(uv)
            yield f"{kind} normal", face.normal(uv)
            if kind != "Offset":  # here and below, the reference's are not the slopes
                yield f"{kind} derivative", face.derivative(uv)
            if kind not in ("Offset", "Revolution"):
                yield f"{kind} second derivative", face.derivative(uv, order=2)
            overlooked = set(part.halfedges[0].loops[0].faces)
            yield "neighbours", sorted(f.id for f in face.find_adjacent_faces() - overlooked)
        for each in part.edges + part.halfedges:
            curve = each.curve3d if each.is_edge() else each.curve2d
            t, points = lib.sampler.uniform_sample(curve, 5)
            yield f"{curve.shape_name} point", points
            if curve.shape_name != "Other":
                yield f"{curve.shape_name} derivative", each.derivative(t[1:-1])


@pytest.mark.parametrize("name", ["freeform", "conics", "primitives"])
def test_evaluation_gives_the_references_arrays(stored, name):
    both = [evaluate(lib, stored(name)) for lib in (reference, absconv)]
    for (what, theirs), (_, ours) in zip(*both, strict=True):
        if np.size(theirs) or np.size(ours):
            assert np.shape(ours) == np.shape(theirs), what
            np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-6, err_msg=what)


@pytest.mark.parametrize("order", [1, 2])
def test_derivatives_are_the_slopes_of_the_order_below(order):
    for face in absconv.load(FIXTURES / "freeform.step").faces:
        low, high = face.surface.trim_domain.T
        uv = [low + (high - low) * [0.43, 0.61]]
        below = partial(face.derivative, order=order - 1)
        slopes = np.stack([below(uv + h) - below(uv - h) for h in np.eye(2) * 1e-6], -1) / 2e-6
        np.testing.assert_allclose(face.derivative(uv, order), slopes, atol=1e-5)


def test_meshes_are_the_references(stored):
    for version in (2, 3):
        path = stored("cup", version)
        theirs, ours = (lib.utils.get_mesh(lib.read_meshes(path)) for lib in (reference, absconv))
        np.testing.assert_allclose(ours[0], theirs[0], rtol=1e-6, atol=1e-6)
        np.testing.assert_array_equal(ours[1], theirs[1])


def test_a_step_file_has_the_parts_and_meshes_of_its_conversion(stored):
    direct, converted = FIXTURES / "cup.step", stored("cup", 2)
    for (_, one), (_, other) in zip(
        *(evaluate(absconv, p) for p in (direct, converted)), strict=True
    ):
        np.testing.assert_allclose(one, other, atol=1e-12)
    meshes = [absconv.get_mesh(absconv.read_meshes(path)) for path in (direct, converted)]
    np.testing.assert_array_equal(meshes[0][1], meshes[1][1])


def normal_of(face, uv):
    return face.normal(uv)


def tangent_of(edge, t):
    return edge.derivative(t)


@pytest.mark.parametrize(
    "options",
    [
        {"face_func": normal_of},
        {"edge_func": tangent_of},
        {"face_func": normal_of, "edge_func": tangent_of},
        {"face_func": normal_of, "use_poisson": False},
        {"face_func": normal_of, "uniform_sample": True, "points_ratio": 3},
        {"face_func": lambda face, uv: face.normal(uv) if face.id % 2 else None},
    ],
    ids=lambda options: "+".join(options),
)
def test_sample_parts_covers_what_the_reference_does(stored, options):
    np.random.seed(1)
    theirs, ours = (
        lib.sample_parts(lib.read_parts(stored("notched")), 3000, **options)
        for lib in (reference, absconv)
    )
    assert [len(result) for result in ours] == [len(result) for result in theirs] == [1] * 4
    assert len(ours[0][0]) + len(ours[2][0]) == 3000
    size = np.linalg.norm(np.ptp(np.concatenate(ours[0] + ours[2]), axis=0))
    for k in (0, 2):
        (points,), (values,) = ours[k : k + 2]
        (their_points,), (their_values,) = theirs[k : k + 2]
        assert (points.shape[1:], values.shape) == (their_points.shape[1:], points.shape)
        assert bool(len(points)) == bool(len(their_points))
        if len(points):
            assert 0.5 < len(points) / len(their_points) < 2
            marked = np.hstack([points / size, values])
            their_marked = np.hstack([their_points / size, their_values])
            for one, other in ((marked, their_marked), (their_marked, marked)):
                assert np.quantile(KDTree(one).query(other)[0], 0.98) < 0.1


def test_the_papers_callback_gets_faces_and_edges_and_yields_two_results():
    parts = absconv.read_parts(FIXTURES / "box.step")

    def label(part, topo, points):
        assert part is parts[0]
        assert points.shape[1] == (2 if topo.is_face() else 1)
        return 1 if topo.is_face() else 0

    (points,), (labels,) = absconv.sample_parts(parts, 1000, label)
    low, high = parts[0].vertices[0].min(0), parts[0].vertices[0].max(0)
    walls = (np.isclose(points, low) | np.isclose(points, high)).sum(1)
    assert (points.shape, labels.shape, set(labels)) == ((1000, 3), (1000,), {0, 1})
    np.testing.assert_array_equal(labels, walls == 1)


@pytest.mark.parametrize("count", [2, 7, 14, 500])
def test_a_pair_for_all_points_is_not_taken_for_a_value_for_each(count):
    def label(part, topo, points):
        return [topo.sample(points), (topo.id, 9)] if topo.is_face() else None

    (points,), ((again, pairs),) = absconv.sample_parts(
        absconv.read_parts(FIXTURES / "box.step"), count, label
    )
    np.testing.assert_allclose(again, points, atol=1e-12)
    assert (pairs.shape, set(pairs[:, 1])) == ((count, 2), {9})


def test_skipped_faces_leave_their_points_to_the_others_by_area():
    (part,) = absconv.read_parts(FIXTURES / "box.step")
    _, (ids,), _, _ = absconv.sample_parts(
        [part], 3000, lambda face, uv: face.id if face.id in (0, 4) else None
    )
    areas = {id: part.faces[id].get_area() for id in (0, 4)}
    shares = {id: 3000 * area / sum(areas.values()) for id, area in areas.items()}
    assert Counter(ids.tolist()) == pytest.approx(shares, rel=0.1)
    nothing = absconv.sample_parts([part], 10, lambda face, uv: None)
    assert [result[0].shape for result in nothing] == [(0, 3)] * 4


@pytest.mark.parametrize("skipped", [None, 3])
def test_assemblies_stay_assembled_also_where_mirrored(skipped):
    model = absconv.load(FIXTURES / "placed.brep")

    def both(face, uv):
        return None if face.id == skipped else np.hstack([face.sample(uv), face.normal(uv)])

    points, values, _, _ = absconv.sample_parts(model.parts, 2000, both)
    points, values = np.concatenate(points), np.concatenate(values)
    np.testing.assert_allclose(values[:, :3], points, atol=1e-9)
    cloud = model.sample(40_000, method="random")
    nearest = KDTree(cloud.points).query(points)[1]
    assert np.quantile((cloud.normals[nearest] * values[:, 3:]).sum(1), 0.1) > 0.9


def test_numpys_seed_makes_sample_parts_repeatable():
    parts, draws = absconv.read_parts(FIXTURES / "box.step"), []
    for seed in (1, 1, 2):
        np.random.seed(seed)
        draws.append(absconv.sample_parts(parts, 50, normal_of)[0][0].tolist())
    assert draws[0] == draws[1] != draws[2]


def test_navigation_goes_down_to_vertices_and_back():
    (part,) = absconv.read_parts(FIXTURES / "assembly.step")
    for solid in part.solids:
        assert solid.part == [part]
        for shell in solid.shells:
            assert shell.solids == [solid]
            for face, _ in shell.faces:
                assert face.shells == [shell]
                assert all(loop.faces == [face] for loop in face.loops)
    for loop in part.loops:
        for use in loop.halfedges:
            assert (use.loops, use.mates.mates) == ([loop], use)
            assert use in use.edge.half_edges and loop.faces[0] in use.edge.faces
    for edge in part.edges:
        ends = [edge.start_vertex, edge.end_vertex]
        assert edge.degree == 2 and all(edge in part.edges_at(end) for end in ends)
        found = edge.sample(edge.curve3d.interval.T)
        np.testing.assert_allclose(found, part.vertices[0][ends], atol=1e-6)


def test_trimming_agrees_with_the_reference(stored):
    (theirs,), (ours,) = (lib.read_parts(stored("bitten")) for lib in (reference, absconv))
    inside = []
    for their, our in zip(theirs.faces, ours.faces, strict=True):
        uv = np.random.default_rng(0).uniform(*our.surface.trim_domain.T, (300, 2))
        inside.append(our.filter_outside_points(uv))
        assert np.mean(inside[-1] == their.filter_outside_points(uv)) > 0.95
        their.trimming_curves_2d = our.trimming_curves_2d
        assert np.mean(inside[-1] == their.filter_outside_points(uv)) > 0.99
    assert np.mean(inside) < 0.95


def test_downsampling_spaces_points_as_the_reference_does():
    points = np.random.default_rng(0).random((20_000, 3)) * [1, 1, 0]
    theirs, ours = (lib.poisson_disk_downsample(points, 1000) for lib in (reference, absconv))
    gaps = [KDTree(points[i]).query(points[i], 2)[0][:, 1].min() for i in (theirs, ours)]
    assert (ours.dtype, len(set(ours))) == (theirs.dtype, 1000)
    assert gaps[1] > 0.95 * gaps[0]
    assert len(absconv.poisson_disk_downsample(np.zeros((5, 3)), 3)) == 3
    assert absconv.poisson_disk_downsample(points[:4], 9).tolist() == [0, 1, 2, 3]


@pytest.mark.may_skip
@pytest.mark.skipif(not PAPER.exists(), reason="the paper is not at hand")
def test_the_papers_listings_run_with_their_import_line_changed(stored):
    """The text has lost the second, which labels edges as a test above does."""
    names = {"file_path": stored("freeform", 2)}
    listings = re.findall(r"```\n(.*?)```", PAPER.read_text(), re.DOTALL)
    for listing in listings:
        mended = re.sub(r"(?m)^\d+$", "", listing).replace("elif:", "elif")
        exec(mended.replace("degree [", "degree = [").replace("from abs", "from absconv"), names)
    parts = names["parts"]
    assert len(listings) == 5
    assert names["current_loop"].faces == [parts[0].faces[1]]
    assert all(parts[0].faces[1] in f.find_adjacent_faces() for f in names["adj_face_list"])
    assert names["F"].max() + 1 == len(names["V"])
    (points,), (normals,) = absconv.sample_parts(parts, 900, names["compute_normals"])
    np.testing.assert_allclose(np.linalg.norm(normals, axis=1), np.ones(900))
    (points,), (ones,) = absconv.sample_parts(parts, 900, names["get_points"])
    assert (points.shape, ones.tolist()) == ((900, 3), [1] * 900)
    parts = absconv.read_parts(stored("primitives"))
    _, ((normals, degrees),) = absconv.sample_parts(parts, 900, names["find_primitive_degrees"])
    assert (normals.shape, len(degrees)) == ((900, 3), 900)
    found = {str(degree.tolist()) for degree in degrees}
    assert found == {"[1, 1]", "[[2, 2], [3, 3]]", "[[2, 3], [3, 2]]"}


def test_a_value_as_long_as_a_faces_points_is_still_one_for_all():
    parts = absconv.read_parts(FIXTURES / "box.step")
    for count in range(25, 70, 3):
        (rows,) = absconv.sample_parts(parts, count, lambda face, uv: np.eye(7)[face.id])[1]
        assert rows.shape == (count, 7)


def test_the_totals_are_the_references_where_nothing_is_trimmed(stored):
    for name in ("estimate_total_surface_area", "estimate_total_curve_length"):
        theirs, ours = (
            getattr(lib.part_processor, name)(lib.read_parts(stored("box"))[0])
            for lib in (reference, absconv)
        )
        assert ours == pytest.approx(theirs)
