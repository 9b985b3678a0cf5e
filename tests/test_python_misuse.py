"""No misuse from Python crashes the process, and no use makes it grow."""

import gc
import multiprocessing
import os
import pickle
import sys
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import absconv
from absconv import UsageError
from helpers import DUCT, FIXTURES, needs

pytestmark = needs("occt", "h5")


@pytest.fixture(scope="module")
def model():
    return absconv.load(FIXTURES / "freeform.step")


def evaluators_of(model):
    """Each with the number of its parameters."""
    for face in model.faces:
        yield from ((f, 2) for f in (face.sample, face.normal, face.derivative, face.curvature))
        yield from ((f, 2) for f in (face.filter_outside_points, face.surface.normal))
    for edge in model.edges:
        yield from ((f, 1) for f in (edge.sample, edge.derivative, edge.curvature))
    yield from ((use.sample, 1) for use in model.parts[0].halfedges)


def test_bad_parameters_are_refused(model):
    for evaluate, width in evaluators_of(model):
        shapes = [np.zeros(shape) for shape in [(4, 3), (4, 3 - width), (2, 2, 2)]]
        numbers = [np.full((3, width), x) for x in (np.nan, np.inf, -1e300)]
        for bad in [*shapes, *numbers, None]:
            with pytest.raises(UsageError, match="parameters must"):
                evaluate(bad)
        for bad in ("text", [[1, 2], [3]], {}):
            with pytest.raises((ValueError, TypeError)):
                evaluate(bad)


@pytest.mark.parametrize("name", ["freeform.step", "conics.step", "primitives.step"])
def test_bad_but_finite_parameters_get_an_answer(name):
    far = np.array([0, 5e-324, 1e9, 3e18, 1e150, -1e9, -3e18, -1e150])
    places = {1: far[:, None], 2: np.stack(np.meshgrid(far, far), -1).reshape(-1, 2)}
    for evaluate, width in evaluators_of(absconv.load(FIXTURES / name)):
        assert len(evaluate(places[width])) in (len(places[width]), 0)
        assert len(evaluate(np.empty((0, width)))) == 0


def test_any_layout_and_type_of_array_gives_the_same(model):
    uv = np.array([[0, 1], [1, 0], [1, 1]])
    face = model.faces[0]
    forms = [uv.tolist(), np.asfortranarray(uv), uv.astype(">f4"), uv.repeat(2, 1)[:, ::2]]
    for form in forms:
        np.testing.assert_array_equal(face.sample(form), face.sample(uv.astype(float)))


def test_bad_ids_are_refused(model):
    (part,) = model.parts
    for id in (-1, len(part.vertices[0]), 2**32, 2**64):
        with pytest.raises(IndexError):
            part.edges_at(id)
    for kind in ("faces", "edges"):
        entity = getattr(absconv.load(FIXTURES / "box.step"), kind)[0]
        entity.id = 10**9
        assert entity.attributes["tolerance"] > 0 and pickle.loads(pickle.dumps(entity)).id == 0
    with pytest.raises(UsageError, match="order"):
        part.faces[0].derivative([[0, 0]], 3)


@pytest.mark.parametrize(
    "options",
    [
        *({"n": n} for n in (0, -1, 2.5, np.nan, 2**64, "many", "1,seed=2", "\0")),
        *({"threads": threads} for threads in (-1, 10**6)),
        *({"noise": np.nan}, {"with_": ["nothing"]}, {"seed": -1}),
    ],
    ids=repr,
)
def test_bad_options_are_refused(model, options):
    with pytest.raises(UsageError):
        model.sample(**options)


def test_bad_calls_raise(model):
    parts, points = model.parts, np.zeros((9, 3))
    calls = [
        lambda: absconv.load(None),
        lambda: absconv.load("a\0b"),
        lambda: absconv.load("."),
        lambda: absconv.load(DUCT, "ply"),
        lambda: absconv.load(DUCT, "sample"),
        lambda: model.filter(""),
        lambda: model.cloud,
        lambda: model.save("a.unknown"),
        lambda: model.save("."),
        lambda: absconv.Model(None).sample(9),
        lambda: absconv.Model(12345).unit,
        lambda: absconv.Mesh("a.step"),
        lambda: absconv.sample_parts([model], 9, print),
        lambda: absconv.sample_parts(parts, np.nan, lambda face, uv: 1),
        lambda: absconv.sample_parts(parts, 900, lambda face, uv: uv[1:]),
        lambda: absconv.poisson_disk_downsample(points.T, 2),
        lambda: absconv.poisson_disk_downsample(points + np.nan, 2),
        lambda: absconv.poisson_disk_downsample(points, -2),
    ]
    for number, call in enumerate(calls):
        with pytest.raises((absconv.Error, TypeError)):
            pytest.fail(f"call {number} returned {call()}")
    assert not os.listdir()


@pytest.mark.parametrize("value", [np.nan, 1e308])
@pytest.mark.parametrize("format", ["ply", "npz", "png", "glb", "xyz"])
def test_bad_numbers_in_a_cloud_are_written_or_refused(model, format, value):
    cloud = model.sample(50, with_="all")
    for values in cloud.values():
        values[::2] = value if values.dtype.kind == "f" else np.iinfo(values.dtype).max
    try:
        cloud.save(f"a.{format}")
    except absconv.Error:
        assert not os.listdir()
    else:
        assert os.listdir() == [f"a.{format}"]


