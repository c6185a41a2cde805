"""From histories to figures: the length of a run, its rounds of replications, and its intervals."""
