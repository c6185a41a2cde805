"""From the states of the subsystems to that of the plant: gates, decision diagrams, cut sets and capacity."""
