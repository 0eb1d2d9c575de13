"""Picks, traces and outcrops steer the surfaces, and leave the logs and their checks alone."""

import logging

import numpy as np
import pytest
from made_ground import GRID, arrays, fitted, rockhead, site
from scipy.spatial.distance import cdist

from catfield.core import CatfieldError, Faults, Interpretation, Layers
from catfield.core.strata import bends

ORDER = "Made ground; Clay | Sand; Shale | Siltstone"
HOLES = site()
PLACES = np.array([(x, y) for x, y, _ in HOLES.values()])
DEEP = [name for name, (_, _, log) in HOLES.items() if log[-1][1] in ("Shale", "Siltstone")]
GAP = GRID[cdist(GRID, PLACES).min(axis=1).argmax()]


def steered(*given, **options):
    return fitted(Layers(order=ORDER), HOLES, 2, picks=Interpretation.of(*given, **options))


@pytest.fixture(scope="module")
def plain():
    return fitted(Layers(order=ORDER), HOLES, 2)


@pytest.mark.parametrize("unit", ["shale", "Shale | Siltstone"])
def test_a_surface_passes_through_a_pick_and_the_change_fades_away(plain, unit):
    model = steered([[*GAP, 25]], unit)
    assert model.surfaces([GAP]).tops[2] == pytest.approx(25, abs=1e-3)
    change = plain.surfaces(GRID).tops - model.surfaces(GRID).tops
    away = np.hypot(*(GRID - GAP).T)
    assert (change[2, away < 25] > 5).all()
    assert np.abs(change[:, away > 200]).max() < 0.1 * change.max()  # twice the gap
    assert not change[0].any()
    at_holes = [HOLES[name][:2] for name in DEEP]
    np.testing.assert_allclose(
        model.surfaces(at_holes).tops, plain.surfaces(at_holes).tops, 0, 1e-3
    )
    assert model.contacts() == plain.contacts()


def test_a_pick_under_older_surfaces_pushes_them_down():
    tops = steered([[*GAP, 30]], "Clay").surfaces([GAP]).tops.ravel()
    assert tops[1] == pytest.approx(30, abs=1e-3)
    assert tops[2] < 30


def test_a_drawn_line_is_followed_between_its_points_but_a_log_beside_it_wins(caplog):
    x, y, _ = HOLES[DEEP[0]]
    along = np.arange(-40, 41.0)
    line = np.column_stack([x + along, y + 0 * along, 0 * along + 46 - rockhead(x, y)])
    with caplog.at_level(logging.WARNING):
        model = steered(line, "Shale", "line 1")
    assert "contradict line 1 (by 4" in caplog.text and f"at {DEEP[0]})" in caplog.text
    assert model.surfaces([[x, y]]).tops[2] == pytest.approx(50 - rockhead(x, y), abs=1e-3)
    between = model.surfaces([[x - 30.5, y], [x + 25.5, y]]).tops[2]
    np.testing.assert_allclose(between, line[0, 2], atol=0.05)
    assert 60 < len(model.picks_) < len(line)


def test_traces_and_outcrops_lie_on_the_ground():
    assert steered([GAP], "Shale").surfaces([GAP]).tops[2] == pytest.approx(50, abs=1e-3)
    found = steered([GAP], "Sand", outcrop=True).surfaces([GAP]).thickness(0).ravel()
    assert found[0] == 0
    assert found[1] > 3


def test_no_fold_knows_the_picks(plain):
    coords, labels, given = arrays(HOLES, 2)
    samples = plain.prepare(coords, labels, **given)
    model, picks = steered([[*GAP, 25]], "Shale"), Interpretation.of([[*GAP, 25]], "Shale")
    part = samples.holes > 3
    folds = plain.refit(samples.take(part)), model.refit(samples.with_picks(picks).take(part))
    np.testing.assert_array_equal(*(fold.surfaces([GAP]).tops for fold in folds))


def test_picks_steer_both_a_cover_and_what_is_faulted_beneath():
    faults = Faults([[[200, -50], [200, 450]]], exempt=["Made ground"])
    picks = Interpretation.of([[*GAP, 44], [*GAP, 25]], ["Clay", "Shale"])
    model = fitted(Layers(order=ORDER), HOLES, 2, faults=faults, picks=picks)
    np.testing.assert_allclose(model.surfaces([GAP]).tops.ravel(), [50, 44, 25], atol=1e-3)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (([[9, 9, 40]], "Chalk"), "No hole has the unit Chalk.*Siltstone"),
        (([[9, 9, 53]], "Clay"), "above the ground, by up to 3: pick 1"),
        (([[9, 9, 49]], "Made ground"), "first package, whose top is the ground"),
        (([[9, 9, 40]], ["Clay", "Sand"]), "one unit for each"),
    ],
)
def test_bad_picks_are_refused(given, message):
    with pytest.raises(CatfieldError, match=message):
        steered(*given)


def test_a_line_goes_one_way_and_leaves_no_pimple_at_a_hole(plain):
    line = GAP + np.linspace([-30, 0], [30, 0], 200)
    model = steered(np.column_stack([line, plain.surfaces(line).tops[2] - 6]), "Shale")

    def change(places):
        return plain.surfaces(places).tops[2] - model.surfaces(places).tops[2]

    assert -1e-9 <= change(GRID).min() < change(GRID).max() <= 6 + 1e-6
    holes = np.array([HOLES[name][:2] for name in DEEP])
    assert max(change(holes + step).max() for step in ([5, 0], [-5, 0], [0, 5], [0, -5])) < 1


def test_many_bounds_are_met_alike_with_a_sparse_matrix(monkeypatch):
    def tops():
        return steered(GAP + (GRID - 200) / 10, "Shale", outcrop=True).surfaces(GRID).tops

    dense = tops()
    monkeypatch.setattr(bends, "_MOST_DENSE", 0)
    np.testing.assert_allclose(tops(), dense, atol=1e-4)
    assert dense[2].max() == pytest.approx(50)


@pytest.mark.parametrize(("deeper", "least", "most"), [(0.03, 0.4, 0.95), (1.0, -0.1, 0.2)])
def test_a_doubtful_log_is_followed_as_far_as_it_is_credible(deeper, least, most):
    x, y, log = HOLES[DEEP[1]]
    holes = HOLES | {DEEP[1]: (x, y, [(base * (1 + deeper), unit) for base, unit in log])}
    marks = np.where(arrays(holes, 2)[2]["groups"] == DEEP[1], 0.4, 1)
    others = {name: own for name, own in HOLES.items() if name != DEEP[1]}
    without, sure, doubtful = (
        fitted(Layers(order=ORDER), own, 2, **more).surfaces([[x, y]]).tops[2, 0]
        for own, more in ((others, {}), (holes, {}), (holes, {"confidence": marks}))
    )
    assert least < (doubtful - without) / (sure - without) < most
