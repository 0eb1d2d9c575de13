"""What scikit-learn asks of an estimator. Catfield itself neither needs nor calls these hooks."""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import Any

import numpy as np

from .classes import cut
from .samples import Samples


class ScikitLearnHooks:
    """The part of ``Estimator`` that lets scikit-learn's tools take it for a classifier."""

    _estimator_type = "classifier"  # what releases before 1.6 read in place of the tags
    _cloned_by_scikit_learn = False

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import ClassifierTags, Tags, TargetTags

        return Tags(
            estimator_type="classifier",
            target_tags=TargetTags(required=True),
            classifier_tags=ClassifierTags(),
        )

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "centre_")

    def __sklearn_clone__(self: Any) -> Any:
        """Return an unfitted copy whose samples will go through ``with_sorted_classes``."""
        other = type(self)(**copy.deepcopy(self.get_params()))
        other._cloned_by_scikit_learn = True
        return other

    @property
    def n_features_in_(self: Any) -> int:
        """The number of coordinates that the fitted method takes."""
        return len(self.centre_)


def with_sorted_classes(samples: Samples, labels: Any) -> Samples:
    """Return the samples with their classes as scikit-learn expects: ``np.unique(labels)``.

    Catfield puts "unit 9" before "unit 10", and scikit-learn's scores would take the columns of
    probabilities the other way round without a word. Classes that are cut from numbers keep their
    names, unless each holds exactly one distinct number, which then stands for it.

    >>> labels = ["unit 9", "unit 10"]
    >>> with_sorted_classes(Samples.from_arrays([[0, 0], [1, 0]], labels), labels).classes.tolist()
    ['unit 10', 'unit 9']
    """
    if samples.values is None:
        order = np.argsort(samples.classes)
        indicators = samples.indicators.take(order, axis=1)
        return replace(samples, classes=samples.classes[order], indicators=indicators)
    numbers = np.unique(labels)
    intervals = cut(numbers.astype(np.float64), samples.breaks)[1]
    one_in_each = np.array_equal(intervals, np.arange(len(samples.classes)))
    return replace(samples, classes=numbers) if one_in_each else samples
