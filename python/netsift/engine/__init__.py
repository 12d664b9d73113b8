"""Fits a model along a path of penalties, on resamples and on permutations."""
