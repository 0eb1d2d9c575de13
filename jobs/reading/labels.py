"""Turning a field's values, as people store them, into clean class labels or numbers."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from ...core.base.arrays import Floats
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.limits import MAX_CLASSES
from ...core.base.summary import counted, listed
from ...core.classes import checked_breaks
from ...core.labels import NUMBER, clean_label, in_order, is_integer
from .twins import warn_of_slips


def class_labels(
    values: Sequence[object], field: str, merge_case: bool, feedback: Feedback
) -> dict[object, str | None]:
    """Return the label of each distinct value, or refuse a field that does not hold classes."""
    counts = value_counts(values, field)
    if len(counts) > 20 * MAX_CLASSES:
        raise _not_classes(field, len(counts), len(values))
    label_of = {value: clean_label(value) for value in counts}
    labels = {label for label in label_of.values() if label is not None}
    if all(map(is_integer, labels)):
        label_of = {v: label and str(int(label.split(".")[0])) for v, label in label_of.items()}
    tidied = sum(
        n for v, n in counts.items() if isinstance(v, str) and label_of[v] not in (v, None)
    )
    if tidied:
        feedback.info(f"Tidied the blanks, accents or digits of {counted(tidied, 'label')}.")
    totals: Counter[str] = Counter()
    for value, label in label_of.items():
        if label is not None:
            totals[label] += counts[value]
    _refuse_measurements(field, totals)
    merged = _case_twins(totals, merge_case, feedback)
    for label, commonest in merged.items():
        if label != commonest:
            totals[commonest] += totals.pop(label)
    warn_of_slips(totals, feedback)
    return {value: label and merged.get(label, label) for value, label in label_of.items()}


def value_counts(values: Sequence[object], field: str) -> Counter[object]:
    """Count each distinct value of a field, apart from NaN."""
    try:
        counts = Counter(values)
    except TypeError as error:
        raise CatfieldError(
            f"The field {field} holds lists or objects. Choose a field with one class per point."
        ) from error
    return Counter({value: count for value, count in counts.items() if value == value})


def code_names(labels: Sequence[str], names: Mapping[object, str]) -> list[str]:
    """Return a distinct name for each label, if all are integer codes and ``names`` has some.

    >>> code_names(["1", "2", "3", "4"], {1: "clay", "2": "sand", 3.0: "sand"})
    ['clay', 'sand (2)', 'sand (3)', '4']
    """
    if not all(map(is_integer, labels)):
        return list(labels)
    known = {clean_label(code): clean_label(name) for code, name in names.items()}
    named = [known.get(label) or label for label in labels]
    named = [label if NUMBER.fullmatch(name) else name for label, name in zip(labels, named)]
    counts = Counter(named)
    return [f"{name} ({label})" if counts[name] > 1 else name for label, name in zip(labels, named)]


def numbers(values: Sequence[object], ids: Sequence[object], what: str) -> Floats:
    """Return values ``(n,)`` as floats, NaN where missing. ``what`` says why they are needed."""
    if all(kind in (int, float, bool, type(None)) for kind in set(map(type, values))):
        return np.array(values, dtype=np.float64)
    result = np.full(len(values), np.nan)
    for row, label in enumerate(map(clean_label, values)):
        if label is not None and not NUMBER.fullmatch(label):
            raise CatfieldError(
                f"{what} needs numbers, but feature {ids[row]} has “{label}”. Choose a numeric "
                "field, or correct the value; the decimal mark is a point."
            )
        result[row] = np.nan if label is None else float(label)
    return result


def parse_breaks(breaks: str | Sequence[float]) -> tuple[float, ...]:
    """Read thresholds. Between semicolons a comma is a decimal mark.

    >>> parse_breaks("0.5, 2 10"), parse_breaks("0,5; 2")
    ((0.5, 2.0, 10.0), (0.5, 2.0))
    """
    if not isinstance(breaks, str):
        return checked_breaks(breaks)
    if re.fullmatch(r"[+-]?[0-9]+,[0-9]+", breaks.strip()):
        raise CatfieldError(
            f"`BREAKS` is “{breaks}”, which could be one number or two. Write "
            f"“{breaks.replace(',', '.')}” for one, or “{breaks.replace(',', ', ')}” for two."
        )
    text = breaks.replace(",", ".") if ";" in breaks else breaks
    parts = re.findall(r"[^\s,;\[\]]+", text)
    return checked_breaks([float(p) for p in parts] if all(map(NUMBER.fullmatch, parts)) else parts)


def _refuse_measurements(field: str, totals: Counter[str]) -> None:
    """Classes repeat. Refuse values that hardly do; fractions sooner than codes or names."""
    distinct, count = len(totals), sum(totals.values())
    numeric = all(map(NUMBER.fullmatch, totals))
    fractions = numeric and not all(float(label).is_integer() for label in totals)
    if (
        distinct > MAX_CLASSES
        or (distinct >= (8 if fractions else 20) and distinct > 0.8 * count)
        or (numeric and distinct > 50 and distinct > 0.4 * count)
        or (fractions and (distinct > 100 or distinct > max(20, 0.2 * count)))
    ):
        raise _not_classes(field, distinct, count)


def _not_classes(field: str, distinct: int, count: int) -> CatfieldError:
    return CatfieldError(
        f"The field {field} has {distinct:,} different values among {count:,} points, so it looks "
        "like a measurement or an ID and not a class. Choose the class field, or cut the numbers "
        f"into classes with `BREAKS`. The limit is {MAX_CLASSES:,} classes."
    )


def _case_twins(totals: Counter[str], merge: bool, feedback: Feedback) -> dict[str, str]:
    """Find labels that differ only in case; if merging, map each to the commonest spelling."""
    spellings = defaultdict(list)
    for label in in_order(totals):
        spellings[label.casefold()].append(label)
    twins = [group for group in spellings.values() if len(group) > 1]
    named = listed([" / ".join(group) for group in twins], most=20)
    if twins and merge:
        feedback.info(f"Merged labels that differ only in case: {named}.")
        return {label: max(group, key=totals.__getitem__) for group in twins for label in group}
    if twins:
        feedback.warn(
            f"These labels differ only in case and are kept as separate classes: {named}. "
            "If they mean the same, turn on `MERGE_CASE`."
        )
    return {}
