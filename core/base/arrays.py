"""Names for the kinds of array that signatures speak of. Docstrings give the shapes."""

import numpy as np

Array = np.ndarray
Floats = Array
Integers = Array
Flags = Array
