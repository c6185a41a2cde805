"""The fast engine: the rules of the SimPy model, compiled by Numba."""
