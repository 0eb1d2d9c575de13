"""Cross-validation says what the map will score, and never lets a test see itself."""

import threading

import numpy as np
import pytest
from scipy.spatial import cKDTree
from surveys import banded, layer_cake

from catfield.core import (
    Cancelled,
    CatfieldError,
    Feedback,
    IndicatorKriging,
    Multiquadric,
    NearestNeighbour,
    QuantisedKriging,
    compare,
    cross_validate,
)
from catfield.core.validation.trial import SCHEMES

SURVEY = banded()


def patchwork(rng):
    """A true map of 150 patches on the unit square."""
    tree, classes = cKDTree(rng.random((150, 2))), rng.integers(4, size=150)
    return lambda points: classes[tree.query(points)[1]]


def clusters(rng):
    return (rng.random((40, 1, 2)) + rng.uniform(-0.02, 0.02, (40, 8, 2))).reshape(-1, 2)


def crowded_corner(rng):
    return np.vstack([rng.random((70, 2)), rng.random((250, 2)) * 0.2])


def errors(design, scheme):
    """Stated less true accuracy, and whether the interval held the truth, on 24 maps."""
    results = []
    for seed in range(24):
        rng = np.random.default_rng(seed)
        truth, coords, points = patchwork(rng), design(rng), rng.random((2000, 2))
        true = NearestNeighbour().fit(coords, truth(coords)).score(points, truth(points))
        stated = cross_validate(
            NearestNeighbour(), coords, truth(coords), targets=points, scheme=scheme, threads=1
        )
        results.append((stated.accuracy - true, stated.interval[0] <= true <= stated.interval[1]))
    return np.mean(results, axis=0)


@pytest.mark.parametrize("design", [clusters, crowded_corner])
def test_matched_folds_tell_the_truth_where_random_ones_flatter(design):
    bias, coverage = errors(design, "matched")
    assert abs(bias) < 0.045  # three standard errors
    assert coverage >= 0.8
    assert errors(design, "k-fold")[0] > 0.2


def test_the_tests_lie_as_far_from_their_folds_as_the_map_from_the_samples():
    rng = np.random.default_rng(0)
    coords, points = clusters(rng), rng.random((2000, 2))
    trial = cross_validate(NearestNeighbour(), coords, [1] * 320, targets=points).trial
    places = trial.samples.coords
    distance = np.concatenate(
        [
            cKDTree(np.delete(places, fold.held_out, axis=0)).query(places[fold.tested])[0]
            for fold in trial.folds
        ]
    )
    for share, edge in enumerate(np.quantile(cKDTree(coords).query(points)[0], [0.25, 0.5, 0.75])):
        assert trial.weights[distance < edge].sum() == pytest.approx((share + 1) / 4, abs=0.1)


def test_dense_clusters_are_tested_at_middling_distances_too():
    rng = np.random.default_rng(0)
    coords = (rng.random((100, 1, 2)) + rng.uniform(-0.016, 0.016, (100, 100, 2))).reshape(-1, 2)
    trial = cross_validate(NearestNeighbour(), coords, np.zeros(10_000)).trial
    low, high = np.quantile(trial.map_distance, [0.2, 0.8])
    middling = (trial.distance > low) & (trial.distance < high)
    assert trial.weights[middling].sum() == pytest.approx(0.6, abs=0.1)


def test_leave_one_out_is_the_plain_loop():
    coords, labels = SURVEY.coords[:40], SURVEY.labels[:40]
    right = [
        Multiquadric().fit(np.delete(coords, i, 0), np.delete(labels, i)).predict(coords[[i]])[0]
        == labels[i]
        for i in range(40)
    ]
    stated = cross_validate(Multiquadric(), coords, labels, scheme="leave-one-out")
    assert stated.accuracy == pytest.approx(np.mean(right))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_group_is_never_split(scheme):
    # Each group has a class of its own, which only a leak could predict.
    groups = np.arange(120) % 12
    stated = cross_validate(NearestNeighbour(), SURVEY.coords, groups, groups=groups, scheme=scheme)
    assert stated.accuracy == 0


@pytest.mark.parametrize("scheme", SCHEMES)
def test_in_3d_whole_boreholes_are_left_out(scheme):
    coords = layer_cake(12).coords
    method, holes = NearestNeighbour(vertical_ratio=0.1), np.arange(240) // 20
    assert cross_validate(method, coords, holes, scheme=scheme).accuracy == 0


def test_in_3d_the_stated_accuracy_is_that_of_the_mapped_levels():
    cake, method = layer_cake(), NearestNeighbour(vertical_ratio=0.1)
    noise = np.random.default_rng(0).choice(list("wxyz"), len(cake.labels))
    labels = np.where(cake.coords[:, 2] < 20, noise, cake.labels)
    upper, lower = cake.points[:, 2] > 24, cake.points[:, 2] < 16
    true = method.fit(cake.coords, labels).score(cake.points[upper], cake.truth[upper])
    stated = cross_validate(method, cake.coords, labels, targets=cake.points[upper])
    assert stated.accuracy == pytest.approx(true, abs=0.05)
    assert cross_validate(method, cake.coords, labels, targets=cake.points[lower]).accuracy < 0.35


def test_classes_that_share_a_location_share_its_test():
    coords, labels = [[0, 0], [1, 0], [1, 0], [5, 0]], ["a", "a", "b", "b"]
    stated = cross_validate(NearestNeighbour(), coords, labels, scheme="leave-one-out")
    assert stated.accuracy == pytest.approx((1 + 0.5 + 0) / 3)
    assert stated.brier == pytest.approx((0.5 + 1 + 0.5) / 3)


