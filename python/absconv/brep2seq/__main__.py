"""For `torchrun -m absconv.brep2seq`."""

import sys

from .._brep2seq_command import main

sys.exit(main())
