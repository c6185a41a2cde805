"""Stored results side by side: which inputs changed, and whether a recommendation stands."""
