"""Brep2Seq (Zhang et al., 2024): from a B-rep back to an editable construction sequence."""

from importlib.util import find_spec

if not (find_spec("torch") and find_spec("safetensors")):
    raise ImportError(
        "absconv.brep2seq needs PyTorch and safetensors; install absconv with its extra [brep2seq]"
    )

from .inference import Brep2Seq, Reconstruction
from .network import Latents
from .preparing import prepare
from .presets import PRESETS, Settings
from .search import Candidate
from .training import train

__all__ = [
    "PRESETS",
    "Brep2Seq",
    "Candidate",
    "Latents",
    "Reconstruction",
    "Settings",
    "prepare",
    "train",
]
