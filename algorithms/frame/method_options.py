"""The parameters that several methods share: those of kriging, and those of transiograms."""

from __future__ import annotations

from . import parameters as p
from . import shared
from .parameters import Parameter
from .text import tr


def kriging_options() -> list[Parameter]:
    """The kind of kriging, its neighbourhood and its variogram."""
    return [
        p.choice(
            "KIND",
            tr("Kind of kriging"),
            tr("Far from samples, ordinary tends to the local mean, and simple to the overall."),
            {"ordinary": tr("Ordinary"), "simple": tr("Simple")},
        ),
        p.integer(
            "NEIGHBOURS",
            tr("Nearest samples to use"),
            tr("0 uses all, which is possible with up to 2,000 samples."),
            16,
            low=0,
        ),
        p.choice(
            "MODEL",
            tr("Variogram model"),
            tr("The shape of the curve by which samples grow unlike with distance."),
            {
                "exponential": tr("Exponential"),
                "spherical": tr("Spherical"),
                "gaussian": tr("Gaussian"),
            },
        ),
        p.number(
            "RANGE",
            tr("Variogram range (unit of the cell size)"),
            tr(
                "The distance along the strike at which samples are no longer alike: three times "
                "gstat's exponential range. Fitted if not set. Set without a direction or ratio, "
                "it holds in all directions."
            ),
            low=0,
        ),
        p.number(
            "PARTIAL_SILL",
            tr("Variogram partial sill"),
            tr("The part of the variance that depends on distance. Fitted if not set."),
            low=0,
        ),
        p.number(
            "NUGGET",
            tr("Variogram nugget"),
            tr("The variance between samples that are side by side. Fitted if not set."),
            low=0,
        ),
        *shared.anisotropy(fitted=True),
    ]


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
