"""What netsift runs on here."""

import platform

import scipy
from threadpoolctl import threadpool_info

from netsift import __version__, _core
from netsift._utils.build import build_id
from netsift._utils.memory import format_size, free_memory
from netsift._utils.runtime import LAPACK_IS_WIDE, thread_count


def system_info() -> dict[str, str]:
    """The build, and the vector path, threads, memory and LAPACK that a fit would use.

    Examples
    --------
    >>> netsift.system_info()["netsift"] == netsift.__version__
    True
    """
    threads = f"{thread_count(None)}, by OpenMP"
    return {
        "netsift": __version__,
        "Build": build_id(),
        "Python": f"{platform.python_version()} on {platform.system()} {platform.machine()}",
        "Vectors": _core.vector_path(),
        "Threads": threads if _core.built_with_openmp() else "1: this build has no OpenMP",
        "Memory": f"{format_size(free_memory())} free",
        "LAPACK": _lapack(),
    }


def _lapack() -> str:
    if LAPACK_IS_WIDE is None:
        return "none: Eigen stands in"
    built_with = scipy.show_config(mode="dicts")["Build Dependencies"]["lapack"]
    kernels = {pool.get("architecture") for pool in threadpool_info()} - {None}
    details = [f"{64 if LAPACK_IS_WIDE else 32}-bit integers", *(f"{k} kernels" for k in kernels)]
    return (
        f"{built_with['name']} {built_with.get('version', '')} from SciPy {scipy.__version__} "
        f"({', '.join(details)})"
    )
