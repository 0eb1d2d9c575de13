"""The toolbox's group “Validate”: a file for each algorithm."""
