"""Realisations: each fast part against a plain version, their promises, and Jura."""

import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial import cKDTree
from surveys import banded, layer_cake

from catfield.core import (
    MCRF,
    Cancelled,
    CatfieldError,
    Feedback,
    IndicatorKriging,
    Multiquadric,
    simulate,
)
from catfield.core.methods.kriging.simulation import KrigingRule
from catfield.core.methods.markov.simulation import MarkovRule
from catfield.core.methods.simulators import for_simulation
from catfield.core.search import Search
from catfield.core.simulation import sequential
from catfield.core.simulation.path import jittered, multigrid_path, waves
from catfield.core.simulation.predecessors import Predecessors, path_tree

SURVEY = banded(50)
GRID = np.indices((25, 25)).reshape(2, -1).T * 4.0 + 2
NAMES = ("mcrf", "indicatorkriging", "neuralkriging", "auto")


def test_the_path_visits_every_cell_and_spreads_out_first():
    points = np.indices((64, 64)).reshape(2, -1).T.astype(float)
    path = multigrid_path(points, np.random.default_rng(0), Feedback())
    assert sorted(path) == list(range(len(points)))
    assert len(np.unique(points[path[:64]] // 8, axis=0)) == 64


@pytest.mark.parametrize("count", [None, 6])
def test_predecessors_are_the_nearest_earlier_sites(count):
    sites = np.random.default_rng(0).uniform(0, 1, (500, 2))
    rows = np.arange(440, 500)
    search, tree = Predecessors(sites[:60], Search.of(count)), path_tree(sites[60:])
    found = search.of(sites, rows, tree).index.T
    ahead = search.among_known(sites[60:])
    np.testing.assert_array_equal(search.of(sites, rows, tree, ahead).index.T, found)
    same = []
    for row, neighbours in zip(rows, found):
        chosen = {}
        for site in np.argsort(np.linalg.norm(sites[:row] - sites[row], axis=1))[:count]:
            chosen.setdefault(site if count else tuple(sites[site] > sites[row]), site)
        same.append(list(chosen.values()) == list(neighbours[neighbours >= 0]))
        assert neighbours.max() < row
    assert np.mean(same) >= (1 if count else 0.8)  # a quadrant's nearest may be too far to seek


def test_a_cell_of_a_grid_has_one_of_the_four_next_to_it_in_each_quadrant():
    cells = np.array([[x, y] for x in range(-2, 3) for y in range(-2, 3) if x or y] + [[0, 0]])
    sites = jittered(cells.astype(float), np.random.default_rng(0))
    found = Predecessors(sites[:1], Search.of(None)).of(sites, np.array([24]), path_tree(sites[1:]))
    assert sorted(cells[found.index[:, 0]].tolist()) == [[-1, 0], [0, -1], [0, 1], [1, 0]]


def test_every_point_is_in_a_later_wave_than_its_neighbours():
    rng = np.random.default_rng(0)
    neighbours = np.arange(300) - rng.integers(1, 200, (4, 300))
    wave_of = np.full(300, -1)
    for number, wave in enumerate(waves(neighbours)):
        wave_of[wave] = number
    before = np.where(neighbours < 0, -1, wave_of[neighbours]).max(axis=0)
    np.testing.assert_array_equal(wave_of, before + 1)


@pytest.mark.parametrize("count", [1, 5])
@pytest.mark.parametrize(
    "method",
    [MCRF(neighbours=5), IndicatorKriging(kind="simple"), IndicatorKriging(nugget=0.02)],
    ids=repr,
)
def test_a_rule_gives_the_probabilities_of_its_method(method, count):
    model = method.clone().fit(SURVEY.coords, SURVEY.labels)
    codes = np.unique(SURVEY.labels, return_inverse=True)[1]
    shares = np.bincount(codes) / len(codes)
    rule = MarkovRule(model) if isinstance(model, MCRF) else KrigingRule(model, shares)
    sites, points = map(rule.anisotropy.apply, (SURVEY.coords, SURVEY.points[:50]))
    neighbours = rule.search.among(sites).around(points)
    known = np.repeat(codes[neighbours.index][:, :, None], count, axis=2)
    odds = rule.scores(rule.prepare(sites, neighbours), known)[:, count - 1 :: count]
    expected = model.predict_proba(SURVEY.points[:50])
    np.testing.assert_allclose((odds / odds.sum(axis=0)).T, expected, atol=1e-5)


def test_two_points_are_drawn_as_the_chain_says():
    # Far from the samples, the first follows the proportions and the second the transiogram.
    arguments = (MCRF(range=30), [[0, 0], [1, 1], [2, 0]], list("aab"), [[1e4, 0], [1e4 + 10, 0]])
    first, second = simulate(*arguments, realisations=1000, steering=0).codes.T
    assert first.mean() == pytest.approx(1 / 3, abs=0.05)
    assert np.mean(first != second) == pytest.approx(4 / 9 * (1 - np.exp(-1)), abs=0.05)


@pytest.mark.parametrize("name", NAMES)
def test_a_seed_repeats_for_any_number_of_threads_and_order_of_rows(name, monkeypatch):
    monkeypatch.setattr(sequential, "_FEWEST_COARSE", 100)
    monkeypatch.setattr(sequential, "_SEGMENT", 40)

    def drawn(step=1, **options):
        coords, labels = SURVEY.coords[::step], SURVEY.labels[::step]
        return simulate(for_simulation(name), coords, labels, GRID, realisations=3, **options).codes

    codes = drawn(threads=1)
    np.testing.assert_array_equal(drawn(-1, threads=4), codes)
    assert (drawn(seed=1) != codes).any()


@pytest.mark.parametrize("name", NAMES)
def test_the_sample_nearest_the_centre_decides_a_cell(name):
    coords = [[0.4, 0], [-0.1, 0.1], [0.3, 0.3], [5, 0], [5, 0], [40, 0]]
    points = [[x, 0] for x in range(8)]
    maps = simulate(
        for_simulation(name), coords, list("abaaca"), points, cell_size=1, realisations=12
    )
    assert set(maps.labels[:, 0]) == {"b"}
    assert set(maps.labels[:, 5]) == {"a", "c"}


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("coords", "labels", "points"),
    [
        ([[5, 5]], "a", GRID[:60]),
        ([[5, 5]] * 2, "ab", [[5, 5]]),
        ([[5, 5], [60, 70]], "ab", [[9, 9]]),
        ([[5, 5], [60, 70], [80, 9]], "abc", [[9, 9]] * 30),
        ([[i, 0] for i in range(9)], "aaabbbccc", [[i / 3, 0] for i in range(40)]),
    ],
)
def test_awkward_samples_and_points_give_whole_maps(name, coords, labels, points):
    maps = simulate(for_simulation(name), coords, list(labels), points, realisations=2)
    assert maps.labels.shape == (2, len(points))
    np.testing.assert_allclose(maps.frequencies.sum(axis=1), 1)


@pytest.mark.parametrize("name", NAMES)
def test_layers_are_recovered_from_boreholes(name):
    coords, labels, points, truth = layer_cake(holes=20)
    maps = simulate(for_simulation(name), coords, labels, points, realisations=3)
    assert np.mean(maps.most_frequent == truth) > 0.8


def test_steering_gives_each_realisation_shares_of_its_own():
    points = np.indices((50, 50)).reshape(2, -1).T * 2.0 + 1
    arguments = MCRF(range=2), SURVEY.coords, SURVEY.labels, points
    free, steered = (simulate(*arguments, steering=pull).areas().std(axis=0) for pull in (0, 1))
    assert (steered > 1.5 * free).all()


def test_a_cluster_does_not_swell_its_class():
    coords = np.vstack([SURVEY.coords, 50 + np.random.default_rng(0).uniform(0, 3, (50, 2))])
    maps = simulate(MCRF(), coords, [*SURVEY.labels, *["peat"] * 50], GRID, realisations=4)
    assert 0 < np.mean(maps.labels == "peat") < 0.1


def test_mcrf_takes_a_fitted_anisotropy_unless_one_is_given():
    coords = np.random.default_rng(0).uniform(0, 100, (200, 2))
    labels = coords[:, 1] // 15 % 2  # stripes from west to east

    def elongation(**options):
        maps = simulate(MCRF(**options), coords, labels, GRID, realisations=3).codes
        across, along = (np.count_nonzero(np.diff(maps.reshape(3, 25, 25), axis=a)) for a in (2, 1))
        return across / along

    assert elongation() > 2 * elongation(ratio=1)
    assert elongation(azimuth=0, ratio=0.2) < 1


def test_jura(jura):
    maps = simulate(MCRF(), *jura[:3], realisations=50, cell_size=0.05)
    assert np.mean(maps.most_frequent == jura.truth) >= 0.70
    shares = maps.areas() / len(jura.points)
    nearest = jura.labels[cKDTree(jura.coords).query(jura.points)[1]]
    declustered = np.mean(nearest[:, None] == maps.classes, axis=0)
    assert np.abs(shares.mean(axis=0) - declustered).max() <= 0.02
    assert shares[:, list(maps.classes).index("Portlandian")].min() > 0.005

    cells = tuple(np.round((jura.points - jura.points.min(axis=0)) / 0.05).astype(int).T)
    picture = np.full(np.max(cells, axis=1) + 1, -1)
    picture[cells] = maps.codes[0]
    patches = (ndimage.label(picture == code, np.ones((3, 3)))[0] for code in range(5))
    specks = sum(np.count_nonzero(np.bincount(each.ravel()) == 1) for each in patches)
    assert specks < 0.005 * len(jura.points)


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        (Multiquadric(), {}, "cannot draw realisations"),
        (IndicatorKriging(per_class=True), {}, "one variogram"),
        (IndicatorKriging(neighbours=0), {}, "number of neighbours"),
        (MCRF(), {"realisations": 0}, "number of realisations"),
        (MCRF(), {"steering": -1}, "steering"),
        (MCRF(), {"cell_size": [1, 1, 1]}, "3 cell sizes"),
        (MCRF(), {"memory_limit": 0.01}, "would take about 0.2 GB"),
    ],
)
def test_what_cannot_be_done_is_refused(method, options, message):
    with pytest.raises(CatfieldError, match=message):
        simulate(method, SURVEY.coords, SURVEY.labels, GRID, **options)


@pytest.mark.parametrize("name", NAMES)
def test_drawing_can_be_cancelled(name):
    class StopHalfWay(Feedback):
        done = 0.0

        def progress(self, fraction):
            self.done = fraction

        def cancelled(self):
            return self.done > 0.5

    with pytest.raises(Cancelled):
        simulate(for_simulation(name), SURVEY.coords, SURVEY.labels, GRID, feedback=StopHalfWay())
