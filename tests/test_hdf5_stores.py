"""The direct store, against the library's, and before other readers and editors.

HDF5's tools are the system's, h5py brings a later HDF5, and pyfive shares no code with either."""

import gzip
import io
import os
import random
import signal
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pyfive
import pytest
from numpy.testing import assert_array_equal
from pyfive.misc_low_level import get_vlen_string_data_contiguous

import step_files
from conftest import add_plugin
from helpers import (
    ABSCONV,
    AWKWARD_NAME,
    DUCT,
    FIXTURES,
    SOURCE,
    convert,
    needs,
    refusal,
    renamed,
    run,
    save,
    succeed,
)

pytestmark = needs("occt", "h5")

BOX = FIXTURES / "box.step"
FINE = "-f", "mesh:size=0.004"
SECTOR = 512


def both_stores(source, options, *arguments):
    return [
        convert(source, f"{store}.h5", *arguments, "-o", f"h5:{options},store={store}")
        for store in ("direct", "library")
    ]


def tool(*command):
    return subprocess.run(command, capture_output=True, check=True, text=True).stdout


def dump(path):
    """Each object with its type, shape, attributes and values."""
    return tool("h5dump", "--format=%.17g", path).split("\n", 1)[1]


def plain(values):
    """Readers differ in whether they decode texts."""
    values = np.asarray(values)
    if values.dtype.kind not in "OSU":
        return values.shape, values.dtype.itemsize, values.tobytes()
    return values.shape, [x.encode() if isinstance(x, str) else x for x in values.flat]


def values_of(dataset):
    if not isinstance(dataset, pyfive.Dataset) or dataset.dtype.kind != "O" or not dataset.size:
        return dataset[()]
    # pyfive 1.3 takes texts from contiguous datasets only, so it is shown where these lie.
    data = Path(dataset.file.filename).read_bytes()
    where = data.index(dataset.id._data)
    texts = get_vlen_string_data_contiguous(io.BytesIO(data), where, {}, dataset.shape, None, None)
    return texts.reshape(dataset.shape)


def contents(group):
    found = {f"@{name}": plain(value) for name, value in group.attrs.items()}
    for name in group:
        item = group[name]
        found[name] = plain(values_of(item)) if hasattr(item, "shape") else contents(item)
    return found


def read(path, reader=h5py):
    with reader.File(str(path)) as file:
        return contents(file)


def repacked(path):
    tool("h5repack", path, "repacked.h5")
    return "repacked.h5"


@pytest.fixture
def sizes(toys):
    add_plugin("sizes")
    return lambda options: convert(BOX, "a.h5", "-o", f"sizes:{options}")


@pytest.mark.parametrize("options", ["version=2", "version=3", "version=3,compress"])
@pytest.mark.parametrize("name", ["assembly.step", "freeform.step", "cup.step", "wireframe.step"])
def test_the_stores_hold_the_same(name, options):
    direct, library = both_stores(FIXTURES / name, options)
    assert dump(direct) == dump(library)
    assert read(direct, pyfive) == read(library)
    assert direct.stat().st_size <= library.stat().st_size


@pytest.mark.parametrize("options", ["version=2", "version=3", "version=3,compress,level=1"])
def test_large_datasets_are_the_same_too(options):
    direct, library = both_stores(FIXTURES / "cup.step", options, *FINE)
    with h5py.File(direct) as file:
        uv = file["parts/part_001/absconv/point_uv"]
        assert uv.fletcher32 and uv.id.get_num_chunks() > 4
    assert read(direct) == read(direct, pyfive) == read(repacked(direct)) == read(library)
    assert direct.stat().st_size <= library.stat().st_size


def test_the_script_finds_a_difference():
    script = SOURCE / "scripts/compare-stores"
    assert b"2 the same, 0 not" in succeed(BOX, program=script, env={"ABSCONV": ABSCONV})
    wrong = Path("wrong")
    wrong.write_text(f'#!/bin/bash\nexec "{ABSCONV}" "${{@/store=direct/mesh=no}}"\n')
    wrong.chmod(0o755)
    result = run(BOX, program=script, env={"ABSCONV": "./wrong"})
    assert result.returncode == 1 and b"0 the same, 2 not" in result.stdout


@pytest.mark.parametrize("name", [AWKWARD_NAME, "x" * 4064, "x" * 4065, "y" * 200_000], ids=len)
def test_texts_of_any_length(name):
    direct, library = both_stores(renamed(name), "version=3")
    assert read(direct) == read(direct, pyfive) == read(library)
    with h5py.File(direct) as file:
        assert set(file["parts/part_001/absconv/faces/name"].asstr()) == {name}


