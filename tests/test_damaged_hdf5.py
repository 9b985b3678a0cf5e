"""The HDF5 reader trusts nothing in the file."""

import random
from pathlib import Path

import h5py
import numpy as np
import pytest

from helpers import ABSCONV, FIXTURES, convert, needs, refusal, report, run, save

pytestmark = needs("occt", "h5")


def opened(version, name="freeform.step"):
    return h5py.File(convert(FIXTURES / name, "a.h5", "-o", f"h5:version={version}"), "r+")


def replace(group, name, value):
    del group[name]
    if value is not None:
        group[name] = value


def surface_types(part):
    return [surface["type"][()] for surface in part["geometry/surfaces"].values()]


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("topology/edges/001/end_vertex", 10**12, "edge 1 refers to a vertex that does not exist"),
        ("topology/edges/001/end_vertex", -1, "edge 1 refers to a vertex"),
        ("topology/edges/001/3dcurve", 5000, "entry 5000 of geometry/3dcurves is missing"),
        ("topology/edges/001/3dcurve", "one", "3dcurve holds the wrong kind of values"),
        ("topology/edges/002", None, "entry 2 of topology/edges is missing"),
        ("topology/loops/000/halfedges", [0, 1, 10**6], "loop 0 refers to a half-edge"),
        ("topology/faces/000/nr_singularities", 2**30, "singularities/000 is missing"),
        ("topology/faces", None, "topology/faces is missing"),
        ("topology/shells/000/faces", [1, 2, 3], "has an index without an orientation"),
        ("geometry", None, "geometry is missing"),
        ("geometry/bbox", [[0, 0, np.nan]] * 2, "the bounds are not finite"),
        ("geometry/vertices", np.zeros(7), "does not have three columns"),
        ("geometry/surfaces/001/direction", [0, 0, -1e151], "has a number beyond 1e150"),
        ("geometry/3dcurves/000/interval", [0, 1e300], "3D curve 0 has a number beyond 1e150"),
        ("geometry/surfaces/000/type", "Blob", "names no known type"),
        ("geometry/surfaces/000/u_degree", 50, "u_knots has the wrong shape"),
        ("geometry/surfaces/000/u_knots", np.arange(8.0)[::-1], "has knots that decrease"),
        ("geometry/surfaces/000/poles", np.zeros((4, 3, 2)), "poles has the wrong shape"),
        ("geometry/surfaces/000/weights/1", [1.0], "is not as long as the other rows"),
        ("geometry/surfaces/001/direction", [0, 1], "has the wrong number of values"),
        ("mesh/000/triangle", [[0, 1, 10**7]], "a corner that does not exist"),
        ("absconv/instances/node", [5, 5, 5, 5], "refers to a body or node that does not exist"),
        ("absconv/faces/source_id", [1], "does not have a row for each entity"),
    ],
)
def test_a_wrong_field_is_named(name, value, cause):
    with opened(2) as file:
        replace(file["parts/part_001"], name, value)
    line = refusal("-O", "b.h5", "a.h5")
    assert "a.h5: is damaged: " in line and cause in line


@pytest.mark.parametrize(
    ("name", "at", "value", "cause"),
    [
        ("topology/edge_index", 2, 10**15, "has an offset out of order or out of range"),
        ("topology/edge_index", 0, -3, "has an offset out of order or out of range"),
        ("topology/edge_index", 1, 2, "end_vertex runs past the end"),
        ("topology/edges", 0, 9999, "record 9999 of geometry/3dcurves"),
        ("topology/faces", 5, 1e9, "runs past the end"),
        ("geometry/surfaces", 0, 11, "the type is not known"),
        ("geometry/surfaces", 20, 1e18, "poles has a size that the record cannot hold"),
        ("geometry/surfaces", 20, np.nan, "poles has a size that the record cannot hold"),
        ("geometry/surfaces", 21, 5, "dimensions that do not match its size"),
        ("geometry/surfaces", 30, np.inf, "surface 0 has a number that is not finite"),
        ("geometry/surfaces", 30, 2e306, "surface 0 has a number beyond 1e150"),
        ("geometry/vertices", 0, 2e306, "vertex 0 has a number beyond 1e150"),
        ("mesh/point_index", 1, 4, "does not have three values in each row"),
    ],
)
def test_a_wrong_packed_value_is_named(name, at, value, cause):
    with opened(3) as file:
        file["parts/part_001"][name][at] = value
    line = refusal("-O", "b.h5", "a.h5")
    assert "a.h5: is damaged: " in line and cause in line


def test_an_attribute_in_the_way_of_a_transform_is_named():
    with opened(2, "box.step") as file:
        part = file["parts/part_001"]
        part["absconv/faces/applied_transform"] = np.zeros(6)
        part["geometry/surfaces/000/transform"][0, 3] = 1
    assert "applied_transform does not have 12 real numbers" in refusal("-O", "b.h5", "a.h5")


def test_foreign_files_are_told_apart():
    with h5py.File("a.h5", "w") as file:
        file["weights"] = np.ones(3)
    assert "not in the ABS format: it has no group /parts" in refusal("-O", "b.h5", "a.h5")
    with opened(3) as file:
        file["parts"].attrs["version"] = "4.0"
    assert "has ABS layout '4.0'" in refusal("-O", "b.h5", "a.h5")


