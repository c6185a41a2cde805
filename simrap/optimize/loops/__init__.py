"""The inner loops of the searches, which are compiled when simrap is installed."""
