"""The fast engine: the rules of `reference/`, in files of the same names, compiled when simrap is installed."""
