"""From a log of times to distributions."""
