"""Data with a known network, and scores against it."""

from netsift.simulate._gaussian import Simulation, simulate_network
from netsift.simulate._scoring import Score, score_network

__all__ = ["Score", "Simulation", "score_network", "simulate_network"]
