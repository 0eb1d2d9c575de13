"""The toolbox's group “Use the map”: a file for each algorithm."""
