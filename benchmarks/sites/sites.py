"""Made-up sites with boreholes, on which the constants of the 3-D methods are chosen.

Each kind of site draws its sizes, dips, holes and errors from the seed:

- basin: a dozen dipping formations that thicken and pinch out, a fault and an unconformity;
- valley: flat beds under hills, cut by a filled channel, with lenses and a soil;
- weathered: a profile of weathering that follows the ground;
- cyclic: folded beds in which the same few lithologies repeat;
- alluvium: lenses without any order, on a slope, logged by drillers with habits of their own;
- margin: the flank of a basin, where a dozen formations dip steeply and wedge out against it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from catfield.core.base.arrays import Array, Floats, Integers

Field = Callable[[Floats], Floats]

_WIDTH = 2000.0
_WAVES = 96
_TEST_HOLES = 60


class Logs(NamedTuple):
    """Samples down holes: ``coords (n, 3)``, and their ``labels``, ``holes`` and ``ground``."""

    coords: Floats
    labels: Array
    holes: Integers
    ground: Floats


class Geology(NamedTuple):
    """The ``ground`` at ``(m, 2)``, the ``units`` at ``(m, 3)``, and how it is drilled and logged.

    ``cutting`` lists the units with an erosive base. ``skips`` is the chance that a log misses a
    unit, and ``mistakes`` that it misnames one.
    """

    ground: Field
    units: Callable[[Floats], Integers]
    depth: float
    cutting: tuple[int, ...] = ()
    skips: float = 0.03
    mistakes: float = 0.03


class Site(NamedTuple):
    """Holes to learn from, and others ``between`` them and ``beyond`` them to the east."""

    geology: Geology
    drilled: Logs
    between: Logs
    beyond: Logs


def make_site(kind: str, seed: int, holes: int | None = None, steps: int = 60) -> Site:
    """Return a site of one of the ``KINDS``, with so many ``holes``: by default 20 to 120.

    The deepest hole has about so many ``steps`` between its samples.
    """
    rng = np.random.default_rng([seed, list(KINDS).index(kind)])
    geology = KINDS[kind](rng)
    count = holes or int(np.exp(rng.uniform(np.log(20), np.log(120))))
    collars = rng.uniform(0, _WIDTH, (count + _TEST_HOLES, 2))
    clustered = rng.random(len(collars)) < rng.uniform(0, 0.7)
    centres = rng.uniform(0, _WIDTH, (5, 2))[rng.integers(5, size=len(collars))]
    collars[clustered] = rng.normal(centres, _WIDTH / 20)[clustered]
    outside = rng.uniform([_WIDTH, 0], [1.4 * _WIDTH, _WIDTH], (_TEST_HOLES, 2))
    inclined = rng.choice([0.0, 0.0, 0.3])
    places = collars[:count], collars[count:], outside
    return Site(geology, *(_drill(geology, each, inclined, steps, rng) for each in places))


def _drill(
    geology: Geology, collars: Floats, inclined: float, steps: int, rng: np.random.Generator
) -> Logs:
    step = geology.depth / steps
    parts = []
    for hole, (collar, top) in enumerate(zip(collars, geology.ground(collars))):
        along = np.arange(step / 2, geology.depth * rng.uniform(0.3, 1), step)
        lean = rng.normal(0, 0.3, 2) * (rng.random() < inclined)
        coords = np.append(collar, top) + along[:, None] * np.append(lean, -1)
        misjudged = rng.normal(0, geology.depth / 120) * (10 if rng.random() < 0.02 else 1)
        units = geology.units(coords + np.array([0, 0, misjudged]))
        logged = rng.random(len(along)) > 0.02
        if rng.random() < 0.1:  # no recovery
            logged[rng.integers(len(along)) :][: steps // 7] = False
        logged[0] = True
        parts.append((coords[logged], _misread(units, geology, rng)[logged], hole))
    coords = np.vstack([part[0] for part in parts])
    labels = np.char.add("unit ", np.concatenate([part[1] for part in parts]).astype(str))
    holes = np.concatenate([np.full(len(part[0]), part[2]) for part in parts])
    return Logs(coords, labels, holes, geology.ground(coords[:, :2]))


def _misread(units: Integers, geology: Geology, rng: np.random.Generator) -> Integers:
    """Return a log in which some runs continue the one above, and some take another's name."""
    runs = np.split(units.copy(), np.flatnonzero(np.diff(units)) + 1)
    for above, run in zip([runs[0], *runs], runs):
        if rng.random() < geology.skips:
            run[:] = above[0]
        elif rng.random() < geology.mistakes:
            run[:] = rng.choice(units)
    return np.concatenate(runs)


def _field(rng: np.random.Generator, size: float, *lengths: float) -> Field:
    """Return a random field of standard deviation ``size``, with features of about ``lengths``."""
    freedom = rng.uniform(1.2, 4)  # the waves follow Student's t, so the field is Matérn's
    waves = rng.normal(size=(len(lengths), _WAVES))
    waves /= np.sqrt(rng.chisquare(freedom, _WAVES) / freedom)
    waves[0] *= rng.uniform(0.4, 1)
    waves[:2] = np.linalg.qr(rng.normal(size=(2, 2)))[0] @ waves[:2]
    waves /= np.array(lengths)[:, None]
    phases = rng.uniform(0, 2 * np.pi, _WAVES)
    return lambda at: size * (2 / _WAVES) ** 0.5 * np.cos(at @ waves + phases).sum(axis=1)


