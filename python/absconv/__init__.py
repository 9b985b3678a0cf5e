"""CAD models as data: exact point clouds, meshes and topology, from STEP and ABS HDF5 files."""

from . import metrics, part_processor, sampler, sequences, utils
from ._library import lib as _lib
from .errors import DeclinedError, Error, ModelWarning, NotFoundError, UsageError
from .graphs import Graph
from .layers import Cloud, Mesh
from .model import Model, convert, load
from .part_processor import poisson_disk_downsample, sample_parts
from .plugins import stages
from .topology import Edge, Face, Halfedge, Loop, Part, Shell, Solid
from .utils import get_mesh, read_meshes, read_parts

__version__: str = _lib.abs_version().decode()

__all__ = [
    "Cloud",
    "DeclinedError",
    "Edge",
    "Error",
    "Face",
    "Graph",
    "Halfedge",
    "Loop",
    "Mesh",
    "Model",
    "ModelWarning",
    "NotFoundError",
    "Part",
    "Shell",
    "Solid",
    "UsageError",
    "convert",
    "get_mesh",
    "load",
    "metrics",
    "part_processor",
    "poisson_disk_downsample",
    "read_meshes",
    "read_parts",
    "sample_parts",
    "sampler",
    "sequences",
    "stages",
    "utils",
]
