"""What algorithms are made of: the base class, ways to declare parameters, and one run."""
