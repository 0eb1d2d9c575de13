"""Colours for classes that colour-blind readers can tell apart."""

from __future__ import annotations

import itertools

import numpy as np

from ...core.base.arrays import Floats

INK = "#1a1a1a"
"""The zone's shade, and the lines of the vector outputs."""

# Okabe and Ito's set, with grey for their black. The second blue and orange come late, because
# the zone's shade makes the first ones look like them.
_DISTINCT = ("#e69f00", "#56b4e9", "#009e73", "#f0e442", "#cc79a7", "#0072b2", "#d55e00", "#bbbbbb")
_RAMP = ("#fde725", "#5ec962", "#21918c", "#3b528b", "#440154")  # viridis, from light to dark

# Linear RGB as seen normally, and with protanopia and deuteranopia (Viénot and others 1999).
_EYES = np.array(
    [
        np.eye(3),
        [[0.112, 0.888, 0.0], [0.112, 0.888, 0.0], [0.004, -0.004, 1.0]],
        [[0.293, 0.707, 0.0], [0.293, 0.707, 0.0], [-0.022, 0.022, 1.0]],
    ]
)


def distinct_colours(count: int) -> list[str]:
    """Return colours for unordered classes.

    After the first eight, each is the one farthest from all before it, to the eye that sees the
    least difference.
    """
    colours = list(_DISTINCT[:count])
    if count > len(colours):
        pool = np.array(list(itertools.product(np.linspace(40, 240, 11), repeat=3)))
        seen = _as_seen(pool)
        taken = _as_seen(np.array([channels(colour) for colour in colours], float))
        room = np.linalg.norm(seen[:, :, None] - taken[:, None], axis=3).min(axis=(0, 2))
        while len(colours) < count:
            best = room.argmax()
            colours.append(_as_text(pool[best]))
            room = np.minimum(room, np.linalg.norm(seen - seen[:, best, None], axis=2).min(axis=0))
    return colours


def ordered_colours(count: int) -> list[str]:
    """Return colours that darken steadily, for classes cut from a number."""
    stops = np.array([channels(colour) for colour in _RAMP])
    places = np.linspace(0, len(stops) - 1, count)
    ramp = np.column_stack([np.interp(places, range(len(stops)), channel) for channel in stops.T])
    return [_as_text(colour) for colour in ramp]


def channels(colour: str) -> tuple[int, int, int]:
    """Return the red, green and blue of "#rrggbb"."""
    red, green, blue = bytes.fromhex(colour[1:])
    return red, green, blue


def _as_text(colour: Floats) -> str:
    return "#" + bytes(round(channel) for channel in colour.tolist()).hex()


def _as_seen(colours: Floats) -> Floats:
    """Return ``colours (c, 3)`` as each eye sees them, ``(3, c, 3)``."""
    linear = np.einsum("eij,cj->eci", _EYES, (colours / 255) ** 2.2)
    return linear.clip(0, 1) ** (1 / 2.2) * (1.5, 2.0, 1.0)
