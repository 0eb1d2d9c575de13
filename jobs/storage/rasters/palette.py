"""Colours for classes: the customary ones, or else distinct even to colour-blind readers."""

from __future__ import annotations

import hashlib
import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from ....core.base.arrays import Floats, Integers
from ....core.materials import COLOURS, is_plain_name, main_material

INK = "#1a1a1a"
"""The zone's hatch, and the lines of the vector outputs. Of the classes, only coal is as dark."""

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
_APART, _APART_TO_ALL = 0.055, 0.025  # in Oklab, of a shade: to normal eyes, and to every eye
_ROOM_TO_SPARE = 1.5  # times those, between a colour of the palette and one that is taken
_HUE_WEIGHT = 3.0  # beside lightness: how much a change of hue makes a shade less like its material
_CROWDING = 0.25  # in Oklab: how far a shade strays from its material, at most, to have room
_SCATTER = 0.03  # in Oklab: how far a name moves its choice among shades
_FEW, _SEVERAL = 8, 12  # colours that few classes choose among; classes that choose by name
_MOST_TO_SWAP = 30  # classes: so the largest keep the palette's own colours


def distinct_colours(count: int) -> list[str]:
    """Return colours for unordered classes.

    After the first thirty, each is the one farthest from all before it, to the eye that sees the
    least difference.
    """
    colours = _GEOLOGICAL.split()[:count]
    if count > len(colours):
        pool = _pool(15, _CHROMA[0])
        seen = _as_seen(pool)
        room = _distances(seen, _seen(colours)).min(axis=1)
        while len(colours) < count:
            best = room.argmax()
            colours.append(_as_text(pool[best]))
            room = np.minimum(room, _distances(seen, seen[:, best, None])[:, 0])
    return colours


def customary_colours(names: Sequence[str], given: Mapping[int, str], field: str) -> dict[int, str]:
    """Return the ``given`` colours by position, and one for each class that names a material.

    A material's plain name has its customary colour. Any other, such as "Sandy CLAY", has a shade
    of that which its name chooses, or the next one that differs enough from those taken.
    """
    found = {k: main_material(name, field) for k, name in enumerate(names) if k not in given}
    materials = {k: material for k, material in found.items() if material}
    chosen, shaded = dict(given), []
    for k in sorted(
        materials, key=lambda k: (names[k].capitalize() != materials[k], names[k].swapcase())
    ):
        if is_plain_name(names[k]) and COLOURS[materials[k]] not in chosen.values():
            chosen[k] = COLOURS[materials[k]]
        else:
            shaded.append(k)
    if not shaded:
        return chosen
    pool = _pool(22, 0.0)
    seen = _as_seen(pool)
    room = _room(seen, list(chosen.values()))
    for k in sorted(shaded, key=lambda k: (len(names[k]), names[k])):
        wanted = _seen([COLOURS[materials[k]]])[0, 0]
        wanted[0] += _SCATTER * (_draw(names[k]) % 201 / 100 - 1)
        unlike = np.linalg.norm((seen[0] - wanted) * (1, _HUE_WEIGHT, _HUE_WEIGHT), axis=1)
        best = (unlike + _CROWDING * (1 - room).clip(min=0) ** 0.5).argmin()
        chosen[k] = _as_text(pool[best])
        room = np.minimum(room, _room(seen, [chosen[k]]))
    return chosen


def assigned_colours(
    names: Sequence[str], shares: Floats, contacts: Floats, given: Mapping[int, str]
) -> list[str]:
    """Return a colour for each class.

    Up to a dozen choose by their ``names`` alone, so that other samples leave them their colours.
    Among more, some colours are alike, and the largest and the adjoining classes get the others.

    Args:
        shares: ``(K,)`` how much of the map each class takes.
        contacts: ``(K, K)`` how much each pair of classes adjoins, in any unit.
        given: the colours that some classes have already, by position. They stay.
    """
    count = len(shares)
    free = [k for k in np.argsort(-shares, kind="stable").tolist() if k not in given]
    wanted = max(len(free), _FEW)
    spare = distinct_colours(max(count, min(wanted + 3 * len(given), _MOST_TO_SWAP)))
    room = _room(_seen(spare), list(given.values())).clip(max=_ROOM_TO_SPARE)
    spare = [spare[k] for k in np.sort(np.argsort(-room, kind="stable")[:wanted])]
    if len(free) <= _SEVERAL:
        chosen = dict(given)
        for _, k, colour in sorted((_draw(names[k], c), k, c) for k in free for c in spare):
            if k not in chosen and colour not in chosen.values():
                chosen[k] = colour
        return [chosen[k] for k in range(count)]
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


def _pool(steps: int, least_chroma: float) -> Floats:
    """Return colours ``(c, 3)`` that suit a map, of a lattice with ``steps`` in each channel."""
    pool = np.array(list(itertools.product(np.linspace(45, 255, steps), repeat=3)))
    light, *hue = _as_seen(pool)[0].T
    coloured = (np.hypot(*hue) >= least_chroma) & (np.hypot(*hue) <= _CHROMA[1])
    return pool[coloured & (light >= _LIGHTNESS[0]) & (light <= _LIGHTNESS[1])]


def _draw(name: str, colour: str = "") -> int:
    """Return a number that looks random, and is the same for a name in every run."""
    return int.from_bytes(hashlib.sha256(f"{name.casefold()}{colour}".encode()).digest()[:4], "big")


def _room(seen: Floats, taken: list[str]) -> Floats:
    """Return how far ``seen (3, c, 3)`` colours are from those ``taken``, where 1 is enough."""
    room = np.full(seen.shape[1], np.inf)
    for colour in taken:
        apart = np.linalg.norm(seen - _seen([colour]), axis=2)
        room = np.minimum(room, np.minimum(apart[0] / _APART, apart.min(axis=0) / _APART_TO_ALL))
    return room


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
