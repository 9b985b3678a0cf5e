"""The code of the manual and of the README."""

import re
import shutil
import sys
import types
from pathlib import Path

import pytest
from distributed import LocalCluster
from numpy.testing import assert_allclose, assert_array_equal

import absconv
from batches import read_report, statuses
from helpers import DUCT, FIXTURES, SOURCE, needs, save

pytestmark = needs("occt", "h5", "json", "npz")

PAGES = [SOURCE / "README.md", *sorted((SOURCE / "docs").glob("*.md"))]


class WithoutSlurm(LocalCluster):
    """Stands in for dask-jobqueue's, which needs a Slurm installation."""

    def __init__(self, cores, processes, memory, walltime):
        loopback = {f"{who}dashboard_address": "127.0.0.1:0" for who in ("", "worker_")}
        super().__init__(n_workers=0, threads_per_worker=1, processes=False, **loopback)

    def adapt(self, maximum_jobs):
        return super().adapt(maximum=2, interval="50ms")


def blocks_of(page):
    return re.findall(r"(?ms)^```python\n(.*?)^```", page.read_text())


@pytest.mark.parametrize("page", list(filter(blocks_of, PAGES)), ids=lambda page: page.name)
def test_the_code_runs(page, monkeypatch):
    monkeypatch.setitem(
        sys.modules, "dask_jobqueue", types.SimpleNamespace(SLURMCluster=WithoutSlurm)
    )
    shutil.copy(DUCT, "part.step")
    for name in ("box.step", "cup.step", "assembly.step"):
        save(f"models/{name}", (FIXTURES / name).read_bytes())
    names = {}
    for block in blocks_of(page):
        exec(compile(block, page.name, "exec"), names)
    outcomes = {
        "brep2seq.md": lambda: names["found"].iou > 0.9 and len(names["between"]) == 3,
        "graphs.md": lambda: names["concave"].any() and names["batch"].num_graphs == 1,
        "sequences.md": lambda: len(names["labels"]) == len(names["model"].faces),
    }
    assert outcomes.get(page.name, lambda: names["cloud"].normals.shape == (2048, 3))()
    for report in Path().glob("*.jsonl"):
        assert list(statuses(read_report(report)).values()) == ["ok"] * 3


def test_pytorch_geometric_batches_and_convolves():
    """In this file, where the manual has paid for the slow imports already."""
    import torch
    from torch_geometric.data import Batch
    from torch_geometric.nn import SimpleConv
    from torch_geometric.utils import is_undirected

    names = "open_shell.step", "two_roots.step"
    graphs = [absconv.load(FIXTURES / name).graph(pairs=True) for name in names]
    shell, both = (graph.to_pyg() for graph in graphs)
    assert shell.validate() and is_undirected(shell.edge_index) and shell.x.dtype == torch.float32
    assert (shell.num_nodes, shell.num_edges, both.num_edges) == (5, 2 * 8 + 4, 2 * 14 + 1)
    assert_array_equal(both.edge_index[:, :15].T, graphs[1].edge_faces)
    assert_array_equal(both.pair_d2.reshape(9, 9, 64), graphs[1].pair_d2)
    assert graphs[0].to_pyg(torch.float64).edge_attr.dtype == torch.float64

    batch = Batch.from_data_list([shell, both])
    assert batch.pair_path.shape == (25 + 81, 16) and batch.face_id[5:].tolist() == list(range(9))
    convex = batch.edge_convexity == 0
    points, tangents, left, right = batch.edge_attr[convex].split(3, dim=2)
    assert_allclose(torch.linalg.cross(left, right), tangents, atol=1e-6)
    assert ((points.diff(dim=1) * tangents[:, 1:]).sum(dim=2) > 0).all()
    sources = batch.edge_index[0, convex]
    flat = batch.face_type[sources] == 0
    assert_allclose(left[flat, 0], batch.x[sources[flat], 0, 0, 3:6], atol=1e-6)
    counted = SimpleConv()(torch.ones(14, 1), batch.edge_index[:, convex])
    assert_array_equal(counted[:, 0], batch.face_neighbors)
