"""Outages too rare to wait for: splitting by the number of units out. docs/background/model.md explains the method."""
