"""The filter graph, and its arrays in npz and in Python."""

import io
import pickle
from functools import cache
from itertools import combinations
from pathlib import Path

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.csgraph import shortest_path

import absconv
import brep
from absconv import _snapshot
from helpers import DUCT, FIXTURES, ask_kernel, needs, refusal, run, succeed

pytestmark = needs("occt", "h5", "npz")

TWO_ROOTS = FIXTURES / "two_roots.step"


@cache
def load(name):
    return absconv.load(DUCT if name == "duct" else FIXTURES / name)


def named(graph, name):
    return [graph.names[name][code] for code in graph[name]]


def assert_same(graph, other, tolerance=0):
    assert list(graph) == list(other)
    for name, values in graph.items():
        assert_allclose(values, other[name], rtol=0, atol=tolerance, err_msg=name)


def converted(*arguments):
    return dict(np.load(io.BytesIO(succeed("-O", "-", *arguments))))


def test_a_box_has_its_closed_forms():
    graph = load("box.step").graph(grid=4, edge_grid=3)
    size = np.array([10, 20, 30])
    assert graph.face_grid.shape == (6, 4, 4, 7) and (graph.face_grid[..., 6] == 1).all()
    for grid, area in zip(graph.face_grid.reshape(6, 16, 7), graph.face_area, strict=True):
        (axis,) = np.flatnonzero(grid[0, 3:6])
        thirds = 3 * grid[:, :3] / size
        assert_allclose(thirds, thirds.round(), atol=1e-12)
        assert len(np.unique(thirds.round(), axis=0)) == 16
        assert_allclose(grid[:, 3 + axis], 2 * grid[:, axis] / size[axis] - 1)
        assert area == pytest.approx(6000 / size[axis])
    assert named(graph, "face_type") == ["Plane"] * 6 and graph.face_neighbors.tolist() == [4] * 6
    assert named(graph, "edge_type") == ["Line"] * 12
    assert named(graph, "edge_convexity") == ["convex"] * 12
    assert_allclose(graph.edge_dihedral, np.pi / 2)
    assert_allclose(np.sort(graph.edge_length), size.repeat(4))
    points, tangents, left, right = np.split(graph.edge_grid, 4, axis=2)
    assert_allclose(points[:, 2] - points[:, 0], tangents[:, 1] * graph.edge_length[:, None])
    assert_allclose(np.cross(left, right), tangents)
    assert_allclose(left[:, 0], graph.face_grid[graph.edge_faces[:, 0], 0, 0, 3:6])


@pytest.mark.parametrize(
    ("name", "reader"),
    [
        *((name, "step/step") for name in ["duct", "primitives.step", "assembly.step"]),
        ("conics.step", "occt/step"),  # whose box around a fitted 2D curve is loose
    ],
)
def test_grids_and_masks_are_those_of_the_kernel(name, reader):
    path = DUCT if name == "duct" else FIXTURES / name
    ours = absconv.load(path, reader).graph().face_grid
    theirs = np.reshape(ask_kernel("--grids", path), ours.shape)
    assert_allclose(ours[..., :3], theirs[..., :3], atol=1e-6)
    regular = theirs[..., 3:6].any(axis=-1)
    assert_allclose(ours[regular][:, 3:6], theirs[regular][:, 3:6], atol=1e-6)
    assert_array_equal(ours[..., 6], theirs[..., 6])
    assert 0.5 < ours[..., 6].mean() < 1


def test_freeform_grids_are_those_of_an_independent_evaluator():
    load("freeform.step").save("a.h5", mesh=False)
    (part,) = brep.parts("a.h5")
    graph = load("freeform.step").graph(grid=6)
    for face, grid in zip(part["faces"], graph.face_grid, strict=True):
        surface, sign = part["surfaces"][face["surface"]], 1 if face["surface_orientation"] else -1
        u, v = (np.linspace(*ends, 6) for ends in face["exact_domain"].reshape(2, 2))
        uv = np.stack(np.meshgrid(u[::sign], v, indexing="ij"), axis=-1)[1:-1, 1:-1].reshape(-1, 2)
        inner = grid[1:-1, 1:-1].reshape(-1, 7)
        assert_allclose(inner[:, :3], brep.on_surface(surface, uv), atol=1e-6)
        assert_allclose(inner[:, 3:6], sign * brep.unit(brep.cross_of(surface, uv)), atol=1e-5)
        assert_array_equal(inner[:, 6], ~brep.outside(part, face, uv))