def test_many_texts_are_in_chunks():
    step_files.flat_assembly(5000).save(Path("many.step"))
    direct, library = both_stores("many.step", "version=3,mesh=no")
    with h5py.File(direct) as file:
        assert file["parts/part_001/absconv/nodes/product"].fletcher32
    assert read(direct) == read(repacked(direct)) == read(library)


@pytest.mark.parametrize("version", [2, 3])
def test_files_are_no_larger_than_the_first_releases(version):
    old = SOURCE / f"tests/data/assembly-0.1.0-layout{version}.h5.gz"
    new = convert(old, "new.h5", "-o", f"h5:version={version}")
    assert new.stat().st_size <= len(gzip.decompress(old.read_bytes()))


def test_changing_one_dataset_changes_no_other():
    path = convert(BOX, "a.h5")
    expected = read(path)
    surface = expected["parts"]["part_001"]["geometry"]["surfaces"]["002"]
    surface |= {"type": plain(b"Flat"), "transform": plain(np.full((3, 4), 7.0))}
    with h5py.File(path, "r+") as file:
        file["parts/part_001/geometry/surfaces/002/type"][()] = "Flat"
        file["parts/part_001/geometry/surfaces/002/transform"][...] = 7
    assert read(path) == expected


def test_both_stores_files_take_the_same_edits():
    paths = both_stores(DUCT, "version=2")
    for path in paths:
        with h5py.File(path, "r+") as file:
            part = file["parts/part_001"]
            file["parts"].attrs["version"] = "changed"
            part["geometry/bbox"].attrs["unit"] = "mm"
            part["topology/faces/000/singularities"].attrs["note"] = np.arange(50)
            part["topology/faces/001/has_singularities"].attrs["note"] = "none"
            for i in range(40):
                part[f"topology/faces/000/added{i}"] = f"text {i}"
                del part[f"geometry/2dcurves/{i:03}"]
            part.move("mesh/001", "mesh/first")
            del part["topology/halfedges"]
            file.create_dataset("mine", data=np.arange(9999), chunks=(10,), compression="gzip")
    assert dump(paths[0]) == dump(paths[1])


