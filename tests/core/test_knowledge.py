"""What a method accepts, and what it and a fold are given of the user's knowledge."""

from dataclasses import replace

import numpy as np
import pytest

from catfield.core import Auto, CatfieldError, Multiquadric, NearestNeighbour
from catfield.core.samples import Samples

COORDS = np.random.default_rng(0).uniform(0, 100, (30, 2))
LABELS = np.where(COORDS[:, 0] < 50, "a", "b")
FAULTS, BEDDING = [[[50, -10], [50, 110]]], [[20, 20, 0, 30], [80, 70, 10, 40]]
KNOWN = Samples.from_arrays(COORDS, LABELS).with_structures(FAULTS, BEDDING)


def test_a_fold_knows_the_faults_and_the_bedding():
    fold = KNOWN.take(np.arange(10))
    assert fold.faults is KNOWN.faults is not None
    assert fold.bedding is KNOWN.bedding is not None


def test_a_method_is_given_only_what_it_accepts():
    class Spy(NearestNeighbour):
        def _fit(self, samples, feedback):
            self.seen = samples.knowledge

    seen = Spy().fit_samples(KNOWN).seen
    assert seen.faults is not None and seen.bedding is None
    assert Spy().fit_samples(replace(KNOWN, knowledge=seen.only([]))).seen.faults is None


def test_the_released_flags_can_be_read_and_set():
    class Own(NearestNeighbour):
        uses_covariates = True
        uses_faults = False

    assert Own.accepts == {"covariates"} and NearestNeighbour.accepts == {"faults"}
    assert Own().fit(COORDS, LABELS, COORDS).covariate_count_ == 2
    assert Auto.uses_bedding and Auto().uses_ground and not Multiquadric.uses_faults


@pytest.mark.parametrize(
    ("check", "given", "nothing", "cause"),
    [
        ("check_covariates", [2], [0], "does not use covariates"),
        ("check_confidence", [True], [False], "takes every sample as sure"),
        ("check_structures", [True, False], [False, False], "does not use faults"),
        ("check_structures", [False, True], [False, False], "does not use bedding"),
    ],
)
def test_the_released_checks_refuse_as_before(check, given, nothing, cause):
    getattr(Auto(), check)(*given)
    getattr(Multiquadric(), check)(*nothing)
    with pytest.raises(CatfieldError, match=f"Multiquadric {cause}"):
        getattr(Multiquadric(), check)(*given)
