"""What can be said of one design beyond its steady state: importance, a finite horizon, and doubt in the inputs."""
