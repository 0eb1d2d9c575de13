"""Reading how sure each sample is, from numbers or from the usual words."""

from __future__ import annotations

import numpy as np

from ...core.base.arrays import Floats, Integers
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.summary import counted, listed
from ...core.labels import NUMBER, clean_label
from .inputs import Records

_WORDS = {
    1.0: "sure, certain, definite, high, good, outcrop, in situ, observed, yes, true, "
    "confident, accurate",
    0.7: "probable, likely, medium, moderate, fair, subcrop, approximate",
    0.4: "doubtful, uncertain, possible, low, poor, float, inferred, no, false, ?, "
    "questionable, queried, unsure, concealed",
}
_UNSTATED = ("unspecified", "not specified", "not stated", "not recorded", "n/a", "na")
_MEANINGS = {word: value for value, words in _WORDS.items() for word in words.split(", ")}
_HIGHEST_RATING = 10


def read_confidence(records: Records, rows: Integers, feedback: Feedback) -> Floats | None:
    """Return the confidence of these ``rows (n,)``, from 0 to 1, if there is a field for it."""
    if records.confidence is None:
        return None
    values = (records.confidence[row] for row in rows.tolist())
    labels = [str(value) if isinstance(value, bool) else clean_label(value) for value in values]
    labels = [None if label and label.casefold() in _UNSTATED else label for label in labels]
    numbers: dict[str | None, float] = {}
    stated: dict[str | None, float] = {None: 1.0}
    for label in dict.fromkeys(filter(None, labels)):
        text = label.casefold().replace(",", ".")
        number = text.removesuffix("%").strip()
        if text in _MEANINGS:
            stated[label] = _MEANINGS[text]
        elif not NUMBER.fullmatch(number) or not 0 <= float(number) <= 100:
            feature = records.ids[rows[labels.index(label)]]
            raise CatfieldError(
                f"Feature {feature} has “{label}” in `CONFIDENCE_FIELD`. "
                f"Give a number from 0 to 1, a percentage, or one of: {listed([*_MEANINGS], 40)}."
            )
        elif number != text:
            stated[label] = float(number) / 100
        else:
            numbers[label] = float(number)
    large = [row for row, label in enumerate(labels) if numbers.get(label, 0) > 1]
    small = [numbers[label] for label in labels if numbers.get(label, np.inf) <= 1]
    if len(small) > len(large) > 0 and any(map(_is_no_rating, numbers.values())):
        raise CatfieldError(
            f"Feature {records.ids[rows[large[0]]]} has “{labels[large[0]]}” in "
            "`CONFIDENCE_FIELD`, where most have a number from 0 to 1. Put all on one scale."
        )
    full = _full_confidence(max(numbers.values(), default=1.0), feedback)
    stated |= {label: number / full for label, number in numbers.items()}
    confidence = np.array([stated[label] for label in labels])
    if blank := labels.count(None):
        feedback.info(
            f"`CONFIDENCE_FIELD` is blank or unspecified for {counted(blank, 'sample')}, taken as "
            "sure."
        )
    doubtful, void = int((confidence < 1).sum()), int((confidence == 0).sum())
    feedback.info(f"Doubtful: {counted(doubtful, 'sample')} of {len(labels):,}.")
    if void:
        feedback.warn(f"With a confidence of 0, {counted(void, 'sample')} will hardly count.")
    return confidence


def _is_no_rating(number: float) -> bool:
    return 0 < number < 1 or number > _HIGHEST_RATING


def _full_confidence(greatest: float, feedback: Feedback) -> float:
    """Return the number that stands for a sure sample."""
    if greatest > _HIGHEST_RATING:
        feedback.info("`CONFIDENCE_FIELD` is taken as percentages.")
        return 100.0
    if greatest > 1:
        feedback.warn(
            f"`CONFIDENCE_FIELD` is taken as a rating in which {greatest:g} is sure. If 1 is the "
            "best, make a field that runs from 0 to 1, and give that."
        )
    return max(greatest, 1.0)
