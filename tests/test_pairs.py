"""Every reader against every writer, and the conformance of every reader."""

import h5py
import pytest

from helpers import FIXTURES, convert, needs, refusal, run, succeed

pytestmark = needs("occt", "h5")

NEED_BREP = {"h5", "hdf5", "step", "iges", "brep"}
NEED_FACES = {"stl", "glb", "msh"}


def stages(kind):
    rows = map(str.split, succeed("--list-plugins").decode().splitlines())
    return [row[1] for row in rows if row[0] == kind]


# The others take what no writer makes of a STEP file.
@pytest.mark.parametrize(
    "reader", [*(r for r in stages("reader") if r not in ("metrics", "seq", "synth")), "points"]
)
def test_each_pair_works_or_gives_its_reason(reader):
    spec = {"ply": "ply:content=mesh", "points": "ply"}.get(reader, reader)
    source = convert(FIXTURES / "box.step", "input", "-o", spec)
    refused = {
        "obj": NEED_BREP,
        "ply": NEED_BREP,
        "stl": NEED_BREP,
        "points": NEED_BREP | NEED_FACES,
    }
    for writer in stages("writer"):
        arguments = "-i", spec.split(":")[0], "-o", writer, "-O", "-", source
        if writer == "seq":
            assert "has no construction sequence" in refusal(*arguments)
        elif writer in refused.get(reader, ()):
            reason = (
                f"{writer} needs a B-rep" if writer in NEED_BREP else f"no faces, which {writer}"
            )
            assert reason in refusal(*arguments)
        else:
            assert len(succeed(*arguments)) > 200


@pytest.mark.parametrize(
    "name",
    ["primitives.step", "conics.brep", "placed.brep", "void.iges", "box_and_wires.step"],
)
def test_the_readers_conform(name):
    lines = succeed("-o", "conformance", FIXTURES / name).decode().splitlines()
    assert [line.split()[0] for line in lines] == ["file"] + ["ok"] * 17


def negate(dataset):
    dataset[()] = not dataset[()]


def shift(dataset):
    dataset[()] += 0.5


@pytest.mark.parametrize(
    ("path", "damage", "rule"),
    [
        ("geometry/vertices", shift, "edges end at their vertices"),
        ("geometry/surfaces/000/location", shift, "2D curves follow their edges"),
        ("geometry/surfaces/000/x_axis", shift, "the axes of surfaces are orthonormal"),
        (
            "geometry/surfaces/000/trim_domain",
            lambda d: d.write_direct(d[()] / 2),
            "domains hold their loops",
        ),
        ("geometry/bbox", shift, "bounds hold their parts"),
        ("topology/faces/000/surface_orientation", negate, "loops have their face on the left"),
        ("topology/halfedges/000/orientation_wrt_edge", negate, "loops run head to tail"),
        ("topology/halfedges/000/orientation_wrt_edge", negate, "solids are closed"),
    ],
)
def test_conformance_finds_each_fault(path, damage, rule):
    source = convert(FIXTURES / "box.step", "a.h5", "-o", "h5:mesh=no")
    with h5py.File(source, "r+") as file:
        damage(file[f"parts/part_001/{path}"])
    result = run("-q", "-o", "conformance", source)
    assert result.returncode == 1 and f"FAILED  {rule}" in result.stdout.decode()
    assert result.stderr.count(b"\n") == 1 and b"does not conform" in result.stderr
