"""Tests that give each edge a p-value or a q-value."""
