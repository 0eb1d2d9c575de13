"""The toolbox's group “Prepare and explore”: a file for each algorithm."""
