"""One design's figures, by formula or by simulation: also importance, a finite horizon, and doubt in the inputs."""
