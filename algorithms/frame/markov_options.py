"""The parameters of the algorithms that fit transiograms."""

from __future__ import annotations

from . import parameters as p
from .parameters import Parameter
from .text import tr


def quadrants() -> Parameter:
    """``QUADRANTS``."""
    return p.flag(
        "QUADRANTS",
        tr("Use the nearest sample in each quadrant instead"),
        tr("Keeps a cluster of samples on one side from having all the say."),
    )


def transiogram_model() -> Parameter:
    """``MODEL``."""
    return p.choice(
        "MODEL",
        tr("Transiogram model"),
        tr(
            "How the chance of meeting each class changes with distance. Interpolated curves "
            "keep which classes border which, and need more samples."
        ),
        {"exponential": tr("Exponential"), "interpolated": tr("Interpolated experimental curves")},
    )


def transiogram_range() -> Parameter:
    """``RANGE``."""
    return p.number(
        "RANGE",
        tr("Range (unit of the cell size)"),
        tr(
            "The distance along the strike at which one sample says next to nothing about "
            "another. If not set, it is fitted to each class."
        ),
        low=0,
    )
