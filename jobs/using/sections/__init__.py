"""Vertical sections of a 3-D model: the lines, what they cut, and the boreholes beside them."""
