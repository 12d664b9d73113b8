"""Data with a known network, and scores against it. Import the functions from `netsift`."""
