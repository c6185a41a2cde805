"""The searches. Each is given the worth of a subsystem's allocations, so none knows a formula or an engine."""