def test_poles_have_normals_and_no_rows():
    model = load("primitives.step")
    graph = model.graph()
    assert_allclose(np.linalg.norm(graph.face_grid[..., 3:6], axis=-1), 1)
    assert_allclose(np.linalg.norm(graph.edge_grid.reshape(-1, 4, 3)[:, 1:], axis=-1), 1)
    kept = [edge.id for edge in model.edges if edge.kind != "degenerate"]
    assert graph.edge_id.tolist() == kept and len(kept) == len(model.edges) - 3
    row = named(graph, "face_type").index("Sphere")
    arms = graph.face_grid[row, ..., :3] - model.faces[row].surface.location.ravel()
    assert_allclose(graph.face_grid[row, ..., 3:6], brep.unit(arms), atol=1e-9)
    assert (graph.face_grid[row, ..., 6] == 1).all() and graph.face_neighbors[row] == 0
    seams = np.array(named(graph, "edge_convexity")) == "seam"
    assert_array_equal(seams, graph.edge_faces[:, 0] == graph.edge_faces[:, 1])
    assert seams.sum() == 5


@pytest.mark.parametrize("name", ["duct", "notched.step", "placed.brep", "two_cells.brep"])
def test_rows_agree_with_the_model(name):
    model = load(name)
    graph = model.graph()
    edges = [model.edges[id] for id in graph.edge_id]
    assert graph.face_id.tolist() == [face.id for face in model.faces]
    assert named(graph, "face_type") == [face.surface.shape_name for face in model.faces]
    assert_allclose(graph.face_area, [face.get_area() for face in model.faces])
    assert_allclose(graph.edge_length, [edge.get_length() for edge in edges])
    assert named(graph, "edge_convexity") == [edge.kind for edge in edges]
    for edge, ends in zip(edges, graph.edge_faces, strict=True):
        assert set(ends) - {-1} <= {face.id for face in edge.faces}
    for face, solid in zip(model.faces, graph.face_solid, strict=True):
        assert solid == next((each.id for each in face.shells[0].solids or []), -1)
    _, tangents, left, right = np.split(graph.edge_grid, 4, axis=2)
    assert abs((tangents * left).sum(-1)).max() < 0.01 > abs((tangents * right).sum(-1)).max()
    turns = (np.cross(left, right) * tangents).sum(axis=(1, 2))
    assert (turns[graph.edge_convexity == 0] > 0).all() and (graph.edge_convexity == 0).any()
    assert (turns[graph.edge_convexity == 1] < 0).all()


def test_normals_stay_outward_where_2d_curves_overshoot_a_pole():
    graph = load("bitten.step").graph(edge_grid=256)
    grids = graph.edge_grid[graph.face_type[graph.edge_faces[:, 0]] == 3]
    assert abs(grids[..., 2]).max() > 9.999
    assert_allclose(grids[..., 6:9], grids[..., :3] / 10, atol=0.04)  # they overshoot by 0.038


def test_mirrored_instances_are_seen_from_outside():
    graph = load("placed.brep").graph(grid=24)
    grids = graph.face_grid[graph.face_type <= 4]
    du, dv = (grids[:, 9, 8] - grids[:, 8, 8])[:, :3], (grids[:, 8, 9] - grids[:, 8, 8])[:, :3]
    assert (np.einsum("ij,ij->i", brep.unit(np.cross(du, dv)), grids[:, 8, 8, 3:6]) > 0.9).all()
    steps = brep.unit(graph.edge_grid[:, 5, :3] - graph.edge_grid[:, 4, :3])
    assert (np.einsum("ij,ij->i", steps, graph.edge_grid[:, 4, 3:6]) > 0.5).all()


