"""The searches. Each gets the worth of a subsystem's options as an argument, so none knows a formula or an engine."""
