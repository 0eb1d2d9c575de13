"""A fold knows nothing of the hole that it holds out, beyond the automatic method's shortcut."""

from dataclasses import replace

import numpy as np
import pytest

from catfield.core import Auto, QuantisedKriging
from catfield.core.methods import METHODS

RNG = np.random.default_rng(3)
COLLARS = np.column_stack([RNG.uniform(0, 300, (12, 2)), RNG.uniform(48, 52, 12)])
CONTACTS = np.cumsum(RNG.uniform(2, 5, (12, 4)), axis=1)
CODES = np.array([[0, 1, 2, 3], [0, 2, 1, 3]])[RNG.integers(2, size=12)]
POINTS = COLLARS[0] + RNG.uniform([-60, -60, -14], [60, 60, -1], (40, 3))


def site(method, first_hole_differs):
    """Twelve holes with two samples in each interval. The first may have another log altogether."""
    collars, bases, codes = COLLARS.copy(), CONTACTS.copy(), CODES.copy()
    if first_hole_differs:
        collars[0, 2], bases[0], codes[0] = 55, [1, 9, 11, 24], [3, 1, 1, 0]
    tops = np.column_stack([np.zeros(12), bases[:, :-1]]).repeat(2)
    holes, bases = np.arange(12).repeat(8), bases.repeat(2)
    depths = tops + (bases - tops) * np.tile([0.25, 0.75], 48)
    coords = collars[holes] - depths[:, None] * [0, 0, 1]
    along = np.column_stack([depths, tops, bases])
    return method.prepare(
        coords, codes.repeat(2), groups=holes, along=along, ground=collars[holes, 2]
    )


@pytest.mark.parametrize("kind", METHODS.values(), ids=METHODS)
def test_changing_a_held_out_log_changes_nothing_in_its_fold(kind):
    method = kind(breaks=[0.5, 1.5, 2.5]) if kind is QuantisedKriging else kind()
    surveys = site(method, False), site(method, True)
    models = [method.clone().fit_samples(samples) for samples in surveys]
    one, other = (model.predict_proba(POINTS) for model in models)
    assert np.abs(one - other).max() > 0.05  # so a leak would show

    if isinstance(method, Auto):  # the shortcut: the packages, what cuts, and the covariances
        models[1]._learnt = models[0]._learnt
    folds = (model.refit(own.take(own.groups != 0)) for model, own in zip(models, surveys))
    one, other = (fold.predict_proba(POINTS) for fold in folds)
    np.testing.assert_allclose(one, other, atol=1e-6)


def test_the_equations_that_folds_share_tell_nothing_of_a_held_out_class():
    coords = RNG.uniform(0, 100, (500, 2))
    labels, kept = (coords @ [1, 2] // 40).astype(int) % 3, np.arange(500) % 10 > 0
    samples = Auto().prepare(coords, labels)
    other = replace(samples, indicators=samples.indicators.copy())
    other.indicators[~kept] = other.indicators[~kept][:, [1, 2, 0]]
    first = Auto().fit_samples(samples)
    second = Auto().fit_samples(other, known=first.learnt_)  # with the same kernel
    points = samples.coords[~kept]
    assert (first.predict(points) != second.predict(points)).all()

    one, two = (each.refit(samples.take(kept)).predict_proba(points) for each in (first, second))
    assert first.model_._kriging._shared
    np.testing.assert_allclose(one, two, atol=1e-4)
    afresh = Auto().fit_samples(samples.take(kept)).predict_proba(points)
    assert np.abs(one - afresh).mean() < 0.03
