"""One design's results, by formula or by simulation: also importance, a finite horizon, and uncertain inputs."""
