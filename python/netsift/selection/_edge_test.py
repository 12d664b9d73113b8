"""`EdgeTest`, at the path where pickles of the first release look for it."""

from netsift.significance._edge_test import EdgeTest

__all__ = ["EdgeTest"]