def test_what_the_library_relies_on_cannot_be_changed(model):
    spline = next(f.surface for f in model.faces if f.surface.shape_name == "BSpline")
    for array in (spline.u_knots, spline.poles, spline.weights):
        with pytest.raises(ValueError, match="read-only"):
            array[:] = np.nan
        with pytest.raises(ValueError, match="WRITEABLE"):
            array.flags.writeable = True
    mesh = model.mesh()
    mesh.save("before.obj")
    mesh.triangles[:] = 2**31 - 1
    mesh.save("after.obj")
    assert Path("after.obj").read_bytes() == Path("before.obj").read_bytes()


def test_arrays_and_entities_outlive_their_model():
    def take():
        model = absconv.load(FIXTURES / "freeform.step")
        spline = next(f.surface for f in model.faces if f.surface.shape_name == "BSpline")
        moved = absconv.load(FIXTURES / "assembly.step")
        arrays = [model.sample(999).points[::2], model.mesh().triangles.T, spline.poles]
        return arrays, [spline, moved.faces[-1], moved.faces[-1].surface]

    arrays, surfaces = take()
    expected = [array.copy() for array in arrays]
    gc.collect()
    _, others = take()
    np.testing.assert_equal(arrays, expected)
    for surface, other in zip(surfaces, others, strict=True):
        np.testing.assert_array_equal(surface.normal([[0.3, 0.4]]), other.normal([[0.3, 0.4]]))


def test_memory_goes_with_its_last_view_without_the_collector():
    gc.disable()
    try:
        (part,) = absconv.read_parts(FIXTURES / "box.step")
        absconv.sample_parts([part], 50, lambda face, uv: face.normal(uv))
        face, memory = part.solids[0].shells[0].faces[0][0], weakref.ref(part._assembly.model)
        del part
        assert face.surface.get_area() > 0 and memory()
        del face
        assert not memory()
    finally:
        gc.enable()


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
@pytest.mark.parametrize("when", ["probed", "sampled"])
def test_an_exception_in_a_callback_reaches_the_caller(model, error, when):
    def fail(face, uv):
        if when == "probed" or len(uv) > 20:
            raise error
        return face.id

    with pytest.raises(error):
        absconv.sample_parts(model.parts, 2000, fail)
    assert len(absconv.sample_parts(model.parts, 99, lambda face, uv: 1)[0][0]) == 99


def test_a_damaged_pickle_is_refused(model):
    restore, (state,) = model._handle.__reduce__()
    body = state["parts"][0]["bodies"][0]
    for name in ("edges", "faces", "surfaces", "reals", "loop_halfedges"):
        whole = body[name]
        for body[name] in (whole[: len(whole) // 2], b"\x7f" * len(whole)):
            with pytest.raises(absconv.Error, match="damaged"):
                restore(state)
        body[name] = whole
    with pytest.raises(absconv.Error, match="later release"):
        restore(state | {"version": 2})


def test_threads_share_a_model_and_read_at_once():
    cup = FIXTURES / "cup.step"
    absconv.convert(cup, "cup.h5", version=3)
    shared = absconv.load(cup)

    def work(seed):
        model = (absconv.load("cup.h5"), absconv.load(cup), shared, shared)[seed % 4]
        found = absconv.sample_parts(model.parts, 300, lambda f, uv: f.normal(uv), seed=seed)
        return found[:2], model.sample(300, seed=seed).points, model.area

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(work, range(8)))
    np.testing.assert_equal(together, list(map(work, range(8))))


def test_other_threads_run_while_the_library_works(model):
    """No thread is made to give way, so this one gets its turn only if the other lets go."""
    worker = threading.Thread(target=lambda: model.sample(30_000, threads=1))
    before, turns = sys.getswitchinterval(), 0
    sys.setswitchinterval(1000)
    try:
        worker.start()
        while worker.is_alive():
            frame = sys._current_frames().get(worker.ident)
            turns += frame is not None and frame.f_code.co_name == "apply"
            time.sleep(0.0005)
    finally:
        sys.setswitchinterval(before)
    assert turns


def count_faces(path):
    sys.exit(absconv.load(path).counts["faces"])


@pytest.mark.plain_build
@pytest.mark.parametrize("name", ["box.h5", "box.step"])
def test_a_child_can_read_though_forked_while_a_thread_was_reading(name):
    absconv.convert(FIXTURES / "box.step", name)
    done = threading.Event()

    def read_on():
        while not done.is_set():
            absconv.load(name)

    with ThreadPoolExecutor(1) as pool:
        reading = pool.submit(read_on)
        try:
            for _ in range(5):
                child = multiprocessing.get_context("fork").Process(target=count_faces, args=[name])
                child.start()
                child.join(60)
                child.kill()
                assert child.exitcode == 6
        finally:
            done.set()
        reading.result()


def resident_bytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")


@pytest.mark.plain_build
def test_ten_thousand_rounds_do_not_grow_the_process():
    absconv.convert(FIXTURES / "box.step", "box.h5", version=3)

    def go(rounds):
        for round in range(rounds):
            model = absconv.load("box.h5", mesh=round % 5 == 0, extras=round % 5 == 0)
            assert len(model.sample(64, seed=round, threads=1).points) == 64
            if round % 10 == 0:
                absconv.sample_parts(model.parts, 64, lambda f, uv: f.normal(uv) if f.id else None)
                assert pickle.loads(pickle.dumps(model)).area and model.mesh().face_id.any()
                with pytest.raises(absconv.Error):
                    model.sample(-1)
        return resident_bytes(), len(os.listdir("/proc/self/fd"))

    warm, later = go(500), go(10_000)
    assert later[0] - warm[0] < 300_000  # less than the smallest block for each round
    assert later[1] == warm[1]
