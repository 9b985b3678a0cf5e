"""Converting a dataset on a Dask cluster, with the batch command's isolation, report and resume."""

try:
    from .cluster import convert_dataset
except ModuleNotFoundError as error:
    if error.name not in ("dask", "distributed"):
        raise
    raise ImportError("absconv.dask needs Dask; install absconv with its extra [dask]") from error

__all__ = ["convert_dataset"]
