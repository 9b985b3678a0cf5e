"""The package as pip installs it into a new environment, outside the checkout.

Each way builds all C code again. So by default there is only one, without the large libraries, and
ALL_INSTALLS=yes adds the others."""

import os
import subprocess
import sys
import venv
from pathlib import Path

import numpy as np
import pytest

from helpers import FIXTURES, SOURCE, convert, needs, report

pytestmark = needs("occt", "h5")

BARE = {"ABSCONV_CONFIGURE": "--without-occt --without-gmsh", "CFLAGS": "-O0"}
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]


def call(*command, **variables):
    """With nothing that leads to the tests' own build."""
    hidden = ("PYTHONPATH", "LD_LIBRARY_PATH", "MAKEFLAGS")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    return subprocess.run(command, capture_output=True, text=True, env=environment | variables)


def output(*command, **variables):
    result = call(*command, **variables)
    assert result.returncode == 0, result.stderr
    return result.stdout


def pip(*arguments, **variables):
    output(sys.executable, "-m", "pip", *arguments, **variables)


def test_a_wheel_without_the_kernels_reads_samples_meshes_and_says_what_is_missing():
    convert(FIXTURES / "box.step", "box.h5")
    pip("wheel", *OFFLINE, SOURCE, **BARE)
    venv.create("an environment")
    tools = Path("an environment/bin").absolute()
    pip("--python", tools / "python", "install", *OFFLINE, *Path().glob("absconv-*.whl"))
    (site,) = tools.parent.glob("lib/*/site-packages")
    for folder in Path(np.__file__).parent.parent.glob("numpy*"):
        (site / folder.name).symlink_to(folder)
    assert (site / "absconv/py.typed").exists()

    code = "import absconv; m = absconv.load('box.h5'); print(m.sample(9), m.mesh(size=9))"
    assert output(tools / "python", "-c", code).startswith("<Cloud of 9 points")
    assert "Plane 6" in output(tools / "absconv", "-o", "info", "box.h5")
    assert "absconv" in output(tools / "python", "-m", "absconv", "--version")
    output(tools / "absconv-to-pickle", "box.h5", ".")
    assert Path("box.h5_part_0.pkl").exists()
    output(tools / "absconv", "-i", "step", "-O", "again.h5", FIXTURES / "box.step")
    assert report("again.h5")["volume"] == pytest.approx(6000)
    iges = FIXTURES / "void.iges"
    for missing, command in [
        ("OpenCASCADE", ["absconv", "-o", "obj", iges]),
        ("OpenCASCADE", ["python", "-c", f"import absconv; absconv.read_parts({str(iges)!r})"]),
        ("Gmsh", ["absconv", "-f", "tet", "-o", "msh", "box.h5"]),
        ("[torch]", ["python", "-c", "import absconv.torch"]),
        ("[brep2seq]", ["absconv-brep2seq", "generate"]),
        ("[dask]", ["absconv-dask", "-d", "out", "box.h5"]),
    ]:
        result = call(tools / command[0], *command[1:])
        assert result.returncode == 1 and missing in result.stderr.splitlines()[-1]


@pytest.mark.skipif(not os.environ.get("ALL_INSTALLS"), reason="slow; ALL_INSTALLS=yes runs it")
@pytest.mark.parametrize("source", [str(SOURCE), f"git+{SOURCE.as_uri()}"], ids=["clone", "git"])
def test_pip_installs_everything(source):
    venv.create("environment")
    tools = Path("environment/bin").absolute()
    pip("--python", tools / "python", "install", "--quiet", source)
    output(tools / "absconv", "-O", "box.h5", FIXTURES / "box.step")
    code = "import absconv; print(absconv.load('box.h5').filter('tet').mesh())"
    assert "tetrahedra" in output(tools / "python", "-c", code)
