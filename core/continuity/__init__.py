"""How far classes continue: pairs of samples, variograms, transiograms, and their fits."""
