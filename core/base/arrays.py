"""Names for the kinds of array that signatures speak of. Docstrings give the shapes."""

import numpy as np

Array = np.ndarray
Floats = Array
Integers = Array
Flags = Array

TINY = 1e-300
"""Added to a divisor, or before a log, to keep the result finite at zero."""
