"""What follows from probabilities: classes and the zone, patches, and places to sample next."""
