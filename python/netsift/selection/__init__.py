"""Choosing penalties and edges. Import the estimators from `netsift`."""
