"""`EdgeTest`, at the path where pickles of release 0.1 look for it."""

from netsift.significance._edge_test import EdgeTest

__all__ = ["EdgeTest"]
