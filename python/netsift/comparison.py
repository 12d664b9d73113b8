"""`Comparison`, at the path where programs and pickles look for it."""

from netsift.results._comparison import Comparison

__all__ = ["Comparison"]