def test_instances_give_what_their_expanded_copies_give():
    load("placed.brep").save("a.h5", version=3, mesh=False)
    expanded = absconv.load("a.h5", extras=False)
    assert_same(load("placed.brep").graph(), expanded.graph(), 1e-6)


def test_borders_and_edges_of_three_faces():
    graph = load("open_shell.step").graph()
    borders = np.array(named(graph, "edge_convexity")) == "border"
    assert borders.sum() == 4 and (graph.face_solid == -1).all()
    assert_array_equal(graph.edge_faces[:, 1] == -1, borders)
    assert not graph.edge_grid[borders, :, 9:].any() and not graph.edge_dihedral[borders].any()

    graph = load("three_fins.brep").graph(pairs="distance")
    shared = np.array(named(graph, "edge_convexity")) == "nonmanifold"
    assert graph.edge_faces[shared].tolist() == list(map(list, combinations(range(3), 2)))
    assert len(set(graph.edge_id[shared])) == 1 and graph.face_neighbors.tolist() == [2] * 3
    normals = graph.face_grid[graph.edge_faces[shared], 0, 0, 3:6]
    assert_allclose(graph.edge_grid[shared, 0, 6:].reshape(3, 2, 3), normals)
    assert_array_equal(graph.pair_distance, 1 - np.eye(3))


def test_faces_without_2d_curves_still_have_normals_along_their_edges():
    load("primitives.step").save("a.h5", mesh=False)
    with h5py.File("a.h5", "r+") as file:
        for curve in file["parts/part_001/geometry/2dcurves"].values():
            del curve["type"]
            curve["type"] = "Other"
    with pytest.warns(absconv.ModelWarning, match="without a curve"):
        graph = absconv.load("a.h5").graph()
    assert_allclose(
        graph.edge_grid[:, 1:-1], load("primitives.step").graph().edge_grid[:, 1:-1], atol=1e-5
    )


def test_grids_cover_faces_whose_stated_domain_is_missing_or_too_small():
    """That of a cap without a seam has no height."""
    load("primitives.step").save("a.h5", mesh=False)
    whole = load("primitives.step").graph()
    with h5py.File("a.h5", "r+") as file:
        for face, kind in zip(
            file["parts/part_001/topology/faces"].values(), named(whole, "face_type"), strict=True
        ):
            if kind == "Sphere":
                face["exact_domain"][2:] = 0
            else:
                del face["exact_domain"]
    assert_same(whole, absconv.load("a.h5").graph(), 1e-6)


@pytest.mark.parametrize("name", ["duct", "two_roots.step", "primitives.step"])
def test_paths_are_shortest_and_lead_there(name):
    graph = load(name).graph(pairs=["distance", "path"])
    count = len(graph.face_id)
    adjacent = np.zeros((count + 1, count + 1))
    adjacent[tuple(graph.edge_faces.T)] = 1
    distances = shortest_path(adjacent[:-1, :-1], directed=False, unweighted=True)
    assert_array_equal(graph.pair_distance, np.where(np.isinf(distances), -1, distances))
    assert_array_equal(graph.face_neighbors, (distances == 1).sum(axis=1))
    assert_array_equal((graph.pair_path >= 0).sum(axis=2), graph.pair_distance.clip(0))
    for start, end in np.argwhere(graph.pair_distance > 0):
        face = start
        for edge in graph.pair_path[start, end, : graph.pair_distance[start, end]]:
            (face,) = set(graph.edge_faces[edge]) - {face}
        assert face == end
    short = load(name).graph(pairs="path", path=1)
    assert_array_equal(short.pair_path, graph.pair_path[..., :1])
    assert "pair_distance" not in short


