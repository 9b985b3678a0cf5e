"""Has Autotools build the C code, and puts the result into the wheel as absconv/native."""

import os
import shlex
import shutil
import subprocess
import sysconfig
import tempfile
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# Libtool writes no path of this prefix into the files, so they find each other only relatively.
PREFIX = "usr"
RELATIVE_PATH = r"-Wl,-rpath,'$$ORIGIN/../lib'"
TOOLS = ("autoreconf", "automake", "libtoolize", "pkg-config", "make")


def run(folder: Path, *command: str | Path) -> None:
    if subprocess.run(command, cwd=folder, check=False).returncode:
        raise SystemExit(f"absconv: {Path(command[0]).name} failed; its messages are above")


def list_leftovers(folder: str, names: list[str]) -> list[str]:
    """What builds have left in the clone, and virtual environments under any name."""
    patterns = (".*", "*.o", "*.lo", "*.la", "config.status", "autom4te.cache", "native")
    return [
        name
        for name in names
        if any(fnmatch(name, pattern) for pattern in patterns)
        or any(Path(folder, name, mark).exists() for mark in ("pyvenv.cfg", "config.log"))
    ]


def build_into(native: Path, source: Path, scratch: Path) -> None:
    """From a copy, so that the clone stays as it is, whatever has been built in it."""
    if missing := [tool for tool in TOOLS if not shutil.which(tool)]:
        raise SystemExit(f"absconv: building needs {', '.join(missing)}; run scripts/install-deps")
    copy, staged = scratch / "source", scratch / "staged"
    shutil.copytree(source, copy, symlinks=True, ignore=list_leftovers)
    run(copy, "autoreconf", "--install", "--force")
    options = [f"--prefix=/{PREFIX}", f"--libdir=/{PREFIX}/lib", "--disable-dependency-tracking"]
    options += [f"{name}={os.environ.get(name, '-O2')}" for name in ("CFLAGS", "CXXFLAGS")]
    options += ["--with-hdf5", "--enable-unity-build"]
    options += shlex.split(os.environ.get("ABSCONV_CONFIGURE", ""))
    run(copy, "./configure", "--quiet", *options)
    targets = ["install-binPROGRAMS", "install-pluginLTLIBRARIES"]
    flags = f"LDFLAGS={os.environ.get('LDFLAGS', '')} {RELATIVE_PATH}"
    jobs = f"--jobs={len(os.sched_getaffinity(0))}"
    run(copy, "make", "--silent", jobs, flags, f"DESTDIR={staged}", *targets)
    for pattern in ("bin/absconv", "lib/libabs.so.?", "lib/absconv/*.so"):
        for file in (staged / PREFIX).glob(pattern):
            target = native / file.relative_to(staged / PREFIX)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, target)


class AutotoolsHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        source, scratch = Path(self.root), Path(self._scratch.name)
        native = source / "python/absconv/native" if version == "editable" else scratch / "native"
        shutil.rmtree(native, ignore_errors=True)
        build_into(native, source, scratch)
        if version != "editable":
            build_data["force_include"][str(native)] = "absconv/native"
        # The library knows nothing of Python, so one wheel serves every version of it.
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data |= {"tag": f"py3-none-{platform}", "pure_python": False}

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
