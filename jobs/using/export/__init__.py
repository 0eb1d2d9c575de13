"""A 3-D model in other programs' formats: a file for each, and what they share."""
