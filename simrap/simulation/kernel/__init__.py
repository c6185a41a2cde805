"""The fast engine: the rules of the SimPy model, compiled by Numba."""

from simrap.simulation.kernel.plant import FastPlant

__all__ = ["FastPlant"]
