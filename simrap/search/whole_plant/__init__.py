"""The pipeline for a plant that must be judged as a whole: guess, simulate, fit, solve, and go round again."""
