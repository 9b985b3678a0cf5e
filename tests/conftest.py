import os
import shutil
import signal
import sys
import time
from collections import Counter

import pytest

pytest.register_assert_rewrite("helpers", "batches", "brep")

# The Python package of this build, here and in subprocesses.
os.environ["PYTHONPATH"] = f"{os.environ['ABSCONV_BUILD']}/python/package"
sys.path.insert(0, os.environ["PYTHONPATH"])

# Their idle threads spin, at the cost of the tests that run beside.
os.environ |= {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}

# A job in the background or under nohup ignores these, and the program would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def toys(tmp_path_factory, monkeypatch):
    """Puts the plugin of tests/plugins/toy.c on the search path."""
    folder = tmp_path_factory.mktemp("plugins")
    shutil.copy(f"{os.environ['ABSCONV_BUILD']}/tests/plugins/.libs/toy.so", folder)
    monkeypatch.setenv("ABSCONV_PLUGIN_PATH", str(folder))


def pytest_runtest_setup():
    if time.time() > float(os.environ.get("TEST_DEADLINE", "inf")):
        pytest.skip("no time left")


def pytest_collection_modifyitems(items):
    """The sanitizers make a run through the kernel or HDF5 several times as slow. So they get every
    third case of a test, except where damaged input is the point."""
    seen = Counter()
    for item in items if os.environ.get("SANITIZERS") else []:
        if seen[item.function] % 3 and not any(
            word in item.nodeid for word in ("damage", "bad_", "mesh_input")
        ):
            item.add_marker(pytest.mark.skip(reason="the sanitizers get every third case"))
        seen[item.function] += 1
