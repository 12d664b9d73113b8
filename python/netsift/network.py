"""`Network`, at the path where programs and pickles look for it."""

from netsift.results._network import Network

__all__ = ["Network"]