def test_histograms_are_those_of_random_points_on_a_box():
    graph = load("box.step").graph(pairs=["d2", "a3"], samples=16001, bins=20)
    random = np.random.default_rng(1)

    def draw(face):
        corners = graph.face_grid[face, ..., :3].reshape(-1, 3)
        return random.uniform(corners.min(axis=0), corners.max(axis=0), (16001, 3))

    for i, j in [(0, 0), (0, 1), (0, 2), (2, 0), (5, 3)]:
        apex = draw(i)
        a, b = draw(j) - apex, draw(j) - apex
        lengths = np.linalg.norm(a, axis=1) / np.linalg.norm([10, 20, 30])
        angles = np.arccos((brep.unit(a) * brep.unit(b)).sum(axis=1)) / np.pi
        for ours, shares in [(graph.pair_d2, lengths), (graph.pair_a3, angles)]:
            theirs = np.histogram(shares, 20, (0, 1))[0] / 16001
            assert abs((ours[i, j] - theirs).cumsum()).max() < 0.025
    assert_allclose([graph.pair_d2.sum(axis=2), graph.pair_a3.sum(axis=2)], 1, rtol=1e-5)
    assert_array_equal(graph.pair_d2, graph.pair_d2.swapaxes(0, 1))


def test_histograms_place_each_instance():
    model = load("assembly.step")
    graph = model.graph(pairs="d2")
    centres = graph.face_grid[..., :3].mean(axis=(1, 2))
    pins = np.flatnonzero(graph.face_area < 13)
    apart = np.linalg.norm(centres[pins, None] - centres[pins], axis=-1)
    means = graph.pair_d2[pins][:, pins] @ (np.arange(64) + 0.5) / 64
    assert len(pins) == 10
    assert_allclose(means, apart / np.linalg.norm(np.ptp(model.bounds, axis=0)), atol=0.02)


def test_the_seed_decides_and_the_threads_do_not():
    options = {"pairs": True, "grid": 20, "samples": 1024}
    one = load("duct").graph(threads=1, **options)
    assert_same(one, load("duct").graph(threads=3, **options))
    assert (one.pair_d2 != load("duct").graph(seed=1, **options).pair_d2).any()


@pytest.mark.parametrize("name", ["duct", "assembly.step", "two_roots.step"])
def test_normalizing_before_or_after_is_the_same(name):
    options = {"per": "part", "size": 2}
    before = load(name).normalize(**options).graph()
    assert_same(before, load(name).filter("graph").normalize(**options).graph(), 1e-7)
    assert_array_equal(before.face_grid[..., 6], load(name).graph().face_grid[..., 6])
    assert abs(before.edge_grid[..., :3]).max() == pytest.approx(1, abs=0.05)


def test_the_file_has_the_arrays_and_their_names():
    graph = load("two_roots.step").graph(pairs=True)
    file = converted("-f", "graph:pairs=all", "-o", "npz", TWO_ROOTS)
    assert file.pop("part_faces").tolist() == [6, 3] and file.pop("part_edges").tolist() == [12, 3]
    assert {name: file.pop(f"{name}_names").tolist() for name in graph.names} == graph.names
    assert graph.names["face_grid"] == ["x", "y", "z", "nx", "ny", "nz", "mask"]
    assert len(graph.names["edge_grid"]) == 12
    assert_same(graph, file)
    assert_array_equal(graph.pair_a3[6:, 6:], graph.parts[1]["pair_a3"])
    assert not graph.pair_d2[:6, 6:].any() and not graph.pair_a3[6:, :6].any()

    graph.save("a.npz", split=True, precision="float", compress=True)
    second = np.load("a_part_002.npz")
    assert second["face_id"].tolist() == [6, 7, 8] and second["edge_id"].tolist() == [12, 13, 14]
    assert_array_equal(second["edge_faces"], file["edge_faces"][12:] - 6)
    assert second["face_grid"].dtype == np.float32
    assert_same(graph.parts[1], {name: second[name] for name in graph}, 1e-4)


def test_merged_parts_have_pairs_across():
    graph = load("two_roots.step").filter("merge").graph(pairs=True)
    assert graph.face_id.tolist() == list(range(9)) and (graph.pair_distance[:6, 6:] == -1).all()
    assert_allclose(graph.pair_d2.sum(axis=2), 1)
    with pytest.raises(absconv.Error, match="has a graph already"):
        load("two_roots.step").filter("graph").filter("merge")


