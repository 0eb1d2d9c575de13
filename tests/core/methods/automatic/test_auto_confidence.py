"""Doubtful samples pull the automatic method's map, and are not honoured."""

import numpy as np
import pytest
from surveys import banded, layer_cake

from catfield.core import Auto, CatfieldError, IndicatorKriging, cross_validate
from catfield.core.methods.automatic.confidence import fit_power
from catfield.core.samples import Samples

SURVEY = banded()
CLASSES = np.unique(SURVEY.labels)
WRONG = np.arange(len(SURVEY.labels)) % 5 == 0
SPOILT = CLASSES[(np.searchsorted(CLASSES, SURVEY.labels) + WRONG) % 3]
MARKS = np.where(WRONG, 0.5, 1)


def test_marking_the_wrong_labels_wins_back_most_of_the_loss():
    true, spoilt, marked = (
        Auto().fit(SURVEY.coords, labels, confidence=marks).score(SURVEY.points, SURVEY.truth)
        for labels, marks in ((SURVEY.labels, None), (SPOILT, None), (SPOILT, MARKS))
    )
    assert true - spoilt > 0.02
    assert marked - spoilt > (true - spoilt) / 2


def test_a_sample_pulls_the_more_the_surer_it_is_and_only_a_sure_one_is_honoured():
    place, found = SURVEY.points[:1], []
    other = (SURVEY.truth[0] == CLASSES).argmin()
    coords, labels = np.vstack([SURVEY.coords, place]), [*SURVEY.labels, CLASSES[other]]
    for mark in (0, 0.5, 0.9, 1):
        model = Auto().fit(coords, labels, confidence=[*np.ones(len(SURVEY.labels)), mark])
        found.append(model.predict_proba(place)[0, other])
    assert found == sorted(found)
    assert 3 * found[0] < found[2] < 1 == found[3]


def test_the_power_tells_needless_doubt_from_deserved():
    def power(labels):
        samples = Samples.from_arrays(SURVEY.coords, labels, confidence=MARKS)
        return fit_power(samples, samples.coords)

    assert power(SURVEY.labels) < 0.6 < 2 < power(SPOILT)


def test_one_sure_sample_among_very_doubtful_ones_leaves_the_range_as_it_was():
    marks = np.where(np.arange(len(WRONG)) == 0, 1, 0.02)
    plain, marked = (Auto().fit(SURVEY.coords, SURVEY.labels, confidence=c) for c in (None, marks))
    assert marked.kernel_.scale == pytest.approx(plain.kernel_.scale, rel=0.5)


def test_a_doubtful_log_is_overruled_by_its_neighbours():
    coords, labels, _, _ = layer_cake()
    hole = (coords[:, :2] == coords[0, :2]).all(axis=1)
    spoilt = np.where(hole, labels[0], labels)
    model = Auto().fit(coords, spoilt, confidence=np.where(hole, 0.2, 1))
    assert model.score(coords[hole], labels[hole]) > 0.8 > np.mean(spoilt[hole] == labels[hole])


def test_all_sure_is_as_none_given_and_all_doubtful_still_maps():
    plain = Auto().fit(SURVEY.coords, SURVEY.labels).predict_proba(SURVEY.points)
    for mark in (1, 0.5):
        model = Auto().fit(SURVEY.coords, SURVEY.labels, confidence=np.full(len(WRONG), mark))
        np.testing.assert_allclose(model.predict_proba(SURVEY.points), plain, atol=(1 - mark) / 2)
        assert (model.predict_proba(SURVEY.coords).max(axis=1) == 1).all() == (mark == 1)


def test_only_the_surer_samples_judge_the_map():
    trial = cross_validate(Auto(), SURVEY.coords, SPOILT, confidence=MARKS, folds=3).trial
    assert trial.samples.sure[trial.rows].all()
    assert len(trial.rows) > len(WRONG) / 2


def test_classes_at_one_place_share_it_by_their_confidence():
    samples = Samples.from_arrays([[0, 0]] * 3, ["a", "b", "b"], confidence=[0.6, 0.1, 0.2])
    np.testing.assert_allclose(samples.indicators, [[0.75, 0.25]])
    assert samples.confidence.tolist() == [0.6]


@pytest.mark.parametrize("marks", [[1, 2], [1], [1, np.nan], ["high", "low"]])
def test_bad_confidence_is_refused(marks):
    with pytest.raises(CatfieldError, match="from 0 to 1"):
        Auto().fit([[0, 0], [1, 1]], ["a", "b"], confidence=marks)


def test_a_method_that_would_ignore_it_refuses():
    with pytest.raises(CatfieldError, match="takes every sample as sure"):
        IndicatorKriging().fit(SURVEY.coords, SPOILT, confidence=MARKS)
