"""`Modules`, at the path where pickles of the first release look for it."""

from netsift.results._modules import Modules

__all__ = ["Modules"]
