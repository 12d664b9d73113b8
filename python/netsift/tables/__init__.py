"""The checked forms of input: an expression table, its conditions and its time steps."""
