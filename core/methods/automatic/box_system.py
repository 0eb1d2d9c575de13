"""The equations of one box of the kriging: all that follows from where its samples lie.

No class has a say in them. So the folds of a validation share them, and each takes out the samples
that it holds out, in closed form.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import expm
from scipy.spatial.distance import cdist

from ...base.arrays import Flags, Floats, Integers
from ...base.linalg import inverse_roots, product
from ...learnt import Learnt
from .kernel import MEAN_VARIANCE, correlation, covariance, same_group

_LOG_RATIO = 1.35  # the log of a stretch's anisotropy ratio
# The influence of a sample's score falls by a factor e over a length called the reach. That is this
# share of the mean distance to the neighbour of this rank, taken over one sample in so many.
_REACH, _NEIGHBOUR, _ONE_IN = 0.45, 24, 4


def _stretches() -> Floats:
    """Return six stretches of the plane, 30° apart, as matrices ``(6, 2, 2)``."""
    turns = np.arange(6) * np.pi / 3
    strains = np.array([[[np.cos(a), np.sin(a)], [np.sin(a), -np.cos(a)]] for a in turns])
    return np.array([expm(_LOG_RATIO / 2 * strain) for strain in strains])


STRETCHES = {2: _stretches(), 3: np.eye(3)[None]}


@dataclass(frozen=True)
class BoxSystem:
    """The equations of n samples, under each of S stretches.

    Attributes:
        centre, middle: ``(d,)`` and ``(D, 1)`` from which places and offsets are measured.
        groups: ``(n,)`` samples that share one are held out together.
        roots: ``(S, n, r)``; each times its transpose is the inverse of the samples' covariance.
        expansion: ``(M, n, f)`` turns a point's ``monomials`` into its squared distances from the
            samples: under each stretch and, if there are several, once more in reaches.
        influence: ``(n, n)`` of each sample's score on the others. One stretch needs none.
    """

    centre: Floats
    middle: Floats
    groups: Integers
    roots: Floats
    expansion: Floats
    influence: Floats | None = None

    @classmethod
    def of(
        cls,
        places: Floats,
        groups: Integers,
        noise: Floats,
        offsets: Floats,
        learnt: Learnt | None = None,
    ) -> BoxSystem:
        """Set up those of ``places (n, d)``: the samples' coordinates times the kernel's axes.

        ``noise (p,)`` is what ``Kernel.noise`` gives for the pairs that ``same_group`` lists.
        ``offsets (D, n)`` are further coordinates, which no stretch changes.
        """
        centre, middle = places.mean(axis=0), offsets.mean(axis=1, keepdims=True)
        places, offsets = places - centre, (offsets - middle).T
        stretches = STRETCHES[places.shape[1]]
        stretched = np.dstack([places @ stretches, offsets[None].repeat(len(stretches), axis=0)])
        covariances = covariance(correlation(_distances(stretched)), noise, same_group(groups))
        roots = inverse_roots(covariances).swapaxes(1, 2)
        metrics, factors, influence = stretches @ stretches, np.ones(len(stretches)), None
        if len(stretches) > 1:
            distance = cdist(*[np.hstack([places, offsets])] * 2)
            rank = min(_NEIGHBOUR, len(places) - 1)
            reach = _REACH * np.partition(distance[::_ONE_IN], rank)[:, rank].mean()
            reach = (learnt or Learnt()).keep("reach", reach)
            influence = np.exp(-distance / reach) * (groups[:, None] != groups)
            metrics = np.array([*metrics, np.eye(places.shape[1]) / reach**2])
            factors = np.append(factors, reach**-2)
        expansion = _with_offsets(_expansion(places, metrics), offsets, factors)
        return cls(centre, middle, groups, roots, expansion, influence)

    def compact(self) -> BoxSystem:
        """Return it in half the memory, which is precise enough for the tests of a validation."""
        return replace(self, roots=np.ascontiguousarray(self.roots, np.float32))

    def among(self, kept: Flags) -> BoxSystem:
        """Return the equations of the samples that are ``kept (n,)``, with no new factorisation.

        Their roots are the old ones, less their projection on those of the others.
        """
        roots, others = self.roots[:, kept], self.roots[:, ~kept]
        if others.size:
            basis = product(_whitening(others), others).astype(roots.dtype)
            roots -= product(product(roots, basis.swapaxes(1, 2)), basis)
        return replace(
            self,
            groups=self.groups[kept],
            roots=roots,
            expansion=self.expansion[:, kept],
            influence=None if self.influence is None else self.influence[kept][:, kept],
        )

    def solve(self, values: Floats, tested: Integers) -> tuple[Floats, Floats, Floats]:
        """Krige ``values (k, n)`` under each stretch.

        Returns the dual weights ``(S, k, n)``, the means ``(S, k, 1)`` and the held-out estimates
        ``(S, k, n)``. An estimate is the mean plus the dual weights times the point's correlations
        with the samples. The held-out estimates follow from the same inverse, with no further
        solve. They are valid only in the groups that ``tested`` lists.
        """
        roots, groups, even = self.roots, self.groups, 1 / len(values)
        duals = product(product((values - even).astype(roots.dtype), roots), roots.swapaxes(1, 2))
        errors = duals / np.einsum("snr,snr->sn", roots, roots)[:, None]
        if not (np.diff(groups) > 0).all():
            names, sizes = np.unique(groups, return_counts=True)
            for name in np.intersect1d(names[sizes > 1], tested):
                root = _whitening(roots[:, (own := groups == name)])
                errors[..., own] = duals[..., own] @ root.swapaxes(1, 2) @ root
        return duals, even + MEAN_VARIANCE * duals.sum(axis=2, keepdims=True), values - errors


def monomials(columns: Floats, offsets: Floats) -> Floats:
    """Return 1, x, y, x², xy, y² (and so on in 3-D) as rows, for ``columns (d, m)``.

    Any ``offsets (D, m)`` follow, and then the sum of their squares.
    """
    factors = [np.ones(columns.shape[1]), *columns]
    found = [a * b for a, b in itertools.combinations_with_replacement(factors, 2)]
    return np.array([*found, *offsets, sum(offsets * offsets)] if len(offsets) else found)


def _whitening(rows: Floats) -> Floats:
    """Return R ``(S, h, h)`` such that R times ``rows (S, h, r)`` has orthonormal rows."""
    rows = rows.astype(float)
    return inverse_roots(product(rows, rows.swapaxes(1, 2).copy()))


def _distances(places: Floats) -> Floats:
    """Return ``(S, n, n)`` between centred ``places (S, n, d)``, by one matrix product."""
    squares = np.einsum("snd,snd->sn", places, places)[..., None]
    ones = np.ones(squares.shape)
    left, right = np.dstack([places, squares, ones]), np.dstack([-2 * places, ones, squares])
    found = product(left, right.swapaxes(1, 2))
    return np.sqrt(np.abs(found, out=found), out=found)


def _expansion(places: Floats, metrics: Floats) -> Floats:
    """Return the coefficients ``(S, n, f)`` of the squared distances to ``places (n, d)``.

    Under each of the ``metrics (S, d, d)`` a squared distance is a quadratic in the point. So one
    matrix product with the point's f monomials gives them all.
    """
    scaled = places @ metrics
    i, j = np.triu_indices(places.shape[1])
    quadratic = (metrics[:, i, j] * np.where(i == j, 1, 2))[:, None].repeat(len(places), axis=1)
    return np.concatenate([(scaled * places).sum(2, keepdims=True), -2 * scaled, quadratic], axis=2)


def _with_offsets(expansion: Floats, offsets: Floats, factors: Floats) -> Floats:
    """Add the squared distances to the samples' ``offsets (n, D)``, times ``factors (S,)``."""
    if not offsets.size:
        return expansion
    expansion[..., 0] += factors[:, None] * (offsets**2).sum(axis=1)
    more = factors[:, None, None] * np.column_stack([-2 * offsets, np.ones(len(offsets))])
    return np.concatenate([expansion, more], axis=2)
