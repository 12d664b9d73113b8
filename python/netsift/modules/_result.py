"""`Modules`, at the path where pickles of release 0.1 look for it."""

from netsift.results._modules import Modules

__all__ = ["Modules"]
