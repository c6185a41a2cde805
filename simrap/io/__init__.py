"""Reading what users write: studies, campaigns, sheets and logs; and the store of a campaign's results."""
