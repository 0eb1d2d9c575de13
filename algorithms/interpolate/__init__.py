"""The toolbox's group “Interpolate”: a file for each method, with its help and its options."""
