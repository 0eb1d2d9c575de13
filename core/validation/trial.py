"""A trial: the folds, and how much each test counts. It is the same for every method.

Folds alone leave the tests a little easier or harder than the map. So the weights are tilted until
the tests agree with the map, on average, in two things that are known everywhere and that tell how
hard a place is: its distance to the nearest sample, and how well the samples around it agree (in
3-D, its height). This is raking, as in sample surveys. A test's own label plays no part in it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from ..base.arrays import Flags, Floats, Integers
from ..base.checks import require_choice, require_count
from ..base.errors import CatfieldError
from ..base.feedback import Feedback
from ..samples import Samples, as_points
from .folds import Fold, random_folds
from .matching import matched_folds, quick_tree
from .scores import effective_count, share_interval

SCHEMES = ("matched", "leave-one-out", "k-fold", "by-group")

MOST_TARGETS = 20_000
_AGREEING_NEIGHBOURS = 6
_AFFORDABLE = 0.7  # the spread is matched only if this share of the effective tests is left
_STIFFNESS = 0.02  # keeps a few tests from taking all the weight where no tilt can match the map


@dataclass(frozen=True)
class Trial:
    """Folds of some samples, with their tests laid end to end. A sample may be tested twice.

    Attributes:
        rows: ``(t,)`` the sample of each test.
        weights: ``(t,)`` the share of the map that each test stands for; they sum to 1.
        blocks: ``(t,)`` a number shared by tests that may err together.
        distance: ``(t,)`` from each test to the nearest sample left in its fold, horizontally.
        map_distance: ``(m,)`` from points of the map to their nearest sample.

    The distances are empty unless the scheme is "matched".
    """

    scheme: str
    samples: Samples
    folds: list[Fold]
    rows: Integers
    weights: Floats
    blocks: Integers
    distance: Floats
    map_distance: Floats

    def interval(self, right: Floats) -> tuple[float, float]:
        """Return the 95% interval of the accuracy, given ``right (t,)`` from 0 to 1.

        It holds both with the tilt and without, so it is wider where the tilt was large.
        """
        untilted = np.concatenate([fold.weights for fold in self.folds])
        lows, highs = zip(
            *(share_interval(right, w, self.blocks) for w in (self.weights, untilted))
        )
        return min(lows), max(highs)

    @property
    def remoteness(self) -> float:
        """How often a test is farther from the samples than a point of the map: ideally 0.5.

        Far from that, the tests are unlike the map, and the stated accuracy is rough.
        """
        if not len(self.distance):
            return float("nan")
        return float(np.sum(self.weights * _ranks(self.distance, self.map_distance)))


def plan_trial(
    samples: Samples,
    targets: Floats | None = None,
    *,
    scheme: str = "matched",
    folds: int | None = None,
    seed: int = 0,
    feedback: Feedback | None = None,
) -> Trial:
    """Choose the folds and weigh their tests. ``cross_validate`` explains the options."""
    feedback = feedback or Feedback()
    require_choice("The validation scheme", scheme, SCHEMES)
    require_count("The seed", seed, 0)
    if folds is not None:
        require_count("The number of folds", folds, 2)
    unit_count = _checked_unit_count(samples, scheme)
    rng = np.random.default_rng(seed)
    if scheme != "matched":
        parts = random_folds(samples, (folds or 10) if scheme == "k-fold" else unit_count, rng)
        return _assembled(scheme, samples, _surer(samples, parts), np.empty(0), np.empty(0))

    targets = _checked_targets(samples, targets, rng)
    on_map = _difficulty(samples, np.ones(len(samples), bool), targets)
    feedback.step()
    parts = _surer(samples, matched_folds(samples, targets, on_map[0], folds, rng, feedback))
    of_folds = []
    for done, fold in enumerate(parts):
        feedback.step(done / len(parts))
        of_folds.append(_difficulty(samples, kept_rows(samples, fold), samples.coords[fold.tested]))
    in_tests = np.concatenate(of_folds, axis=1)
    excess = np.array([_ranks(*pair) - 0.5 for pair in zip(in_tests, on_map)])
    return _assembled(scheme, samples, parts, in_tests[0], on_map[0], excess)


def kept_rows(samples: Samples, fold: Fold) -> Flags:
    """Return which samples ``(n,)`` a fold's fit may use."""
    kept = np.ones(len(samples), bool)
    kept[fold.held_out] = False
    return kept


def starts_vertical(coords: Floats) -> Flags:
    """Flag the first of the sorted ``coords (n, d)`` on each vertical line."""
    return np.concatenate([[True], (coords[1:, :2] != coords[:-1, :2]).any(axis=1)])


