"""The mesh against its plain twin: the method evaluated at every point."""

import numpy as np
from surveys import banded

from catfield.core import Auto, Faults

SURVEY = banded()


def with_and_without(model, points):
    fold = model.refit(model.prepare(SURVEY.coords, SURVEY.labels))  # a fold has no mesh
    return model.predict_proba(points), fold.predict_proba(points)


def test_the_mesh_changes_little_near_the_samples_and_far_from_them():
    model = Auto().fit(SURVEY.coords, SURVEY.labels)
    for points in (SURVEY.points, SURVEY.coords + 0.01, 5 * SURVEY.points, 1e4 * SURVEY.points):
        meshed, exact = with_and_without(model, points)
        assert np.abs(meshed - exact).mean() < 0.01
        assert np.mean(meshed.argmax(axis=1) == exact.argmax(axis=1)) > 0.97


def test_the_cost_follows_the_samples_and_not_the_points(monkeypatch):
    model, counts = Auto().fit(SURVEY.coords, SURVEY.labels), []
    mixture = model.model_
    evaluate = mixture._by_position
    monkeypatch.setattr(
        mixture,
        "_by_position",
        lambda at, relief: counts.append(len(at)) or evaluate(at, relief),
    )
    model.predict_proba(np.random.default_rng(0).uniform(40, 50, (60_000, 2)))
    assert 0 < sum(counts) < 1000


def test_the_forest_leaves_no_steps():
    line = np.column_stack([np.linspace(-100, 200, 30_000), np.full(30_000, 50)])
    meshed, exact = with_and_without(Auto().fit(SURVEY.coords, SURVEY.labels), line)
    assert np.abs(np.diff(meshed, axis=0)).max() < np.abs(np.diff(exact, axis=0)).max() / 10


def test_a_barrier_stays_sharp():
    labels = np.where(SURVEY.coords[:, 0] < 37 + 0.3 * SURVEY.coords[:, 1], "west", "east")
    fault = Faults([[[7, -100], [97, 200]]], barrier=True)
    model = Auto().fit(SURVEY.coords, labels, faults=fault)
    y = np.linspace(0, 100, 500)
    for side, name in (-1, "west"), (1, "east"):
        for apart in (0.01, 0.3, 1):
            points = np.column_stack([37 + 0.3 * y + side * apart, y])
            assert model.predict_proba(points)[:, model.classes_ == name].min() > 0.9