@pytest.mark.parametrize("how", ["link", "soft link to a link", "external storage", "virtual"])
def test_no_other_file_is_read(how):
    with h5py.File("other.h5", "w") as other:
        other["box"] = np.ones((2, 3))
    save("raw", np.ones(6).tobytes())
    with opened(3) as file:
        geometry = file["parts/part_001/geometry"]
        del geometry["bbox"]
        if how == "external storage":
            geometry.create_dataset("bbox", (2, 3), "f8", external=[("raw", 0, 48)])
        elif how == "virtual":
            layout = h5py.VirtualLayout((2, 3), "f8")
            layout[:] = h5py.VirtualSource("other.h5", "box", (2, 3))
            geometry.create_virtual_dataset("bbox", layout)
        else:
            geometry["bbox" if how == "link" else "far"] = h5py.ExternalLink("other.h5", "box")
            if how != "link":
                geometry["bbox"] = h5py.SoftLink("far")
    line = refusal("-O", "b.h5", "a.h5")
    assert ("such links are not followed" if "link" in how else "data in other files") in line


def test_an_offset_of_itself_is_bounded():
    with opened(2) as file:
        surface = file["parts/part_001/geometry/surfaces/003"]
        replace(surface, "surface", surface)
    assert "nests offset surfaces more than 16 deep" in refusal("-O", "b.h5", "a.h5")


@needs("json")
@pytest.mark.parametrize(("turns", "counted"), [((2, 3), 6), ((100, 1), 100), ((1e6, 1e6), 0)])
def test_a_face_that_winds_without_end_has_no_area(turns, counted):
    with opened(2, "primitives.step") as file:
        part = next(p for p in file["parts"].values() if b"Torus" in surface_types(p))
        number = surface_types(part).index(b"Torus")
        surface, face = (
            part[f"{at}/{number:03}"] for at in ("geometry/surfaces", "topology/faces")
        )
        once = 4 * np.pi**2 * surface["max_radius"][()] * surface["min_radius"][()]
        replace(surface, "trim_domain", [[0, 2 * np.pi * count] for count in turns])
        replace(face, "loops", np.zeros(0))
        replace(face, "outer_loop", -1)
    faces = report("a.h5", options="entities")["faces"]
    (area,) = (face["area"] for face in faces if face["type"] == "Torus")
    assert area == pytest.approx(counted * once)


def wind_a_circle(turns):
    """Makes the border of a disc go round many times, and returns the face and its plain area."""
    with opened(2, "primitives.step") as file:
        part = file["parts/part_001"]
        number = surface_types(part).index(b"Cylinder") + 1
        (loop,) = part[f"topology/faces/{number:03}/loops"]
        (use,) = part[f"topology/loops/{loop:03}/halfedges"]
        circle = part[f"geometry/2dcurves/{use:03}"]
        circle["interval"][:] = [0, 2 * np.pi * turns]
        return number, np.pi * circle["radius"][()] ** 2


@needs("json")
@pytest.mark.parametrize("turns", [3, 100])
def test_a_border_counts_as_often_as_it_goes_round(turns):
    number, once = wind_a_circle(turns)
    assert report("a.h5", options="entities")["faces"][number]["area"] == pytest.approx(
        turns * once
    )


@pytest.mark.plain_build
@pytest.mark.parametrize("turns", [1e6, 1e12, 1e30])
def test_a_border_without_end_takes_little_memory(turns):
    wind_a_circle(turns)
    result = run("-f", "%M", ABSCONV, "-q", "-o", "info", "a.h5", program="time")
    assert result.returncode == 0 and int(result.stderr) < 100_000  # KiB


def test_a_border_that_cancels_itself_gets_no_points():
    number, _ = wind_a_circle(2550)
    assert run("-n", 2000, "-O", "a.npz", "a.h5").returncode == 0
    with np.load("a.npz") as points:
        assert number not in points["face_id"] and number + 1 in points["face_id"]


@needs("json")
def test_2d_curves_that_overshoot_their_domain_are_not_followed():
    with opened(2, "primitives.step") as file:
        part = next(p for p in file["parts"].values() if b"Sphere" in surface_types(p))
        face = part[f"topology/faces/{surface_types(part).index(b'Sphere'):03}"]
        for use in part[f"topology/loops/{face['loops'][0]:03}/halfedges"]:
            for name in ("location", "direction"):
                part[f"geometry/2dcurves/{use:03}/{name}"][:] *= 9
    coarse = ["-q", "-f", "mesh:tolerance=0.05,angle=1,limit=5000"]
    assert report("a.h5", *coarse)["counts"]["triangles"] < 5000


@pytest.mark.parametrize(("rows", "cause"), [(10**15, "limit of 4 GiB"), (10**8, "far more data")])
def test_declared_sizes_are_not_allocated(rows, cause):
    with opened(3, "box.step") as file:
        geometry = file["parts/part_001/geometry"]
        del geometry["vertices"]
        geometry.create_dataset("vertices", (rows, 3), "f8", chunks=(64, 3))
    assert cause in refusal("-O", "b.h5", "a.h5")


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("share", [0.001, 0.5, 0.999])
def test_a_truncated_file_is_refused(version, share):
    opened(version).close()
    content = Path("a.h5").read_bytes()
    assert "is truncated" in refusal(
        "-O", "b.h5", save("a.h5", content[: int(share * len(content))])
    )


def test_random_records_never_crash():
    """Through h5py, so that the checksums are right and the values reach absconv."""
    opened(3, "placed.brep").close()
    original, chance, refused = Path("a.h5").read_bytes(), random.Random(1), 0
    for _ in range(40):
        with h5py.File(save("a.h5", original), "r+") as file:
            section = file["parts/part_001"][chance.choice(["geometry", "topology", "mesh"])]
            dataset = section[chance.choice(sorted(section))]
            for _ in range(3):
                dataset[chance.randrange(len(dataset))] = chance.choice([-1, 0, 1, 3, 77, 2**30])
        result = run("-q", "-o", "h5:version=3", "-o", "info", "-O", "b.h5", "a.h5")
        assert result.returncode == 0 or result.stderr.startswith(b"absconv: a.h5: is damaged")
        refused += result.returncode
    assert 10 < refused < 40
