"""The command `absconv`, which becomes the C program. It is outside the package, since NumPy takes
longer to load than many conversions do."""

import os
import signal
import sys
from importlib.util import find_spec


def main() -> None:
    package = find_spec("absconv")
    if package is None or package.origin is None:
        sys.exit("absconv: the Python package is not installed")
    for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored_by_python, signal.SIG_DFL)
    program = os.path.join(os.path.dirname(package.origin), "native/bin/absconv")
    os.execv(program, ["absconv", *sys.argv[1:]])
