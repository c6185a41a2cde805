"""The reliability of a mission by formula: of units that are never repaired, or by a chain to the first outage."""
