"""Which column gives the heights that the logs hang from."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from .....core.base.arrays import Floats
from .....core.base.summary import listed
from ...tables.names import Pair
from ...tables.units import METRES
from .. import names
from ..options import BoreholeOptions
from ..table import LogTable
from .layout import LogLayout
from .trial import share

_ON_EARTH = (-500, 6000)  # between which holes are drilled
_SAME_HEIGHT = 0.05  # metres
_HIGHEST_CASING, _HIGHEST_RIG = 3, 60  # metres above the ground
_FAR_OFF = 20  # metres from the surface, past which the heights may be in another unit
_BETTER = 5  # times, that another reading must fit the surface


def height_columns(
    site: LogTable,
    pair: Pair,
    layout: LogLayout,
    taken: Collection[int | None],
    varying: Collection[int],
    surface: Floats | None,
    options: BoreholeOptions,
) -> list[int]:
    """Return the columns that may be the collars' heights, the likeliest first.

    Those that are ``varying`` down the holes can only be the rows' own heights. ``surface (m,)``
    is the ground in metres at the site's first rows, if it was given.
    """
    if (chosen := site.chosen("COLLAR_FIELD", options.collar_field)) is not None:
        return [chosen]
    header, skipped = site.body.header, {*taken, pair.x, pair.y}
    numeric = site.numeric(at for at in range(len(header)) if at not in skipped)
    named = [at for at in names.ground_candidates(header, pair.qualifiers) if at in numeric]
    usual = set(named[:1]) & set(names.ground_columns(header, pair.qualifiers))
    named = [at for at in named if at in usual or site.typist.is_length(at)]
    if layout.ground is not None and (layout.ground in named or not named):
        site.give(layout.ground, "collar height", "the logs' heights count from it")
        return [layout.ground]
    if not named and layout.level in varying:
        return [at for at in varying if at == layout.level]

    steady = [at for at in numeric if at not in varying and at != layout.total]
    unnamed = [at for at in steady if at not in named and _could_be_heights(site, at)]
    if not named and surface is None:
        named = _by_place(site, pair, layout, unnamed)
    found = [at for at in named if at in steady]
    if found and surface is not None:
        best = _by_surface(site, found, surface, options)
        named, found = ([best, *(at for at in own if at != best)] for own in (named, found))
    if found:
        _name_rivals(site, found, unnamed)
    elif unnamed and not named and surface is None and not layout.sense.from_datum:
        site.feedback.warn(
            "Not used, though the numbers could be the collars' heights: "
            f"{listed([site.names[at] for at in unnamed])}. To use one, set `COLLAR_FIELD`."
        )
    return named


def _metres(site: LogTable, column: int) -> Floats:
    return site.sample(column) * METRES[site.unit(column) or "m"]


def _could_be_heights(site: LogTable, column: int) -> bool:
    name, values = site.body.header[column], site.sample(column)
    values = values[np.isfinite(values)]
    if not (names.could_be_ground(name) or names.says_casing_top(name)) or len(set(values)) < 2:
        return False
    on_earth = (values > _ON_EARTH[0]).all() and (values < _ON_EARTH[1]).all()
    return bool(on_earth) and site.typist.is_length(column)


def _by_place(site: LogTable, pair: Pair, layout: LogLayout, unnamed: list[int]) -> list[int]:
    """Return the column after the coordinates and any total depth, if it could be a height."""
    at = max(pair.x, pair.y) + 1
    at += at == layout.total
    if at not in unnamed:
        return []
    site.feedback.warn(
        f"No column is named as a height, so {site.names[at]}, which follows the coordinates, "
        "was taken as the collars'. If not, set `COLLAR_FIELD`, or give a `SURFACE`."
    )
    site.give(at, "collar height", "it follows the coordinates")
    return [at]


def _by_surface(
    site: LogTable, columns: list[int], surface: Floats, options: BoreholeOptions
) -> int:
    """Return the first column, unless another one, or another unit, fits the surface far better."""

    def misfit(heights: Floats) -> float:
        apart = np.abs(heights[: len(surface)] - surface[: len(heights)])
        return float(np.nanmedian(apart)) if np.isfinite(apart).any() else np.inf

    first, name = columns[0], site.names[columns[0]]
    if options.height_unit is None and site.unit(first) is None:
        fits = {unit: misfit(site.sample(first) * METRES[unit]) for unit in ("m", "ft")}
        if max(fits.values()) > max(_FAR_OFF, _BETTER * min(fits.values())):
            site.units[name] = min(fits, key=fits.__getitem__)
            site.feedback.info(f"{name} agrees with `SURFACE` in {site.units[name]}.")
    unit = options.height_unit
    off = {at: misfit(site.sample(at) * METRES[unit or site.unit(at) or "m"]) for at in columns}
    best = min(columns, key=off.__getitem__)
    if not np.inf > off[first] > max(_HIGHEST_RIG, _BETTER * off[best]):
        return first
    site.feedback.warn(
        f"Took {site.names[best]} as the collars' heights, as it agrees with `SURFACE` and {name} "
        "does not. If not, set `COLLAR_FIELD`."
    )
    site.give(best, "collar height", "it agrees with the surface")
    return best


def _name_rivals(site: LogTable, named: list[int], unnamed: list[int]) -> None:
    """Warn of heights that differ from the first as a rig's or a casing's do from the ground's."""
    own, rivals = _metres(site, named[0]), []
    for at in dict.fromkeys([*named[1:], *unnamed]):
        apart = np.abs(_metres(site, at) - own)
        near = share(apart < (_HIGHEST_RIG if at in named else _HIGHEST_CASING), own)
        if near <= 0.8 or not (apart > _SAME_HEIGHT).any():
            continue
        follows = np.nanstd(_metres(site, at) - own) < 0.8 * np.nanstd(own)
        if at in named or (follows and not names.says_casing_top(site.names[at])):
            rivals.append(site.names[at])
    if rivals:
        site.feedback.warn(
            f"The depths were hung from {site.names[named[0]]}, and not from {listed(rivals)}, "
            "whose heights differ. If they count from another, name it as `COLLAR_FIELD`."
        )
