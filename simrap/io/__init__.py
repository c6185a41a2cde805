"""Reading what users write: studies and sheets."""