def sample_spacing(samples: Samples) -> float:
    """Return the median horizontal distance from a sample, or a borehole, to the next."""
    places = samples.coords[starts_vertical(samples.coords), :2]
    some = places[:: -(-len(places) // MOST_TARGETS)]
    return float(np.median(quick_tree(places).query(some, 2)[0][:, 1]))


def _surer(samples: Samples, folds: list[Fold]) -> list[Fold]:
    """Keep the tests of at least median confidence, as a doubtful class cannot judge a map."""
    if samples.confidence is None:
        return folds
    least = np.median(samples.confidence[np.concatenate([fold.tested for fold in folds])])
    kept = [(fold, samples.confidence[fold.tested] >= least) for fold in folds]
    return [Fold(fold[0], *(each[rows] for each in fold[1:])) for fold, rows in kept if rows.any()]


def _assembled(
    scheme: str,
    samples: Samples,
    folds: list[Fold],
    distance: Floats,
    map_distance: Floats,
    excess: Floats | None = None,
) -> Trial:
    _, rows, weights, blocks = (np.concatenate(parts) for parts in zip(*folds))
    weights = weights / weights.sum() if excess is None else _tilted(weights, excess)
    return Trial(scheme, samples, folds, rows, weights, blocks, distance, map_distance)


def _checked_unit_count(samples: Samples, scheme: str) -> int:
    if scheme == "by-group" and samples.groups is None:
        raise CatfieldError("Validation by group needs groups. Give one for each sample.")
    count = int(samples.holes.max()) + 1
    if count < 2:
        what = "sample location" if samples.groups is None else "borehole or group"
        raise CatfieldError(f"There is one {what}, so none can be left out. Give at least two.")
    return count


def _checked_targets(samples: Samples, targets: Floats | None, rng: np.random.Generator) -> Floats:
    if targets is None:
        points = rng.choice(samples.coords, MOST_TARGETS)  # in 3-D, at the samples' heights
        plan = samples.coords[:, :2]
        points[:, :2] = rng.uniform(plan.min(axis=0), plan.max(axis=0), (MOST_TARGETS, 2))
        return points
    targets = as_points(targets, "The targets")
    if not len(targets) or targets.shape[1] != samples.dimensions:
        raise CatfieldError(
            f"The targets have shape {targets.shape}. Give at least one point of the map, with "
            f"{samples.dimensions} coordinates like the samples."
        )
    if len(targets) > MOST_TARGETS:
        return targets[np.sort(rng.choice(len(targets), MOST_TARGETS, replace=False))]
    return targets


def _difficulty(samples: Samples, kept: Flags, points: Floats) -> Floats:
    """Return ``(2, m)``: the distance to ``kept`` samples, and their agreement or the height.

    With an old map, a further row flags the points that lie on it. With walked contacts, some tell
    how near those are, as samples that were taken on the walk are easier than the map.
    """
    rows = np.flatnonzero(kept)
    plan = samples.coords[rows, :2]
    if samples.dimensions == 3:
        collars = plan[starts_vertical(plan)]
        return np.array([quick_tree(collars).query(points[:, :2])[0], points[:, 2]])
    ranks = range(1, min(_AGREEING_NEIGHBOURS, len(rows)) + 1)
    distance, index = quick_tree(plan).query(points, list(ranks))
    votes = (distance + 1e-9 * samples.radius) ** -2.0
    votes /= votes.sum(axis=1, keepdims=True)
    codes = samples.codes[rows[index]]
    agreement = np.einsum("mi,mj,mij->m", votes, votes, codes[:, :, None] == codes[:, None, :])
    on_map = [] if (old := samples.knowledge.old_map) is None else [old.units_at(*points.T) >= 0]
    walked = [] if (lines := samples.knowledge.contacts) is None else lines.nearness(points)
    return np.array([distance[:, 0], agreement.round(6), *on_map, *walked])


def _ranks(values: Floats, among: Floats) -> Floats:
    """Return the share of ``among`` that lies below each value, counting ties as half."""
    among = np.sort(among)
    below, up_to = np.searchsorted(among, values), np.searchsorted(among, values, side="right")
    return (below + up_to) / (2 * len(among))


def _tilted(weights: Floats, excess: Floats) -> Floats:
    """Match the means of the ranks ``excess (2, t)``, centred on 0, and the spread of the first.

    Near and far tests do not make up for middling ones. But where those are scarce, matching the
    spread would put all the weight on a handful, and is left undone.
    """
    means = _raked(weights, excess)
    # For ranks spread evenly from −½ to ½, as the map's are, 4·rank² has a mean of ⅓.
    spread = _raked(weights, np.vstack([excess, 4 * excess[0] ** 2 - 1 / 3]))
    return spread if effective_count(spread) >= _AFFORDABLE * effective_count(means) else means


def _raked(weights: Floats, excess: Floats) -> Floats:
    """Return the closest weights ``(t,)`` under which ``excess (c, t)`` has means near 0."""
    logarithms = np.log(weights)

    def dual(tilt: Floats) -> tuple[float, Floats]:
        tilted = logarithms + tilt @ excess
        value = logsumexp(tilted) + _STIFFNESS * (tilt @ tilt) / 2
        return value, excess @ softmax(tilted) + _STIFFNESS * tilt

    tilt = minimize(dual, np.zeros(len(excess)), jac=True, method="BFGS").x
    return softmax(logarithms + tilt @ excess)
