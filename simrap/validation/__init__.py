"""Formulas against simulation."""
