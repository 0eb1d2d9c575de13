"""What the person who signs a ground model looks for, on made-up sites with real faults in them."""

import numpy as np
import pytest
from made_ground import GRID, arrays, fill_base, fitted, log_at, rockhead, site

from catfield.core import Auto, Layers, simulate
from catfield.core.simulation.intervals import interval


@pytest.fixture(scope="module")
def model():
    return fitted(Auto(), site())


def test_classes_that_interbed_form_packages_in_order_whatever_their_names(model):
    wanted = [{"Made ground"}, {"Clay", "Sand"}, {"Shale", "Siltstone"}]
    assert [set(each) for each in model.surfaces(GRID).packages] == wanted
    coords, labels, given = arrays(site())
    coded = Auto().fit(coords, np.unique(labels, return_inverse=True)[1], **given)
    assert [set(each) for each in coded.surfaces(GRID).packages] == [{1}, {0, 2}, {3, 4}]


def test_cobbles_at_the_foot_of_one_hole_stay_with_the_soils():
    holes = site() | {"TP": (50, 350, [(1.5, "Made ground"), (4, "Clay"), (5, "Cobbles")])}
    assert set(fitted(Auto(), holes).surfaces(GRID).packages[-1]) == {"Shale", "Siltstone"}


def test_surfaces_meet_the_logs_never_cross_and_leave_rock_under_rock(model):
    deep = [(x, y) for x, y, log in site().values() if log[-1][1] in ("Shale", "Siltstone")]
    np.testing.assert_allclose(50 - model.surfaces(deep).tops[2], rockhead(*np.transpose(deep)))
    found = model.surfaces(GRID)
    assert (np.diff(found.tops, axis=0) <= 0).all()
    assert np.abs(50 - found.tops[2] - rockhead(*GRID.T)).mean() < 0.6
    below = np.vstack([np.column_stack([GRID, found.tops[2] - by]) for by in (0.01, 5, 80)])
    assert set(model.predict(below)) == {"Shale", "Siltstone"}


def test_a_shaft_among_probes_bends_the_surfaces_around_itself_alone(model):
    shaft = {"Shaft": (200, 200, [(60, "Made ground"), (61, "Shale")])}
    around = 200 + 12 * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
    probes = {f"P{n}": (x, y, log_at(x, y, 20)) for n, (x, y) in enumerate(around)}
    probes["Twin"] = (200.4, 200, [(17, "Made ground")])  # which must not give the shaft away
    spoilt = fitted(Auto(), site() | probes | shaft)
    assert spoilt.contacts()[0].hole == "Shaft"
    assert spoilt.predict([[201, 200, 0]]).tolist() == ["Made ground"]
    away = np.vstack([GRID, 200 + 1.2 * (around - 200)])
    assert np.abs(spoilt.surfaces(away).tops[1] - model.surfaces(away).tops[1]).max() < 0.5


def test_one_small_void_is_not_expected_everywhere():
    holes = site()
    name = max(holes, key=lambda hole: holes[hole][2][-1][0])
    log = holes[name][2]
    log.insert(-1, (log[-2][0] + 0.4, "Void"))
    found, (coords, labels, _) = fitted(Auto(), holes), arrays(holes, 0.1)
    expected = found.predict_proba(coords + np.array([25, 25, 0]))[:, found.classes_ == "Void"]
    assert expected.mean() < 3 * np.mean(labels == "Void")


def test_the_seed_changes_nothing_and_no_fit_is_wild(model):
    points = np.column_stack([GRID, 30 + 20 * np.random.default_rng(0).random(len(GRID))])
    other = fitted(Auto(seed=7), site())
    np.testing.assert_array_equal(other.predict_proba(points), model.predict_proba(points))
    for mixture in filter(None, model.model_.mixtures):
        rows = dict(mixture.kernel.rows())
        assert rows["Range"] < 4 * 400
        assert rows["Anisotropy ratio"] > 0.2


def test_the_step_does_not_move_the_surfaces():
    order = "Made ground; Clay | Sand; Shale | Siltstone"
    tops = [fitted(Layers(order=order), site(), step).surfaces(GRID).tops for step in (0, 0.2)]
    np.testing.assert_allclose(*tops, atol=1e-6)


def test_realisations_keep_the_order_and_their_bands_hold():
    held, levels, columns = [], np.arange(49.9, 32, -0.2), GRID[::7]
    points = np.column_stack([columns.repeat(len(levels), axis=0), np.tile(levels, len(columns))])
    for seed in range(2):
        coords, labels, given = arrays(site(seed, 20))
        del given["along"]
        drawn = simulate(Auto(), coords, labels, points, cell_size=[20, 20, 0.2], **given)
        found = drawn.labels.reshape(20, len(columns), -1)
        packages = np.isin(found, ["Clay", "Sand"]) + 2 * np.isin(found, ["Shale", "Siltstone"])
        assert (np.diff(packages) >= 0).all()
        assert len(np.unique(found)) == 5
        low, high = interval(0.2 * (packages == 1).sum(axis=2))
        truth = (levels < 50 - fill_base(*columns.T)[:, None]) & (
            levels > 50 - rockhead(*columns.T)[:, None]
        )
        held.append((low - 1e-9 <= 0.2 * truth.sum(1)) & (0.2 * truth.sum(1) <= high + 1e-9))
        assert np.mean(high - low) < 5  # which is about what the thickness varies by
    assert np.mean(held) > 0.8


def test_two_holes_that_agree_show_a_channel_and_not_two_shafts():
    def deep(x):
        return x, 200, [(1.5, "Made ground"), (12, "Clay"), (30, "Sand"), (34, "Shale")]

    holes = {name: hole for name, hole in site().items() if abs(hole[1] - 200) > 30}
    model = fitted(Auto(), holes | {"West": deep(175), "East": deep(225)})
    assert 50 - model.surfaces([[200, 200]]).tops[2, 0] > 25


def test_materials_that_mostly_lie_side_by_side_share_a_package():
    def soils(x):
        return [(5, "Clay"), (9, "Sand")] if 170 < x < 230 else [(9, "Clay" if x < 200 else "Sand")]

    holes = {
        name: (x, y, [(1.5, "Made ground"), *soils(x), (14, "Shale")])
        for name, (x, y, _) in site().items()
    }
    assert sum(len(log) == 4 for *_, log in holes.values()) >= 3
    assert set(fitted(Auto(), holes).surfaces(GRID).packages[1]) == {"Clay", "Sand"}


def test_realisations_have_as_much_of_a_thin_unit_as_the_probabilities():
    rng = np.random.default_rng(4)
    holes = {}
    for name, (x, y, _) in site(holes=16).items():
        bases = np.cumsum([rng.uniform(4, 9), rng.exponential(0.6), rng.exponential(4), 3])
        beds = zip(bases, "abcd", [True, *(rng.random(2) < 0.6), True])
        holes[name] = x, y, [(base, unit) for base, unit, present in beds if present]
    levels, columns = np.arange(49.9, 25, -0.1), GRID[::13]
    points = np.column_stack([columns.repeat(len(levels), axis=0), np.tile(levels, len(columns))])
    coords, labels, given = arrays(holes, 0.25)
    del given["along"]
    drawn = simulate(Auto(order=list("abcd")), coords, labels, points, realisations=100, **given)
    expected = drawn.model.predict_proba(points).mean(axis=0)
    found = [np.mean(drawn.labels == unit) for unit in "abcd"]
    np.testing.assert_allclose(found, expected, rtol=0.15)
