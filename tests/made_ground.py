"""A made-up site of fill over soils over rock, as logs and as the arrays of a fit."""

import numpy as np

GRID = np.stack(np.meshgrid(*[np.arange(10.0, 400, 20)] * 2), axis=-1).reshape(-1, 2)


def fill_base(x, y):
    return 1.5 + 0.6 * np.sin(x / 70) * np.cos(y / 90)


def rockhead(x, y):
    return 9 + 3 * np.sin(x / 110 + 1) + 2 * np.cos(y / 80)


def log_at(x, y, end):
    """Return (base, class) from the top down: fill, clay and sand in turn, and two rocks."""
    beds = [(fill_base(x, y), "Made ground")]
    soil = np.linspace(beds[0][0], rockhead(x, y), 5)[1:]
    beds += zip(soil, np.roll(["Clay", "Sand"] * 2, int(x > 200)))
    beds += zip(soil[-1] + np.arange(2, 30, 2), np.roll(["Shale", "Siltstone"] * 7, int(y > 200)))
    return [(base, name) for base, name in beds if base < end]


def site(seed=0, holes=30):
    rng = np.random.default_rng(seed)
    places, ends = rng.uniform(0, 400, (holes, 2)), rng.uniform(6, 22, holes)
    return {
        f"BH{n}": (x, y, log_at(x, y, end)) for n, ((x, y), end) in enumerate(zip(places, ends))
    }


def arrays(holes, step=0.5):
    """Return the coordinates, the labels and the keywords of a fit. The ground is at 50."""
    rows = []
    for name, (x, y, log) in holes.items():
        for top, (base, label) in zip([0, *(base for base, _ in log)], log):
            parts = int(np.ceil((base - top) / step)) if step else 1
            depths = top + (np.arange(parts) + 0.5) * (base - top) / parts
            rows += [([x, y, 50 - depth], label, name, [depth, top, base]) for depth in depths]
    coords, labels, groups, along = map(np.array, zip(*rows))
    return coords, labels, {"groups": groups, "along": along, "ground": np.full(len(rows), 50.0)}


def fitted(method, holes, step=0.5, **more):
    coords, labels, given = arrays(holes, step)
    return method.fit(coords, labels, **given, **more)
