"""Optimising any response: the paper's method made sequential, and a descent for functions without noise."""
