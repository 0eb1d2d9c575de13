"""Colours for classes: like those of a geological map, and distinct to colour-blind readers."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

import numpy as np

from ....core.base.arrays import Floats, Integers

INK = "#1a1a1a"
"""The zone's hatch, and the lines of the vector outputs. No class is grey, black or white."""

# Light enough to carry hatches and dots. Each run of them from the start is well spread out.
_GEOLOGICAL = (
    "#fae882 #88b8fa #d0823a #3ab88e #8876d0 #fabebe #dcb84c #4c8e9a #b8586a #c4f4d6 "
    "#94763a #cacafa #94d082 #fa8eb2 #4c6ab8 #40a6e8 #945294 #b888ca #9aeef4 #ac8270 "
    "#b2ac40 #407c6a #ca6a9a #9a5e46 #58e2d0 #76b8be #cadc7c #dc9482 #fadcb2 #70a04c"
)
_RAMP = ("#fde725", "#5ec962", "#21918c", "#3b528b", "#440154")  # viridis, from light to dark

# Linear RGB as seen normally, and with protanopia and deuteranopia (Viénot and others 1999).
_EYES = np.array(
    [
        np.eye(3),
        [[0.112, 0.888, 0.0], [0.112, 0.888, 0.0], [0.004, -0.004, 1.0]],
        [[0.293, 0.707, 0.0], [0.293, 0.707, 0.0], [-0.022, 0.022, 1.0]],
    ]
)
# Ottosson's Oklab: from linear RGB to the cones, and from their cube roots to L, a and b.
_CONES = np.array([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]])
_OKLAB = np.array([[0.2105, 0.7936, -0.0041], [1.978, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]])

_LIGHTNESS, _CHROMA = (0.45, 0.94), (0.05, 0.14)  # in Oklab, of the colours past the thirtieth
_ALIKE = 0.03  # in Oklab: with each such step apart, two colours are e times less easily confused
_AKIN, _DARK = 0.3, 0.12  # what these drawbacks weigh, beside confusion
_MOST_TO_SWAP = 30  # classes: so the largest keep the palette's own colours


def distinct_colours(count: int) -> list[str]:
    """Return colours for unordered classes.

    After the first thirty, each is the one farthest from all before it, to the eye that sees the
    least difference.
    """
    colours = _GEOLOGICAL.split()[:count]
    if count > len(colours):
        pool = np.array(list(itertools.product(np.linspace(45, 255, 15), repeat=3)))
        light, *hue = _as_seen(pool)[0].T
        coloured = (np.hypot(*hue) >= _CHROMA[0]) & (np.hypot(*hue) <= _CHROMA[1])
        pool = pool[coloured & (light >= _LIGHTNESS[0]) & (light <= _LIGHTNESS[1])]
        seen = _as_seen(pool)
        room = _distances(seen, _seen(colours)).min(axis=1)
        while len(colours) < count:
            best = room.argmax()
            colours.append(_as_text(pool[best]))
            room = np.minimum(room, _distances(seen, seen[:, best, None])[:, 0])
    return colours


def assigned_colours(shares: Floats, contacts: Floats, given: Mapping[int, str]) -> list[str]:
    """Return a colour for each class, with the largest and the adjoining ones farthest apart.

    Args:
        shares: ``(K,)`` how much of the map each class takes.
        contacts: ``(K, K)`` how much each pair of classes adjoins, in any unit.
        given: the colours that some classes have already, by position. They stay.
    """
    count = len(shares)
    free = [k for k in np.argsort(-shares, kind="stable").tolist() if k not in given]
    spare = distinct_colours(count)
    if given:  # leave out those most like the colours that are taken
        room = _distances(_seen(spare), _seen(list(given.values()))).min(axis=1)
        spare = [spare[k] for k in np.sort(np.argsort(-room, kind="stable")[: len(free)])]
    chosen = {**given, **dict(zip(free, spare))}
    colours = [chosen[k] for k in range(count)]
    weights = _pair_weights(contacts) + _pair_weights(np.outer(shares, shares))
    order = _swapped(weights, _drawbacks(_seen(colours)), free[:_MOST_TO_SWAP])
    return [colours[k] for k in order]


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


def _pair_weights(amounts: Floats) -> Floats:
    """Return ``amounts (K, K)`` as symmetric shares of their sum, leaving out the diagonal."""
    pairs = (amounts + amounts.T) * (1 - np.eye(len(amounts)))
    return pairs / (pairs.sum() or 1.0)


def _drawbacks(seen: Floats) -> Floats:
    """Return how badly each pair of seen colours would serve large classes that adjoin, ``(K, K)``.

    It counts most that some eye confuses them; then that they are akin, or dark under a hatch.
    """
    confused = np.exp(-_distances(seen, seen) / _ALIKE)
    akin = np.exp(-_distances(seen[:1], seen[:1]) / (3 * _ALIKE))
    dark = (1 - seen[0, :, 0]) ** 2
    return confused + _AKIN * akin + _DARK * (dark + dark[:, None])


def _swapped(weights: Floats, drawbacks: Floats, free: list[int]) -> Integers:
    """Return each class's colour ``(K,)``, once no swap of two ``free`` ones lowers the cost.

    The cost is the sum, over pairs of classes, of their weight times their colours' drawbacks.
    The largest class keeps its colour: the first one is the calmest.
    """
    order, movable = np.arange(len(weights)), np.array(free[1:], np.intp)
    while len(movable) > 1:
        now = drawbacks[np.ix_(order[movable], order)]
        cost = weights[movable] @ now.T  # of each class, in the colour of each other
        change = cost - cost.diagonal()[:, None]
        change += weights[np.ix_(movable, movable)] * (now[:, movable] - now[:, movable].diagonal())
        change += change.T
        if change.min() > -1e-9:
            break
        pair = movable[list(divmod(int(change.round(12).argmin()), len(movable)))]
        order[pair] = order[pair[::-1]]
    return order


def _as_text(colour: Floats) -> str:
    return "#" + bytes(round(channel) for channel in colour.tolist()).hex()


def _seen(colours: list[str]) -> Floats:
    return _as_seen(np.array([channels(colour) for colour in colours], float))


def _as_seen(colours: Floats) -> Floats:
    """Return ``colours (c, 3)`` in Oklab as each eye sees them, ``(3, c, 3)``."""
    linear = np.einsum("eij,cj->eci", _EYES, (colours / 255) ** 2.2).clip(0, 1)
    return np.cbrt(linear @ _CONES.T) @ _OKLAB.T


def _distances(one: Floats, other: Floats) -> Floats:
    """Return how far apart two sets of seen colours are ``(a, b)``, to the eye that sees least."""
    return np.linalg.norm(one[:, :, None] - other[:, None], axis=3).min(axis=0)
