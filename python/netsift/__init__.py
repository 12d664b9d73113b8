"""Sparse gene networks from expression tables, with an error rate for every edge."""

import lazy_loader

from netsift._utils import cores as _cores

__version__ = "0.2.0"

_cores.load_core_before_binding()

# The public names are listed in __init__.pyi. Each is imported on first use, so that
# `netsift --help` does not wait for pandas.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