# Around the limits of a compact group, a leaf, a block of the heap, and a tree of two levels.
@pytest.mark.parametrize("members", [0, 8, 9, 32, 33, 45, 46, 291, 292, 1149, 1150, 2500])
def test_a_group_of_any_size_is_read_and_edited(sizes, members):
    path = sizes(f"members={members}")
    expected = {"@version": plain("1")} | {f"{i:03}": plain(i) for i in range(members)}
    assert read(path)["list"] == read(path, pyfive)["list"] == expected
    names = random.Random(members).sample(sorted(set(expected) - {"@version"}), members)
    for doomed, added in [(names[: members // 2], 300), (names[members // 2 :], 0)]:
        with h5py.File(path, "r+") as file:
            for i in range(added):
                file[f"list/new{i}"] = i
                expected[f"new{i}"] = plain(i)
            for name in doomed:
                del file["list"][name], expected[name]
        assert read(path)["list"] == expected
    assert read(repacked(path))["list"] == expected


def test_a_full_heap_grows_by_many_rows(sizes):
    path = sizes("members=8,digits=4000")
    with h5py.File(path, "r+") as file:
        for i in range(8, 400):
            file[f"list/{i:04000}"] = i
    with h5py.File(path) as file:
        assert [item[()] for item in file["list"].values()] == list(range(400))


def test_each_of_300_000_members_is_found(sizes):
    """Their hashes are sorted in several ranges, and some are equal."""
    with h5py.File(sizes("members=300000")) as file:
        group = file["list"]
        links = group.id.links
        assert len(group) == 300_000 and not links.exists(b"300000")
        addresses = [links.get_info(b"%03d" % i).u for i in range(300_000)]
        assert addresses == sorted(set(addresses)) and file["list/299999"][()] == 299_999


@pytest.mark.parametrize("digits", [255, 256, 4000])
def test_long_names(sizes, digits):
    for members in (1, 20):
        assert read(sizes(f"members={members},digits={digits}"))["list"] == {
            "@version": plain("1")
        } | {f"{i:0{digits}}": plain(i) for i in range(members)}


def with_attribute(name, values):
    with h5py.File(convert(BOX, "a.h5", "-o", "h5:version=3"), "r+") as file:
        file[f"parts/part_001/absconv/faces/{name}"] = values
    return "a.h5"


def test_a_longer_name_goes_to_the_library():
    direct, library = both_stores(with_attribute("n" * 4001, np.arange(6)), "version=3")
    assert direct.read_bytes() == library.read_bytes()
    assert read(direct)["parts"]["part_001"]["absconv"]["faces"]["n" * 4001] == plain(range(6))


def test_too_wide_an_attribute_is_not_called_damage():
    line = refusal("-o", "info", with_attribute("wide", np.zeros((6, 4097))))
    assert line.endswith("a.h5: has more than 4096 columns in the attribute 'wide'")


def counting(rows):
    return np.arange(6 * rows).reshape(rows, 2, 3)


@pytest.mark.parametrize("rows", [1, 2, 8, 9, 32, 33, 1001])
def test_a_chunk_index_of_any_depth_is_read_and_extended(sizes, rows):
    path = sizes(f"rows={rows}")
    with pyfive.File(str(path)) as file:
        assert_array_equal(file["rows"][()], counting(rows))
    for size in (rows + 100, rows // 2):
        with h5py.File(path, "r+") as file:
            before = len(file["rows"])
            file["rows"].resize(size, axis=0)
            file["rows"][before:] = counting(size)[before:]
        with h5py.File(path) as file:
            assert_array_equal(file["rows"], counting(size))


def test_any_reader_notices_a_lost_sector_of_chunks_or_their_index(sizes):
    whole = sizes("rows=1000,chunk=25,members=50").read_bytes()
    expected, noticed = read("a.h5"), 0
    heap = whole.index(b"GCOL")  # which has no checksum, and on which the library may hang
    for start in range(0, len(whole), SECTOR):
        if heap - SECTOR < start < heap + 4096:
            continue
        Path("b.h5").write_bytes(
            (whole[:start] + bytes(SECTOR) + whole[start + SECTOR :])[: len(whole)]
        )
        try:
            assert read("b.h5") == expected, start
        except (OSError, KeyError, RuntimeError):
            noticed += 1
    assert noticed > 50


@pytest.mark.parametrize("store", ["direct", "library"])
@pytest.mark.parametrize(("run_of", "last"), [(-1, -1), (0.0, 7.5), ("", "last")])
def test_a_loss_within_a_run_is_noticed(store, run_of, last):
    """Fletcher-32 alone takes -1 for 0, and has the sum 0 for zeros."""
    values = np.full((6, 4000), run_of, h5py.string_dtype() if run_of == "" else None)
    values[-1, -1] = last
    whole = convert(with_attribute("x", values), "b.h5", "-o", f"h5:version=3,store={store}")
    with h5py.File(whole) as file:
        dataset = file["parts/part_001/absconv/faces/x"]
        assert plain(dataset[()]) == plain(values)
        chunk = dataset.id.get_chunk_info(0)
    lost = min(SECTOR, chunk.size // 4 * 2)
    for start in (chunk.size // 4 * 2 - lost // 2, chunk.size - lost):
        data = bytearray(whole.read_bytes())
        before = bytes(data)
        data[chunk.byte_offset + start : chunk.byte_offset + start + lost] = bytes(lost)
        assert data == before or "is damaged" in refusal("-o", "info", save("c.h5", bytes(data)))


def test_addresses_beyond_4_gib(sizes):
    path = sizes(f"hole={2**32 - 9000},members=2000,rows=100")
    assert path.stat().st_size > 2**32
    far = read(path), read(path, pyfive), read(repacked(path))
    path.unlink()
    assert far == (read(sizes("members=2000,rows=100")),) * 3


def test_a_pipe_gets_the_same_bytes():
    assert succeed("-o", "h5", "-O", "-", DUCT) == convert(DUCT, "a.h5").read_bytes()


@pytest.mark.parametrize("ignored", [False, True])
def test_a_closed_pipe_leaves_nothing_behind(ignored):
    """As for any format, the signal ends the run quietly, unless the caller ignores it."""
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        result = subprocess.run(
            [ABSCONV, "-o", "h5", "-O", "-", DUCT],
            stdout=pipe,
            stderr=subprocess.PIPE,
            env=os.environ | {"TMPDIR": "."},
            restore_signals=not ignored,
        )
    line = f"absconv: {DUCT}: cannot write to standard output: Broken pipe\n".encode()
    assert (result.returncode, result.stderr) == ((1, line) if ignored else (-signal.SIGPIPE, b""))
    assert not list(Path().iterdir())
