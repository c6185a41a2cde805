"""Simulation: two engines on shared random streams, and honest intervals from their output."""

from simrap.simulation.engine import ENGINES, start
from simrap.simulation.estimate import Estimate, estimate
from simrap.simulation.streams import Seed

__all__ = ["ENGINES", "Estimate", "Seed", "estimate", "start"]