def test_writers_choose_what_was_made_last():
    load("box.step").save("box.h5", version=3, mesh=False)
    assert "part_scale" in converted("-f", "normalize", "-o", "npz:content=graph", "box.h5")
    for first, second in [("mesh", "graph"), ("graph", "mesh"), ("sample", "graph")]:
        succeed("-f", first, "-f", second, "-o", "npz", "-o", "ply", "--force", "box.h5")
        assert "face_grid" in np.load("box.npz")
        assert (b"element face" in Path("box.ply").read_bytes()) == (first != "sample")
    result = run("-f", "graph", "-f", "sample", "-O", "a.npz", "box.h5")
    assert b"no output holds the graph" in result.stderr and "points" in np.load("a.npz")


def test_parts_without_faces_are_left_out():
    with pytest.warns(absconv.ModelWarning, match="no faces for a graph: 1 of 2"):
        graph = load("box_and_wires.step").graph(pairs=True)
    assert graph.parts[1] == {} and graph.pair_distance.shape == (6, 6)
    graph.save("a.npz")
    assert np.load("a.npz")["part_edges"].tolist() == [12, 0]
    with pytest.raises(absconv.Error, match="has no faces"):
        load("wireframe.step").graph()


def test_meshes_and_clouds_are_refused():
    load("box.step").save("box.stl")
    load("box.step").sample(9).save("box.ply")
    assert "only a mesh, and graph needs a B-rep" in refusal("-f", "graph", "-o", "npz", "box.stl")
    assert "only a point cloud, and npz needs a B-rep" in refusal(
        "-o", "npz:content=graph", "box.ply"
    )


def repeated(parts, instances):
    """The box so many times."""
    state = _snapshot.capture(load("box.step")._handle)
    (part,) = state["parts"]
    state["parts"] = [part | {"instances": part["instances"] * instances}] * parts
    return absconv.Model(_snapshot.restore(state))


def test_sizes_past_the_limits_are_refused():
    assert repeated(1, 100).graph(pairs="distance", max_faces=600).pair_distance.shape == (600, 600)
    for instances, options, cause in [
        (
            100,
            {"pairs": "distance"},
            "600 faces, and pairs are made of at most 512; raise max_faces",
        ),
        (400, {"pairs": "distance"}, "leave out pairs"),
        (400, {"grid": 256}, "more than 4 GB"),
        (1, {"grid": 1}, "grid must be"),
    ]:
        with pytest.raises(absconv.Error, match=cause):
            repeated(1, instances).graph(**options)
    graph = repeated(5, 70).graph(pairs="distance", grid=2)
    assert graph.parts[4]["pair_distance"].shape == (420, 420) and "2100 faces" in repr(graph)
    with pytest.raises(absconv.Error, match="use graph.parts"):
        graph["pair_distance"]
    with pytest.raises(absconv.Error, match="at most 2048 faces; use npz:split"):
        graph.save("a.npz")


def test_graphs_pickle_and_outlive_their_model():
    graph = load("two_roots.step").graph(pairs=True, grid=3)
    again = pickle.loads(pickle.dumps(graph))
    assert_same(graph, again)
    assert again.names == graph.names
    model = pickle.loads(pickle.dumps(load("box.step").filter("graph", grid=3)))
    assert "edge_grid" in model.graph(grid=5) and model.graph().face_grid.shape == (6, 3, 3, 7)
    grids = absconv.load(TWO_ROOTS).graph(grid=3).face_grid
    load("two_roots.step").normalize().graph(grid=3).get("face_grid")
    assert_array_equal(grids, graph.face_grid)
    with pytest.raises(AttributeError, match="see pairs="):
        _ = model.graph().pair_d2


def test_damaged_pickles_are_refused_and_those_without_a_graph_open():
    state = _snapshot.capture(load("box.step").graph()._handle)
    (part,) = state["parts"]
    ends = next(each for each in part["graph"]["features"] if each["name"] == b"edge_faces")
    whole = dict(ends)
    for damage in [
        {"values": np.full(24, 6).tobytes()},
        {"values": b""},
        {"shape": (2**31,) * 3},
        {"type": 9},
        {"name": b"../a"},
    ]:
        ends.update(whole | damage)
        with pytest.raises(absconv.Error, match="damaged"):
            _snapshot.restore(state)
    del part["graph"]
    assert absconv.Model(_snapshot.restore(state)).area == pytest.approx(2200)
