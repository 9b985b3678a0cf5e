"""Running absconv, and finding the fixtures."""

import io
import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

BUILD = Path(os.environ["ABSCONV_BUILD"])
SOURCE = Path(__file__).resolve().parent.parent
FIXTURES = BUILD / "tests/fixtures"
DUCT = BUILD / "examples/duct.step"

# Not Libtool's wrapper, a shell script that takes longer than most runs.
ABSCONV = BUILD / ".libs/absconv"
os.environ["LD_LIBRARY_PATH"] = os.pathsep.join(
    filter(None, [str(BUILD / "core/.libs"), os.environ.get("LD_LIBRARY_PATH")])
)

PLUGINS = {path.stem for path in (BUILD / "plugins").glob("*.la")}
if "occt.engine" not in PLUGINS:
    PLUGINS.discard("occt")  # it is there only to say what is missing

# It would end a line, a string, a comment or a tag in one format or another.
AWKWARD_NAME = "a\n$End \"b',\\ <&--> #é部;"

# For a run in which a library is known to leak by itself.
UNCHECKED_LEAKS = {"LSAN_OPTIONS": "detect_leaks=0"}


def needs(*plugins):
    missing = sorted(set(plugins) - PLUGINS)
    return pytest.mark.skipif(bool(missing), reason=f"not built: {', '.join(missing)}")


def run(*arguments, program=ABSCONV, env=None, **options):
    command = [program, *map(str, arguments)]
    environment = os.environ | (env or {})
    result = subprocess.run(command, capture_output=True, timeout=120, env=environment, **options)
    # That is how a sanitizer ends a worker, and it must not pass for a refusal.
    assert not re.search(rb"the conversion exited.* with status [1-9]", result.stderr), (
        result.stderr
    )
    return result


def succeed(*arguments, **options):
    """Standard output, of a run that has nothing to complain about."""
    result = run(*arguments, **options)
    assert (result.returncode, result.stderr.decode()) == (0, "")
    return result.stdout


def ask_kernel(*arguments):
    """The lines of JSON from OpenCASCADE alone, whose readers leak."""
    output = succeed(*arguments, program=BUILD / "tools/bare-occt", env=UNCHECKED_LEAKS)
    return [json.loads(line) for line in output.splitlines()]


def convert(source, target, *arguments):
    succeed(*arguments, "-O", target, source)
    return Path(target)


def report(source, *arguments, options=""):
    return json.loads(succeed(*arguments, "-o", f"json:{options}", source))


def cloud(source, options):
    archive = succeed("-f", f"sample:{options}", "-o", "npz", "-O", "-", source)
    return dict(np.load(io.BytesIO(archive)))


def warnings(source, *arguments):
    """Those in the report, which must be the ones that were printed."""
    result = run(*arguments, "-o", "json", source)
    assert result.returncode == 0, result.stderr
    found = json.loads(result.stdout)["warnings"]
    assert result.stderr.decode() == "".join(f"absconv: warning: {source}: {w}\n" for w in found)
    return found


def refusal(*arguments, status=1, **options):
    """The one line of a run that fails, and leaves the working folder as it was."""
    before = sorted(Path().rglob("*"))
    result = run(*arguments, **options)
    lines = result.stderr.decode().splitlines()
    assert (result.returncode, len(lines), result.stdout) == (status, 1, b""), lines
    assert sorted(Path().rglob("*")) == before
    return lines[0]


def save(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def renamed(name, fixture="box.step"):
    """A STEP file whose product, solid and faces have this name."""
    coded = "".join(f"\\X2\\{ord(c):04X}\\X0\\" for c in name)
    text = (FIXTURES / fixture).read_text().replace("'box'", f"'{coded}'")
    for entity in ("ADVANCED_FACE", "MANIFOLD_SOLID_BREP"):
        text = text.replace(f"{entity}(''", f"{entity}('{coded}'")
    return save("named.step", text)
