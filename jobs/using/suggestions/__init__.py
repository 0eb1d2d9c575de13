"""Where to sample a map next, and where to drill into a 3-D model."""
