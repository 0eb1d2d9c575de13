"""The classes of a map: their labels, their codes in the raster, and their colours."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.labels import is_integer
from .palette import distinct_colours, ordered_colours

_TYPES = ("uint8", "uint16", "int16", "int32", "uint32", "float64")
_LARGEST_CODE = 2**53  # float64 holds every integer up to here


@dataclass(frozen=True)
class Legend:
    """One entry per class, in the order of the probability bands.

    >>> legend = Legend.of(["-1", "0", "300"])
    >>> legend.codes, legend.storage
    ((-1, 0, 300), ('int16', -32768))
    """

    labels: tuple[str, ...]
    codes: tuple[int, ...]
    colours: tuple[str, ...]

    @classmethod
    def of(
        cls,
        labels: Sequence[str],
        colours: Mapping[str, str] | None = None,
        *,
        ordered: bool = False,
    ) -> Legend:
        """Number and colour distinct labels. Integers keep their value; others get 1 to K."""
        codes = list(range(1, len(labels) + 1))
        if all(map(is_integer, labels)):
            own = [int(label.split(".")[0]) for label in labels]
            if len(set(own)) == len(own) and max(map(abs, own)) < _LARGEST_CODE:
                codes = own
        palette = (ordered_colours if ordered else distinct_colours)(len(labels))
        chosen = [(colours or {}).get(label, colour) for label, colour in zip(labels, palette)]
        return cls(tuple(labels), tuple(codes), tuple(chosen))

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def storage(self) -> tuple[str, int]:
        """The smallest data type that holds the codes, and a nodata value that is none of them."""
        for dtype in _TYPES[:-1]:
            low, high = int(np.iinfo(dtype).min), int(np.iinfo(dtype).max)
            spare = [value for value in (low, high) if value not in self.codes]
            if spare and low <= min(self.codes) and max(self.codes) <= high:
                return dtype, spare[0]
        return _TYPES[-1], -_LARGEST_CODE
