import os
import shutil
import signal
import sys

import pytest

pytest.register_assert_rewrite("helpers", "batches", "brep", "step_cases", "step_reports")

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


def add_plugin(name):
    plugin = f"{os.environ['ABSCONV_BUILD']}/tests/plugins/.libs/{name}.so"
    shutil.copy(plugin, os.environ["ABSCONV_PLUGIN_PATH"])


@pytest.fixture
def toys(tmp_path_factory, monkeypatch):
    """Puts the plugin of tests/plugins/toy.c on the search path."""
    monkeypatch.setenv("ABSCONV_PLUGIN_PATH", str(tmp_path_factory.mktemp("plugins")))
    add_plugin("toy")


@pytest.fixture
def rival(toys):
    add_plugin("rival")


@pytest.fixture
def mixed(toys):
    add_plugin("mixed")


def pytest_configure(config):
    config.addinivalue_line("markers", "may_skip: it needs data or rights that no package gives")
    config.addinivalue_line("markers", "plain_build: the sanitizers' allocator defeats it")


def pytest_collection_modifyitems(items):
    if os.environ.get("SANITIZERS"):
        items[:] = [item for item in items if not item.get_closest_marker("plain_build")]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and os.environ.get("NO_SKIPS") and not item.get_closest_marker("may_skip"):
        report.outcome, report.longrepr = "failed", f"NO_SKIPS is set. {report.longrepr[2]}"
    return report
