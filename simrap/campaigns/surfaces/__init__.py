"""A response surface from anybody's table of runs."""
