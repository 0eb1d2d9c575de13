"""Pair counting against a double loop, and the transiogram models' four constraints."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from surveys import banded

from catfield.core import CatfieldError, Feedback
from catfield.core.continuity import pairs
from catfield.core.continuity.pairs import count_pairs, count_pairs_by_direction, lag_edges
from catfield.core.continuity.structure import find_structure
from catfield.core.continuity.transiogram import MODELS, fit_transiogram
from catfield.core.samples import Samples


def random_samples(seed, count, classes, dimensions=2):
    """Samples on a lattice, so that distances tie and some locations have several classes."""
    rng = np.random.default_rng(seed)
    coords = rng.integers(0, 12, (count, dimensions))
    return Samples.from_arrays(coords, rng.integers(0, classes, count))


def counted_plainly(samples, edges, keep=lambda offset: True):
    counts = np.zeros((len(edges) - 1, *[len(samples.classes)] * 2))
    for a, b in itertools.permutations(range(len(samples)), 2):
        offset = samples.coords[b] - samples.coords[a]
        lag = np.searchsorted(edges, np.linalg.norm(offset)) - 1
        if lag < len(counts) and keep(offset):
            counts[lag] += np.outer(samples.indicators[a], samples.indicators[b])
    return counts


def markov_line(length, scale, proportions, seed=0):
    """A chain that forgets its class at the rate 3 / ``scale``: exponential by construction."""
    rng = np.random.default_rng(seed)
    runs = np.cumsum(rng.random(length) > np.exp(-3 / scale))
    labels = rng.choice(len(proportions), runs[-1] + 1, p=proportions)[runs]
    return np.column_stack([np.arange(length), np.zeros(length)]), labels


@pytest.mark.parametrize("count", [8, 80])
def test_counts_match_a_double_loop(count):
    samples = random_samples(0, count, 3)
    edges = lag_edges(samples.coords)
    found = count_pairs(samples.coords, samples.indicators, edges, Feedback())
    np.testing.assert_allclose(found.counts, counted_plainly(samples, edges))
    assert ((edges[:-1] < found.lags) & (found.lags <= edges[1:])).all()


def test_directions_run_clockwise_from_north_and_end_with_the_vertical():
    samples = random_samples(1, 50, 3, dimensions=3)
    edges = lag_edges(samples.coords)
    found = count_pairs_by_direction(samples.coords, samples.indicators, edges, 4, Feedback())

    def north_east(offset):
        azimuth = np.degrees(np.arctan2(offset[0], offset[1])) % 180
        return abs(azimuth - 45) < 22.5 and not steep(offset)

    def steep(offset):
        return abs(offset[2]) > 1.0137 * np.hypot(*offset[:2])

    np.testing.assert_allclose(found[1].counts, counted_plainly(samples, edges, north_east))
    np.testing.assert_allclose(found[4].counts, counted_plainly(samples, edges, steep))
    np.testing.assert_allclose(sum(each.counts for each in found), counted_plainly(samples, edges))


def test_the_indicator_variogram_is_half_the_mean_squared_difference():
    samples = Samples.from_arrays(*banded(40)[:2])
    found = count_pairs(samples.coords, samples.indicators, np.array([0.0, 1e3]), Feedback())
    squares = [(a - b) ** 2 for a, b in itertools.combinations(samples.indicators, 2)]
    np.testing.assert_allclose(found.semivariances[0], np.mean(squares, axis=0) / 2)


def test_thinning_a_large_survey_keeps_its_curves_and_all_its_nearest_pairs(monkeypatch):
    samples = Samples.from_arrays(*banded(1500)[:2])
    arguments = (samples.coords, samples.indicators, lag_edges(samples.coords), Feedback())
    whole = count_pairs(*arguments)
    monkeypatch.setattr(pairs, "_ALL_PAIRS_UP_TO", 400)
    monkeypatch.setattr(pairs, "_MOST_PAIRS", 50_000)
    thinned = count_pairs(*arguments)
    np.testing.assert_array_equal(thinned.counts[:3], whole.counts[:3])
    assert thinned.counts.sum() < whole.counts.sum() / 4
    np.testing.assert_allclose(thinned.transitions, whole.transitions, atol=0.08)


@given(
    st.integers(0, 10**6),
    st.integers(1, 80),
    st.integers(1, 7),
    st.sampled_from([2, 3]),
    st.sampled_from(MODELS),
)
def test_every_fit_meets_the_four_constraints(seed, count, classes, dimensions, model):
    samples = random_samples(seed, count, classes, dimensions)
    fitted = fit_transiogram(samples, model, None, Feedback())
    distances = np.array([0, *np.geomspace(1e-9, 1e3, 60), np.inf])
    matrices = fitted(distances)
    assert (matrices >= 0).all()
    np.testing.assert_allclose(matrices.sum(axis=2), 1)
    np.testing.assert_array_equal(matrices[0], np.eye(len(samples.classes)))
    np.testing.assert_allclose(matrices[-1] - samples.proportions, 0, atol=1e-12)
    codes = np.arange(len(distances)) % len(samples.classes)
    columns = matrices[np.arange(len(distances)), :, codes]
    np.testing.assert_allclose(fitted.inward(codes, distances).T, columns, atol=1e-15)


@pytest.mark.parametrize("model", MODELS)
def test_a_lattice_gives_one_fit_in_any_unit_and_at_any_origin(model):
    coords = np.indices((15, 15)).reshape(2, -1).T
    labels = (coords[:, 0] + coords[:, 1] ** 2 // 9) // 6 % 3
    distances = np.linspace(0, 20, 30)
    fits = [
        fit_transiogram(
            Samples.from_arrays(coords * scale + shift, labels), model, None, Feedback()
        )
        for scale, shift in ((1, 0), (0.3048, 1e7))
    ]
    np.testing.assert_allclose(fits[1](0.3048 * distances), fits[0](distances), atol=1e-6)


def test_the_range_of_a_markov_chain_is_recovered_and_a_lone_sample_borrows_it():
    coords, labels = markov_line(6000, 30, [0.5, 0.3, 0.2])
    labels[3000] = 3
    ranges = fit_transiogram(
        Samples.from_arrays(coords, labels), MODELS[0], None, Feedback()
    ).ranges
    np.testing.assert_allclose(ranges[:3], 30, rtol=0.2)
    assert 8 < ranges[3] < 30  # on its own, it would be under 1


def test_interpolated_curves_keep_which_classes_border_which():
    samples = Samples.from_arrays(*banded(600)[:2])  # clay, sand and silt, in that order
    clay_to = {
        model: fit_transiogram(samples, model, None, Feedback())(np.array([10.0]))[0, 0]
        for model in MODELS
    }
    assert clay_to["interpolated"][2] < 0.01 < 0.04 < clay_to["exponential"][2]


def test_ranges_by_direction_find_the_strike():
    coords = np.random.default_rng(0).uniform(0, 100, (500, 2))
    stripes = (coords[:, 0] - coords[:, 1]) // 15 % 2  # they run to the north-east
    structure = find_structure(Samples.from_arrays(coords, stripes), Feedback())
    ranges = {each.direction: each.model.ranges.mean() for each in structure.by_direction}
    assert (max(ranges, key=ranges.get), min(ranges, key=ranges.get)) == ("45°", "135°")


@pytest.mark.parametrize(("model", "given_range"), [("cubic", None), ("exponential", 0)])
def test_bad_options_are_refused(model, given_range):
    with pytest.raises(CatfieldError, match=r"The (transiogram model|range) is"):
        fit_transiogram(random_samples(0, 9, 2), model, given_range, Feedback())
