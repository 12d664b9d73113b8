"""A name that pickles of the second release hold, for a sparse table with averaged samples."""

from netsift.expression._values import group_means

_group_means = group_means
