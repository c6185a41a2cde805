"""Simulation: two engines on shared random streams, and honest intervals from their output."""