def test_neither_threads_nor_row_order_change_the_result():
    method, order = Multiquadric(), np.random.default_rng(0).permutation(120)
    one = cross_validate(method, SURVEY.coords, SURVEY.labels, threads=1)
    other = cross_validate(method, SURVEY.coords[order], SURVEY.labels[order], threads=3)
    np.testing.assert_array_equal(one.confusion, other.confusion)
    assert not hasattr(method, "classes_")


@pytest.mark.parametrize(
    ("coords", "targets"),
    [
        ([[0, 0], [1, 1]], None),
        ([[0, 0], [1, 0], [2, 0]], None),
        ([[0, 0], [0, 1e-9], [1, 0], [1, 1e-9], [9, 9]], None),
        (SURVEY.coords, SURVEY.coords),
        (SURVEY.coords, [[50, 50]]),
        (SURVEY.coords, SURVEY.points + 1e6),
        ([[0, 0, 0], [0, 0, 1], [1, 0, 0], [1, 0, 1]], [[0.5, 0, 99]]),
    ],
)
def test_awkward_layouts_still_give_a_figure(coords, targets):
    labels = np.arange(len(coords)) % 2
    stated = cross_validate(NearestNeighbour(), coords, labels, targets=targets)
    assert 0 <= stated.interval[0] <= stated.accuracy + 1e-9
    assert stated.accuracy - 1e-9 <= stated.interval[1] <= 1


def test_rings_around_one_centre_are_told_apart():
    ring = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    groups = [0] * 4 + [1] * 4
    stated = cross_validate(NearestNeighbour(), np.vstack([ring, 2 * ring]), groups, groups=groups)
    assert stated.accuracy == 0


def test_many_samples_need_few_folds_and_tests():
    rng = np.random.default_rng(0)
    truth, coords, points = patchwork(rng), rng.random((150_000, 2)), rng.random((20_000, 2))
    stated = cross_validate(NearestNeighbour(), coords, truth(coords))
    true = NearestNeighbour().fit(coords, truth(coords)).score(points, truth(points))
    assert len(stated.trial.folds) <= 2
    assert stated.accuracy == pytest.approx(true, abs=0.006)


def test_drawing_a_subset_of_the_tests_keeps_the_figure():
    rng = np.random.default_rng(0)
    coords = rng.random((70_000, 2))
    labels = np.where(coords[:, 0] < 0.5, 0, rng.integers(1, 3, 70_000))
    stated = cross_validate(NearestNeighbour(), coords, labels, scheme="k-fold", folds=2)
    assert len(stated.right) < 52_000
    assert stated.accuracy == pytest.approx(0.75, abs=0.01)


def test_progress_rises_to_the_end():
    class Watching(Feedback):
        progress = staticmethod((seen := []).append)

    cross_validate(NearestNeighbour(), SURVEY.coords, SURVEY.labels, feedback=Watching())
    assert Watching.seen == sorted(Watching.seen)
    assert Watching.seen[-1] == pytest.approx(1)


def test_cancelling_reaches_a_fold_that_is_under_way():
    started, stopped = threading.Event(), threading.Event()

    class Endless(NearestNeighbour):
        def _refit(self, samples, feedback):
            started.set()
            try:
                while not stopped.wait(0.01):
                    feedback.step()
            finally:
                stopped.set()

    class Impatient(Feedback):
        cancelled = staticmethod(started.is_set)

    with pytest.raises(Cancelled):
        cross_validate(Endless(), SURVEY.coords, SURVEY.labels, feedback=Impatient())
    assert stopped.wait(10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scheme": "spatial"}, "Choose one of"),
        ({"scheme": "by-group"}, "needs groups"),
        ({"groups": [1] * 120}, "none can be left out"),
        ({"folds": 1}, "number of folds"),
        ({"targets": np.zeros((5, 3))}, "2 coordinates"),
        ({"targets": np.zeros((0, 2))}, "at least one"),
        ({"covariates": np.zeros(120)}, "does not use covariates"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(CatfieldError, match=message):
        cross_validate(NearestNeighbour(), SURVEY.coords, SURVEY.labels, **options)


def test_compare_ranks_and_tells_a_real_gap_from_noise():
    blind = NearestNeighbour(ratio=1e-4)  # sees only x, and the bands change with y
    methods = [blind, NearestNeighbour(), Multiquadric()]
    *good, bad = compare(methods, SURVEY.coords, SURVEY.labels, targets=SURVEY.points)
    assert (bad.name, bad.within_noise) == ("NearestNeighbour(ratio=0.0001)", False)
    assert [standing.within_noise for standing in good] == [True, True]
    alone = cross_validate(blind, SURVEY.coords, SURVEY.labels, targets=SURVEY.points)
    assert bad.validation.accuracy == alone.accuracy
    assert bad.behind == pytest.approx(good[0].validation.accuracy - alone.accuracy)


def test_compare_leaves_out_a_method_that_refuses_and_says_so(caplog):
    methods = [QuantisedKriging(), IndicatorKriging(range=50, nugget=0, partial_sill=1)]
    assert len(compare(methods, SURVEY.coords, SURVEY.labels, folds=2)) == 1
    assert "Quantised kriging is left out" in caplog.text
    assert len(compare(methods, SURVEY.coords, SURVEY.coords[:, 1], breaks=[50], folds=2)) == 2
    with pytest.raises(CatfieldError, match="needs measured numbers"):
        compare(methods[:1], SURVEY.coords, SURVEY.labels)
    with pytest.raises(CatfieldError, match="no methods"):
        compare([], SURVEY.coords, SURVEY.labels)