def _surface(rng: np.random.Generator, size: float, slope: float = 0.0) -> Field:
    length, dip = _WIDTH * rng.uniform(0.12, 0.5), rng.normal(0, slope, 2)
    relief = _field(rng, size, length, length)
    return lambda at: relief(at) + (at - _WIDTH / 2) @ dip


def _beds(rng: np.random.Generator, top: Field, count: int, total: float) -> Callable[..., Array]:
    """Return the bed, from 0, at ``(m, 3)``: so many beds below ``top``, which may pinch out."""
    means = total * rng.dirichlet(np.full(count - 1, 2.0))
    growth = _surface(rng, 0.1, 0.25 / _WIDTH)
    changes = [_surface(rng, rng.choice([0.15, 0.3, 0.9]), 0.4 / _WIDTH) for _ in means]

    def bed(coords: Floats) -> Integers:
        at = coords[:, :2]
        thickness = np.maximum([1 + change(at) for change in changes], 0) * np.exp(growth(at))
        return (coords[:, 2] < top(at) - np.cumsum(means[:, None] * thickness, axis=0)).sum(axis=0)

    return bed


def _basin(rng: np.random.Generator) -> Geology:
    ground, folds = _surface(rng, 6, 0.01), _surface(rng, rng.uniform(8, 40), 0.1)
    across, throw = rng.normal(size=2), rng.normal(0, 25)
    cover, erosion = _beds(rng, ground, 3, 70), _surface(rng, 20, 0.02)
    older = _beds(
        rng, lambda at: folds(at) - 50 + throw * ((at - _WIDTH / 2) @ across > 0), 10, 400
    )

    def units(coords: Floats) -> Integers:
        below = coords[:, 2] < erosion(coords[:, :2]) - 100
        return np.where(below, 3 + older(coords), cover(coords))

    return Geology(ground, units, 600, (2,), skips=rng.uniform(0, 0.15), mistakes=0.01)


def _valley(rng: np.random.Generator) -> Geology:
    hills, course = _surface(rng, 6), _surface(rng, 1)
    beds, soil = _beds(rng, _surface(rng, 2, 0.004), 5, 35), _surface(rng, 0.6)
    lenses = _field(rng, 1, 150, 150, 2)

    def channel(at: Floats) -> Floats:
        return np.exp(-((course(at) / 0.6) ** 2))

    def ground(at: Floats) -> Floats:
        return hills(at) - 4 * channel(at)

    def units(coords: Floats) -> Integers:
        at = coords[:, :2]
        depth, bed = ground(at) - coords[:, 2], 2 + beds(coords)
        bed[(bed == 4) & (lenses(coords) > 1)] = 3
        return np.where(depth < 1.8 + soil(at), 0, np.where(depth < 22 * channel(at) - 3, 1, bed))

    return Geology(ground, units, 50, (0, 1))


def _weathered(rng: np.random.Generator) -> Geology:
    ground = _surface(rng, rng.uniform(5, 25), 0.01)
    return Geology(ground, _beds(rng, ground, 5, 25), 40)


def _cyclic(rng: np.random.Generator) -> Geology:
    beds = _beds(rng, _surface(rng, rng.uniform(2, 10), 0.012), 12, 90)
    lithology = np.cumsum(rng.integers(1, 4, 12)) % 4
    return Geology(_surface(rng, 5), lambda coords: lithology[beds(coords)], 90, mistakes=0.08)


def _alluvium(rng: np.random.Generator) -> Geology:
    ground, follows = _surface(rng, 6, 0.015), rng.choice([0.0, 1.0])
    length, thickness = np.exp(rng.uniform(np.log(40), np.log(400))), rng.uniform(2, 6)
    grain, peat = (_field(rng, 1, length, length, thickness) for _ in range(2))
    regional, coarsening = _field(rng, 0.6, 700, 700, 25), rng.normal(0, 0.025)

    def units(coords: Floats) -> Integers:
        at = coords - follows * ground(coords[:, :2])[:, None] * np.array([0, 0, 1])
        size = grain(at) + regional(at) + coarsening * (at[:, 2] + 25)
        return np.where((size < 0) & (peat(at) > 1), 3, np.digitize(size, [0, 0.5]))

    return Geology(ground, units, 80, skips=0.15, mistakes=rng.uniform(0.05, 0.35))


def _margin(rng: np.random.Generator) -> Geology:
    floor = _surface(rng, rng.uniform(5, 20), 0.08)
    means, wedging = 400 * rng.dirichlet(np.full(11, 3.0)), rng.uniform(0, 0.002)
    sizes = rng.choice([0.1, 0.2, 0.6], len(means))
    changes = [_surface(rng, size, 2 * size / _WIDTH) for size in sizes]

    def units(coords: Floats) -> Integers:
        at, base = coords[:, :2], floor(coords[:, :2])
        thickness = np.maximum([1 + change(at) - wedging * base for change in changes], 0)
        tops = base - 450 + np.cumsum(means[:, None] * thickness, axis=0) - means[0] * thickness[0]
        return (coords[:, 2] < tops).sum(axis=0)

    return Geology(_surface(rng, 6, 0.01), units, 800, skips=rng.uniform(0, 0.1), mistakes=0.005)


KINDS: dict[str, Callable[[np.random.Generator], Geology]] = {
    "basin": _basin,
    "valley": _valley,
    "weathered": _weathered,
    "cyclic": _cyclic,
    "alluvium": _alluvium,
    "margin": _margin,
}
