"""What every part of simrap uses, and what knows nothing of plants: errors, checks, seeds and workers."""
