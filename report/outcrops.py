"""What the reports add where lines or polygons are among the samples."""

from __future__ import annotations

import numpy as np

from ..core.base.summary import listed
from ..core.samples import Samples
from ..jobs.mapping.domain import Domain
from ..jobs.reporting import percent

_WORTH_SAYING = 0.005  # of the map
_WHOLE = 0.999


def scope(domain: Domain) -> str:
    """Return a sentence on the part of the map that the stated accuracy leaves out, or nothing."""
    share = domain.covered_share()
    if share < _WORTH_SAYING:
        return ""
    if share > _WHOLE:
        return (
            " But the polygons cover the whole map, which simply shows them: that figure is for "
            "ground where one is missing."
        )
    return (
        f" That is for the ground outside the polygons. They cover {percent(share)} of the map, "
        "and there it shows their class."
    )


def lone_classes(samples: Samples) -> list[str]:
    """Warn of classes that validation cannot test, as all their samples are in one outcrop."""
    if not samples.has_outcrops or len(samples.classes) == 1:
        return []
    unit, seen = samples.holes, samples.indicators.T > 0
    lone = [
        str(label)
        for label, rows in zip(samples.classes, seen)
        if rows.sum() > 1 and np.ptp(unit[rows]) == 0
    ]
    if not lone:
        return []
    return [
        f"These classes were each seen in one outcrop only: {listed(lone, 12)}. A test leaves it "
        "out whole, so it is always wrong there. Draw several smaller ones, in different places."
    ]


def typical_places(domain: Domain, samples: Samples) -> list[str]:
    """Warn that training areas flatter a map, if there are polygons among the samples."""
    if not samples.has_outcrops or not _WORTH_SAYING / 10 < domain.covered_share() < _WHOLE:
        return []
    return [
        "If the polygons were drawn where a class is typical, away from its contacts, they are "
        "easier to predict than the rest of the map. The stated accuracy is then too high, by 17 "
        "points in trials. Check the map against random points, with “Assess a map against a "
        "reference”."
    ]
