"""Choosing edges by how often resamples select them."""
