"""Names for the kinds of array that signatures speak of. Docstrings give the shapes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    Array = np.ndarray[Any, np.dtype[Any]]
else:
    Array = np.ndarray  # numpy 1.20 cannot subscript it

Floats = Array
Integers = Array
Flags = Array
