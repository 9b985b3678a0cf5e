"""The code of the manual and of the README."""

import re
import shutil
import sys
import types
from pathlib import Path

import pytest
from distributed import LocalCluster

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
    assert names["cloud"].normals.shape == (2048, 3)
    for report in Path().glob("*.jsonl"):
        assert list(statuses(read_report(report)).values()) == ["ok"] * 3
