"""Damage to the bytes of an HDF5 file shows, and a valid file is not called damaged."""

import gzip
import json
import struct
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

import absconv
from helpers import FIXTURES, SOURCE, convert, needs, refusal, renamed, save, succeed

pytestmark = needs("occt", "h5")

STORES = ["direct", "library"]
PART = "parts/part_001"


def written(options="version=3", source=FIXTURES / "box.step"):
    return convert(source, "a.h5", "-o", f"h5:{options}")


def edited(**options):
    return h5py.File(written(), "r+", **options)


def overwrite(at, content):
    with open("a.h5", "r+b") as file:
        file.seek(at)
        file.write(content)


def cause():
    return refusal("-O", "b.h5", "a.h5").removeprefix("absconv: a.h5: ")


def sweep(path):
    """What comes of each zeroed sector."""
    found = json.loads(
        succeed("-B", SOURCE / "tests/zero_sectors.py", path, program=sys.executable)
    )
    assert len(found) == -(-path.stat().st_size // 512)
    return found


def assert_all_damage_shows(path):
    found = sweep(path)
    assert "is not an HDF5 file" in found[0]
    errors = [line for line in found[1:] if line != "same"]
    assert [line for line in errors if "damaged" not in line or "\n" in line] == []
    assert len(errors) > len(found) / 2
    return "".join(errors)


@pytest.mark.parametrize("store", STORES)
@pytest.mark.parametrize("options", ["version=2", "version=3", "version=3,compress=yes"])
def test_no_zeroed_sector_changes_the_model(store, options):
    source = FIXTURES / ("cup.step" if options == "version=2" else "freeform.step")
    assert "global heap" in assert_all_damage_shows(written(f"{options},store={store}", source))


@pytest.mark.parametrize("store", STORES)
@pytest.mark.parametrize("compress", ["no", "yes"])
def test_nor_with_chunks_and_long_texts(store, compress):
    with h5py.File(written(source=renamed("long " * 300)), "r+") as file:
        file[f"{PART}/absconv/faces/wide"] = np.arange(1.0, 6 * 1400 + 1).reshape(6, -1)
    source = Path("a.h5").rename("source.h5")
    with h5py.File(written(f"version=3,compress={compress},store={store}", source)) as file:
        assert file[f"{PART}/absconv/faces/wide"].fletcher32
        assert len(file[f"{PART}/absconv/bodies/name"][0]) > 1024
    assert "faces/wide" in assert_all_damage_shows(Path("a.h5"))


@pytest.mark.parametrize("layout", [2, 3])
def test_reading_a_damaged_file_of_the_first_release_ends(layout):
    packed = SOURCE / f"tests/data/assembly-0.1.0-layout{layout}.h5.gz"
    found = sweep(save("a.h5", gzip.decompress(packed.read_bytes())))
    assert any("global heap" in line for line in found)
    assert not any("newer" in line for line in found)


def copy_as_published(source, target):
    """With h5py's defaults, nothing has a checksum."""
    target.attrs.update(source.attrs)
    for name, member in source.items():
        if isinstance(member, h5py.Group):
            copy_as_published(member, target.create_group(name))
        else:
            target.create_dataset(name, data=member[()], dtype=member.dtype)


def published(options, **file_options):
    source = written(options).rename("source.h5")
    with h5py.File(source) as ours, h5py.File("a.h5", "w", **file_options) as theirs:
        copy_as_published(ours, theirs)
    return Path("a.h5")


def test_reading_a_damaged_file_without_checksums_ends():
    found = sweep(published("version=3"))
    assert any("global heap" in line for line in found)
    assert not any("newer" in line for line in found)


@pytest.mark.parametrize(
    ("at", "value"), [(0, 2), (0, 2**31), (4, 8), (4, 2**31), (12, 0), (12, 60000), (12, 2**31)]
)
def test_a_wrong_heap_id_is_not_followed(at, value):
    with h5py.File(published("version=2")) as file:
        start = file[f"{PART}/geometry/surfaces/000/type"].id.get_offset()
    overwrite(start + at, struct.pack("<I", value))
    assert cause().endswith("surfaces/000/type has lost a text from the global heap")


def test_texts_are_found_behind_a_user_block():
    assert absconv.load(published("version=2", userblock_size=1024)).counts["faces"] == 6


def test_texts_are_found_with_short_addresses():
    creation = h5py.h5p.create(h5py.h5p.FILE_CREATE)
    creation.set_sizes(4, 4)
    with h5py.File(written()) as ours, h5py.File(h5py.h5f.create(b"b.h5", fcpl=creation)) as theirs:
        copy_as_published(ours, theirs)
    assert absconv.load("b.h5").properties == absconv.load("a.h5").properties != {}


def add_labels(chunks, **options):
    """Writes these of three chunks. Returns where their index starts."""
    with edited() as file:
        labels = file.create_dataset(f"{PART}/absconv/faces/label", 6, int, chunks=2, **options)
        for chunk in chunks:
            labels[2 * chunk : 2 * chunk + 2] = 7
    return Path("a.h5").read_bytes().rfind(b"TREE\1")


# From the count of entries on; the second entry; only its size; the key that ends the node.
@pytest.mark.parametrize(("at", "size"), [(6, 200), (56, 32), (56, 4), (120, 24)])
def test_a_chunk_that_the_index_has_lost_is_missed(at, size):
    overwrite(add_labels(range(3), fletcher32=True) + at, bytes(size))
    assert cause().startswith(f"is damaged: /{PART}/absconv/faces/label ")


@pytest.mark.parametrize("chunks", [[], [1]])
@pytest.mark.parametrize("options", [{}, {"compression": "gzip"}, {"fletcher32": True}])
@pytest.mark.filterwarnings("ignore::absconv.ModelWarning")
def test_a_sparse_dataset_is_valid(chunks, options):
    add_labels(chunks, fillvalue=-1, **options)
    model = absconv.load("a.h5")
    assert list(model.attribute("faces", "label")) == [
        7 if face // 2 in chunks else -1 for face in range(6)
    ]
    assert any("took the fill value" in w for w in model.warnings) == ("fletcher32" in options)


def test_a_missing_filter_is_named():
    with edited() as file:
        file.create_dataset(f"{PART}/absconv/faces/x", data=np.ones((6, 99)), compression="lzf")
    assert cause().startswith(f"needs the HDF5 filter 'lzf' (32000) for /{PART}/absconv/faces/x;")


@pytest.mark.parametrize(
    "options", [{"data": np.ones((6, 99)), "compression": "gzip"}, {"data": np.ones(6, bool)}]
)
def test_a_newer_file_format_is_read_or_named(options):
    """Which of the two depends on the library that absconv was built with."""
    with edited(libver="latest") as file:
        file.create_dataset(f"{PART}/absconv/faces/x", **options)
    try:
        assert absconv.load("a.h5").attribute("faces", "x").all()
    except absconv.Error as error:
        assert f"has /{PART}/absconv/faces/x in a newer file format than HDF5 1." in str(error)


def test_a_wrong_version_without_a_checksum_is_damage():
    with h5py.File(published("version=3")) as file:
        bounds = file[f"{PART}/geometry/bbox"].id
        layout = struct.pack("<BBQ", 3, 1, bounds.get_offset())
    overwrite(Path("a.h5").read_bytes().index(layout), b"\x09")
    assert cause().startswith(f"is damaged: /{PART}/geometry/bbox cannot be read")


@pytest.mark.parametrize("libver", ["earliest", "v110"])
def test_a_file_that_is_being_written_is_not_damaged(libver):
    with h5py.File(written().rename("b")) as ours, h5py.File("a.h5", "w", libver=libver) as theirs:
        copy_as_published(ours, theirs)
        assert cause().startswith("is still open for writing")


def test_the_mark_of_a_writer_that_has_ended_is_named():
    with h5py.File(published("version=3", libver="v110").rename("b"), "r+") as file:
        file.flush()
        save("a.h5", Path("b").read_bytes())
    assert cause().startswith("is marked as open for writing")


def test_equal_datasets_stay_apart_when_one_is_edited():
    with h5py.File(written("version=2"), "r+") as file:
        flags = [face["surface_orientation"] for face in file[f"{PART}/topology/faces"].values()]
        flags[4][()] = not flags[4][()]
        expected = [flag[()] for flag in flags]
    with h5py.File(convert("a.h5", "b.h5")) as file:
        faces = file[f"{PART}/topology/faces"].values()
        assert [face["surface_orientation"][()] for face in faces] == expected


def test_soft_links_are_followed():
    with edited() as file:
        file.move(f"{PART}/topology", "absconv/elsewhere")
        file[f"{PART}/topology"] = h5py.SoftLink("/absconv/elsewhere")
    assert absconv.load("a.h5").counts["faces"] == 6
