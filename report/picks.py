"""What a ground model's report says of its picks, apart from what was observed."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.base.arrays import Integers
from ..core.base.summary import Table, listed
from ..jobs.mapping.steered import Steered
from ..jobs.mapping.tops import Tops
from ..jobs.reporting import percent
from .figures import INTERPRETED
from .page import Page

_MOST_LISTED = 40  # features; more are gathered by their units
_HEADER = ("Feature ids", "Unit", "Says", "Heights", "Followed")
_NOTE = (
    "These were given as picks, and are in no log. The model follows a point if it passes within a "
    "quarter of a level. It leaves a pick where a log beside it, or another pick, says otherwise."
)


def scope(tops: Tops | None) -> str:
    """Return a sentence on how the stated accuracy relates to the picks, or nothing."""
    steered = tops is not None and tops.steered is not None
    return " That is the accuracy of the logs alone, and takes no credit for the picks." * steered


def add_picks(page: Page, tops: Tops) -> None:
    """Add the table of what was interpreted, if anything was."""
    if (steered := tops.steered) is None:
        return
    keys = steered.feature
    if len(np.unique(keys)) > _MOST_LISTED:
        keys = 2 * steered.package + steered.given.outcrop
    rows = [_row(steered, np.flatnonzero(keys == key)) for key in np.unique(keys)]
    page.table(Table("Interpreted, and not observed", _HEADER, rows, _NOTE))


def key(tops: Tops, package: int) -> str:
    """Return the sentence that explains what ``draw_picks`` draws."""
    drawn = tops.steered is not None and bool((tops.steered.package == package).any())
    return " Magenta marks what was interpreted: picks, or outcrops as crosses." * drawn


def draw_picks(axes: Any, tops: Tops, package: int) -> None:
    """Draw the picks of one top on its map."""
    if (steered := tops.steered) is None:
        return
    own, outcrop = steered.package == package, steered.given.outcrop
    sizes = np.where(np.bincount(steered.feature)[steered.feature] > 1, 2, 14)[own & ~outcrop]
    style = {"color": INTERPRETED, "linewidths": 0.4, "zorder": 3.5}
    axes.scatter(*steered.places[own & ~outcrop].T, sizes, marker="D", **style)
    axes.scatter(*steered.places[own & outcrop].T, 6, marker="+", **style)


def _row(steered: Steered, rows: Integers) -> tuple[str, ...]:
    given = steered.given.take(rows)
    ids = [name.removeprefix("pick ") for name in dict.fromkeys(given.names.tolist())]
    says = "Its top" if np.isfinite(given.points[:, 2]).any() else "Its top is at the ground"
    ends = (f"{each:,.2f}" for each in np.percentile(steered.heights[rows], [0, 100]))
    return (
        listed(ids),
        listed(list(dict.fromkeys(given.units.tolist()))),
        "It is at the ground" if given.outcrop.all() else says,
        " to ".join(dict.fromkeys(ends)),
        percent(steered.met[rows].mean()),
    )
