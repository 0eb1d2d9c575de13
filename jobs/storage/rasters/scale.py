"""Telling whether a raster's bands are probabilities, and on which scale."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted

_USUAL_TOTALS = (1.0, 100.0, 255.0, 1000.0, 10_000.0, 65_535.0)
_ROUNDING = 1e-4  # a sum this near to 1 is left alone, so Catfield's own files pass unchanged
_STEADY = 0.05  # sums within this share of the total agree with it: whole percentages are coarse
_OVERSHOOT = 0.5  # kriged indicators stray outside 0 to 1, though never by this much
_SUMS_KEPT = 200_000


@dataclass(frozen=True)
class Scale:
    """How ``bands`` numbers in a cell become probabilities.

    Attributes:
        total: the value that stands for certainty.
        complement: the one band is a class's probability, and the rest is a second class.

    >>> Scale(2, 100).probabilities(np.array([[30.0, 100, 0], [90, np.nan, 0]]))
    array([[0.25, 1.  ,  nan],
           [0.75, 0.  ,  nan]], dtype=float32)
    """

    bands: int
    total: float = 1.0
    complement: bool = False

    def probabilities(self, values: Floats) -> Floats:
        """Return ``values (bands, ...)`` as float32 that sums to 1, or is NaN in every band.

        Files often call 0 nodata. So a band without data counts as 0 where the others make up the
        total, and otherwise the cell is not mapped. Nor is one whose bands are all 0.
        """
        if self.complement:
            values = np.concatenate([values, self.total - values])
        known = np.isfinite(values)
        shares = np.where(known, values, 0.0).clip(0) / self.total
        sums = shares.sum(axis=0)
        mapped = (sums > 0) & (known.all(axis=0) | (sums >= 1 - _STEADY))
        divisor = np.where(np.abs(sums - 1) <= _ROUNDING, 1.0, sums)
        return np.minimum(shares / np.where(mapped, divisor, np.nan), 1).astype(np.float32)


def find_scale(
    tiles: Iterable[Floats], cells: int, name: str, feedback: Feedback, *, trusted: bool = False
) -> Scale:
    """Judge a raster of ``cells`` cells by its ``tiles (bands, rows, columns)``, or refuse it.

    A ``trusted`` one, which Catfield wrote, is taken at its first mapped tile if that sums to 1.
    """
    low, high, whole, bands = np.inf, -np.inf, True, 0
    kept, gappy = [], []
    stride = 1 + cells // _SUMS_KEPT
    for values in tiles:
        bands, known = len(values), np.isfinite(values)
        if not known.any():
            continue
        present = values[known]
        low, high = min(low, present.min()), max(high, present.max())
        whole = whole and bool((present == present.round()).all())
        filled = np.where(known, values, 0.0)
        used = filled.any(axis=0)
        sums = filled.sum(axis=0)[used]
        if trusted and len(sums) and low >= 0 and np.abs(sums - 1).max() <= _ROUNDING:
            return Scale(bands)
        kept.append(sums[::stride].copy())
        gappy.append(~known.all(axis=0)[used][::stride])
    if high <= 0 and low >= 0:
        raise CatfieldError(f"Every cell of {name} is nodata or 0. Choose another raster.")
    if bands == 1:
        if whole or low < 0 or high > 1:
            raise _refusal(name, f"its one band runs from {low:g} to {high:g}")
        feedback.info(f"{name} has one band: taken as one class's probability against the rest.")
        return Scale(1, complement=True)

    sums = np.concatenate(kept)
    total = _total(sums, high)
    if total is None or low < -_OVERSHOOT * total or high > (1 + _OVERSHOOT) * total:
        span = f"{sums.min():.4g} to {sums.max():.4g}"
        raise _refusal(name, f"its values run from {low:g} to {high:g}, and their sums from {span}")
    if total != 1:
        feedback.info(f"The bands of {name} are taken as probabilities out of {total:g}.")
    if low < -_ROUNDING * total:
        feedback.warn(f"{name} has values down to {low:.3g}. Those under 0 are taken as 0.")
    _report_sums(name, sums / total, np.concatenate(gappy), stride, feedback)
    return Scale(bands, total)


def _total(sums: Floats, high: float) -> float | None:
    """Return what the bands of a cell are meant to add up to, if anything."""
    least, middle, most = np.quantile(sums, [0.05, 0.5, 0.95]).tolist()
    if middle <= 0:
        return None
    usual = min(_USUAL_TOTALS, key=lambda total: abs(np.log(middle / total)))
    if most - least <= 2 * _STEADY * middle and abs(middle / usual - 1) > _STEADY and high > 1:
        return middle  # votes, such as those of 500 trees
    # Scores of one class against the rest wander; a photograph's sums wander farther.
    slack = 3.0 if usual == 1 and high <= 1 + _ROUNDING else 4 / 3
    return usual if usual / slack <= least and most <= usual * slack else None


def _report_sums(name: str, sums: Floats, gappy: Floats, stride: int, feedback: Feedback) -> None:
    lost = gappy & (sums < 1 - _STEADY)
    about = "about " if stride > 1 else ""
    if lost.any():
        feedback.warn(
            f"In {about}{counted(stride * int(lost.sum()), 'cell')} of {name} some bands are "
            "nodata and the others fall short of 1. They are left unmapped. If the file's nodata "
            "value is also a probability, remove it."
        )
    off = sums[~lost & (np.abs(sums - 1) > _STEADY)]
    if len(off):
        feedback.warn(
            f"In {about}{counted(stride * len(off), 'cell')} the probabilities of {name} add up to "
            f"between {off.min():.3g} and {off.max():.3g}. Each cell is rescaled to 1. Check that "
            "every class has its band, and that no band is anything else."
        )


def _refusal(name: str, finding: str) -> CatfieldError:
    return CatfieldError(
        f"{name} does not hold class probabilities: {finding}. Choose a raster with a band for "
        "each class, adding up to 1, 100 or 255 in each cell. If one value stands for no data, "
        "set it as the file's nodata value."
    )
