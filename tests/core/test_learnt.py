"""A fit that keeps what an earlier one learnt."""

import numpy as np
import pytest
from surveys import banded, layer_cake

from catfield.core import Auto, CatfieldError, Learnt
from catfield.core.samples import Samples


def noisy(count):
    survey = banded(count)
    wrong = np.random.default_rng(1).random(count) < 0.15
    return survey.coords, np.where(wrong, "sand", survey.labels), survey.points


def kept(model):
    return Learnt.from_json(model.learnt_.to_json())


@pytest.mark.parametrize("survey", [banded(200), layer_cake(12)], ids=["map", "model"])
def test_the_same_samples_give_the_same_fit_and_the_same_record(survey):
    columns = np.column_stack([survey.labels == survey.labels[0], survey.coords[:, 0] // 40])
    samples = Samples.from_arrays(survey.coords, survey.labels, columns, categorical=[1])
    first = Auto().fit_samples(samples)
    second = Auto().fit_samples(samples, known=kept(first))
    assert second.kept_ and second.learnt_.to_json() == first.learnt_.to_json()
    found = (each.predict_proba(survey.coords + 1, columns) for each in (first, second))
    np.testing.assert_array_equal(*found)


@pytest.mark.parametrize("count", [100, 160, 400])  # in one box, in one that is full, in several
@pytest.mark.parametrize("step", [1, -1], ids=["added", "removed"])
def test_a_sample_changes_little_far_from_itself(count, step):
    coords, labels, points = noisy(count + 1)
    before, after = [Samples.from_arrays(coords[k:], labels[k:]) for k in (1, 0)][::step]
    first = Auto().fit_samples(before)
    far = points[np.hypot(*(points - coords[0]).T) > 30]
    keeping, afresh = (
        np.abs(Auto().fit_samples(after, known=known).predict_proba(far) - first.predict_proba(far))
        for known in (kept(first), None)
    )
    assert keeping.mean() < afresh.mean() / 3


def test_a_fold_keeps_no_weight_that_its_tests_had_a_say_in():
    coords, labels, points = noisy(80)
    samples = Samples.from_arrays(coords, labels)
    model = Auto().fit_samples(samples)
    record = model.learnt_._values["fit"]["map"]["position"]
    before = model.refit(samples.take(np.arange(60))).predict_proba(points)
    record["weight of the forest"], record["calibration"]["power"] = 1.0, 9.0
    np.testing.assert_array_equal(
        model.refit(samples.take(np.arange(60))).predict_proba(points), before
    )
    assert Auto().fit_samples(samples, known=model.learnt_).model_.rows()[-1][1] == 1


def test_settings_are_not_kept_once_there_are_faults():
    samples = Samples.from_arrays(*noisy(40)[:2])
    faulted = samples.with_structures([[[50, -10], [50, 110]]])
    assert not Auto().fit_samples(faulted, known=Auto().fit_samples(samples).learnt_).kept_


@pytest.mark.parametrize("edit", [("0.5", "0.6"), ('"format": 1', '"format": 2'), ("{", "")])
def test_a_record_that_is_damaged_or_newer_is_refused(edit):
    learnt = Learnt()
    learnt.keep("weight", 0.5)
    with pytest.raises(CatfieldError, match="Learn afresh"):
        Learnt.from_json(learnt.to_json().replace(*edit))
