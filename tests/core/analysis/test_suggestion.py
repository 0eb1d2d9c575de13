"""Suggested samples, against a plain loop and against the map that they lead to."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from surveys import banded

from catfield.core import CatfieldError, Multiquadric, suggest_samples
from catfield.core.analysis.suggestion import map_around

RNG = np.random.default_rng(0)
POINTS, COORDS = RNG.uniform(0, 100, (400, 2)), RNG.uniform(0, 100, (15, 2))
SHARES = RNG.dirichlet([1, 1, 1], 400)


def plain_choice(doubt, count):
    chosen = []
    for _ in range(count):
        gaps = cdist(POINTS, np.vstack([COORDS, POINTS[chosen]])).min(axis=1)
        chosen.append((doubt * map_around(POINTS, POINTS, COORDS) * gaps).argmax())
    return chosen


def test_the_map_around_a_place_is_a_gaussian_sum_over_its_cells():
    cells = np.indices((60, 45)).reshape(2, -1).T * 1.7
    cells = cells[np.hypot(*(cells - 60).T) > 18]  # a lake
    reach = 0.7 * cdist(cells, COORDS).min(axis=1).mean()
    plain = np.exp(-cdist(cells, cells, "sqeuclidean") / (2 * reach**2)).sum(axis=1)
    np.testing.assert_allclose(map_around(cells, cells, COORDS), plain / plain.max(), atol=0.01)


def test_suggestions_keep_off_the_edge_of_the_map():
    cells = np.indices((101, 101)).reshape(2, -1).T
    found = suggest_samples(cells, np.full((len(cells), 2), 0.5), COORDS, 12)
    assert np.abs(cells[found.indices] - 50).max() < 50


def test_each_has_the_greatest_doubt_times_distance():
    found = suggest_samples(POINTS, SHARES, COORDS, 30)
    assert found.indices.tolist() == plain_choice(1 - SHARES.max(axis=1), 30)
    np.testing.assert_allclose(found.doubt, 1 - SHARES[found.indices].max(axis=1))
    visited = np.vstack([COORDS, POINTS[found.indices[:-1]]])
    assert found.distance[-1] == pytest.approx(cdist(POINTS[found.indices[-1:]], visited).min())


def test_a_certain_map_has_its_largest_gaps_filled():
    found = suggest_samples(POINTS, np.eye(3)[SHARES.argmax(axis=1)], COORDS, 10)
    assert found.indices.tolist() == plain_choice(1.0, 10)


def test_the_origin_and_the_unit_do_not_matter():
    moved = suggest_samples(POINTS * 1000 + 1e7, SHARES, COORDS * 1000 + 1e7, 30)
    assert moved.indices.tolist() == suggest_samples(POINTS, SHARES, COORDS, 30).indices.tolist()


def test_in_3d_a_suggestion_is_a_hole_with_its_mean_doubt():
    points = np.vstack([np.column_stack([POINTS, np.full(400, z)]) for z in (0, -500)])
    coords = np.column_stack([COORDS, np.arange(15)])
    found = suggest_samples(points, np.vstack([SHARES, SHARES[::-1]]), coords, 20)
    assert found.indices.tolist() == plain_choice(2 - SHARES.max(1) - SHARES[::-1].max(1), 20)


def test_no_place_is_suggested_twice_or_where_a_sample_is():
    found = suggest_samples(POINTS[[0, 1, 1, 2, 3]], SHARES[:5], POINTS[2:3], 5)
    assert sorted(found.indices) == [0, 1, 4]


def test_suggestions_improve_a_map_more_than_random_samples():
    gains = []
    for seed in range(8):
        coords, labels, points, truth = banded(30, seed)
        shares = Multiquadric().fit(coords, labels).predict_proba(points[:300])
        scores = [
            Multiquadric()
            .fit(np.vstack([coords, points[added]]), np.append(labels, truth[added]))
            .score(points[300:], truth[300:])
            for added in (suggest_samples(points[:300], shares, coords, 20).indices, slice(20))
        ]
        gains.append(scores[0] - scores[1])
    assert np.mean(gains) > 0.02


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((POINTS, SHARES, COORDS, 0), "number of suggestions"),
        ((POINTS, SHARES.T, COORDS, 5), "each of the 400 points"),
        ((POINTS, SHARES * 100, COORDS, 5), "add up to 1"),
        ((POINTS, SHARES * np.nan, COORDS, 5), "add up to 1"),
        ((POINTS, SHARES, COORDS[:0], 5), "at least one sample"),
    ],
)
def test_bad_input_is_refused(arguments, words):
    with pytest.raises(CatfieldError, match=words):
        suggest_samples(*arguments)
