"""absconv.torch, and the example that trains on it."""

import pickle
import re
import runpy
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import torch
from torch.utils.data import DataLoader

import absconv
from absconv.torch import PointCloudDataset
from helpers import FIXTURES, SOURCE, needs, save

pytestmark = needs("occt", "h5")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    (folder / "below").mkdir()
    for name in ("box", "cup", "notched", "two_roots"):
        absconv.convert(FIXTURES / f"{name}.step", folder / f"{name}.h5", version=3)
    shutil.copy(FIXTURES / "bitten.step", folder / "below")
    for other in ("settings.json", "box.brep", "below/bitten.obj"):
        save(folder / other, "{}")
    return folder


def test_an_item_is_a_normalized_cloud_of_the_whole_file(folder):
    dataset = PointCloudDataset(folder, 500, with_=["normal", "id"])
    names = [dataset.path(i).name for i in range(len(dataset))]
    assert names == ["bitten.step", "box.h5", "cup.h5", "notched.h5", "two_roots.h5"]
    for index, item in enumerate(dataset):
        assert item["index"] == index
        assert item["points"].shape == item["normals"].shape == (500, 3)
        assert item["points"].dtype == torch.float32
        assert 0.48 < item["points"].abs().max() <= 0.5
    faces = absconv.load(folder / "two_roots.h5").counts["faces"]
    assert set(dataset[-1]["face_id"].tolist()) == set(range(faces))


def epochs_of(dataset, count=2, **options):
    loader, found = DataLoader(dataset, 2, shuffle=True, **options), []
    for _ in range(count):
        points = torch.zeros(len(dataset), dataset.n, 3)
        for batch in loader:
            points[batch["index"]] = batch["points"]
        found.append(points)
    return torch.stack(found)


@pytest.mark.parametrize(
    ("start", "persistent"), [("fork", False), ("fork", True), ("spawn", True)], ids=str
)
def test_each_epoch_has_fresh_points_whatever_the_workers(folder, start, persistent):
    expected = epochs_of(PointCloudDataset(folder, 64))
    assert (expected[0] != expected[1]).any(dim=2).all()
    workers = {"multiprocessing_context": start, "persistent_workers": persistent}
    dataset = PointCloudDataset(folder, 64, cache=True)
    assert torch.equal(epochs_of(dataset, num_workers=2, **workers), expected)


def test_set_epoch_reaches_running_workers_and_repeats_an_epoch(folder):
    expected = epochs_of(PointCloudDataset(folder, 64), 3)
    dataset = PointCloudDataset(folder, 64)
    loader = DataLoader(dataset, 5, num_workers=1, persistent_workers=True)
    for epoch in (2, 0, 0):
        dataset.set_epoch(epoch)
        assert torch.equal(next(iter(loader))["points"], expected[epoch])
    assert torch.equal(pickle.loads(pickle.dumps(dataset))[1]["points"], expected[0, 1])
    assert not torch.equal(PointCloudDataset(folder, 64, seed=1)[1]["points"], expected[0, 1])


def test_an_error_names_its_file_also_from_a_worker():
    dataset = PointCloudDataset([save("bad.h5", "nothing")])
    with pytest.raises(absconv.Error, match=r"bad\.h5: "):
        next(iter(DataLoader(dataset, num_workers=1)))
    Path("empty").mkdir()
    with pytest.raises(absconv.UsageError, match="found no model in empty"):
        PointCloudDataset("empty")


def test_the_example_learns_and_reports_beside_the_plane_fit(folder, monkeypatch, capsys):
    arguments = [str(folder), "--epochs", "8", "--points", "1000"]
    monkeypatch.setattr(sys, "argv", ["normals.py", *arguments])
    runpy.run_path(str(SOURCE / "examples/normals.py"), run_name="__main__")
    printed = capsys.readouterr().out
    losses = [float(loss) for loss in re.findall(r"loss ([\d.]+)", printed)]
    assert len(losses) == 8 and losses[-1] < losses[0]
    plane, network = (
        np.array(
            re.search(rf"{name}, 24 neighbours(.*)", printed)[1].replace("%", "").split(), float
        )
        for name in ("plane fit", "network")
    )
    assert 30 < plane[0] < plane[1] < plane[2] <= 100
    assert network[0] > plane[0]
