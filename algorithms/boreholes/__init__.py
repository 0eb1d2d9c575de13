"""The toolbox's group “Boreholes and 3-D models”: a file for each algorithm."""
