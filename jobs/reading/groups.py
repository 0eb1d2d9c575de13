"""Merging classes: by a table of groups, by gathering the rare ones, or as a finished map did."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...core.base.checks import require_count
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.summary import counted, listed
from ...core.classes import cut as cut_numbers
from ...core.labels import NUMBER, Matcher, clean_label, in_order, is_integer
from ..storage.rasters.legend import Legend
from .group_table import GroupTable, LabelFinder
from .inputs import Records
from .labels import code_names, value_counts
from .map_options import MapOptions

OTHER = "Other"
"""The class into which the rare ones are gathered."""

_MOST_NAMED = 40


def merge_classes(
    records: Records, options: MapOptions, feedback: Feedback, *, cut: bool = False
) -> Records:
    """Return the records with ``options.groups`` applied, and then ``options.gather_rare``."""
    if options.groups is None and not options.gather_rare:
        return records
    if cut or options.breaks is not None:
        raise CatfieldError(
            "`GROUPS` and `GATHER_RARE` merge classes, but the field is being cut into classes at "
            "`BREAKS`. Set fewer breaks in their place."
        )
    if options.groups is not None:
        records = _grouped(records, options.groups, options.merge_case, feedback)
    if options.gather_rare:
        require_count("GATHER_RARE", options.gather_rare, 0)
        records = _gathered(records, options.gather_rare, options.merge_case, feedback)
    return records


def merged_as_styled(
    records: Records, categories: Sequence[Sequence[object]], feedback: Feedback
) -> Records:
    """Return the records with one class for each of the style's ``categories`` of several values.

    It takes the category's colour and name. Integer codes keep the first of them.
    """
    new: dict[str, str] = {}
    colours = dict(records.colours)
    for values in categories:
        labels = [label for label in map(_label, values) if label is not None]
        if len(labels) > 1:
            name = records.names.get(values[0]) or ", ".join(labels)
            merged = labels[0] if all(map(is_integer, labels)) else name
            new |= dict.fromkeys(labels, merged)
            colours[merged] = records.colours[values[0]]
            feedback.info(
                f"Merged as in the layer's style, into {name}: {listed(labels, _MOST_NAMED)}."
            )
    if not new:
        return records
    to = {v: new.get(_label(v) or "", v) for v in value_counts(records.labels, records.field_name)}
    merged_labels = list(map(to.get, records.labels))
    return replace(
        records, labels=merged_labels, colours=colours, merged=_then(records.merged, new)
    )


def merged_as_mapped(
    records: Records, legend: Legend, mapped_field: str, feedback: Feedback
) -> Records:
    """Return the records with each label as the class that it became in a map of ``legend``.

    A label that the map does not know stays. So do those of another field that has the map's own
    classes already, as a class may be named like a label that went into another.
    """
    names = _names(records)
    if records.field_name != mapped_field and set(names.values()) <= set(legend.labels):
        return records
    origin, class_of = legend.origin, dict(zip(legend.codes, legend.labels))
    known = {label: label for label in legend.labels}
    known |= {label: class_of[code] for label, code in origin.members.items() if code in class_of}
    if origin.breaks:
        amounts = list(filter(NUMBER.fullmatch, names))
        intervals, within = cut_numbers(np.array(amounts, float), origin.breaks)
        known |= zip(amounts, intervals[within].tolist())
    loosely = Matcher(known if origin.any_case else {})
    classes = {
        label: known.get(name) or known.get(label) or loosely.get(name) or name
        for label, name in names.items()
    }
    changed = [f"{names[label]} as {own}" for label, own in classes.items() if own != names[label]]
    if not changed:
        return records
    feedback.info(f"Read {records.field_name} as when the map was made: {listed(changed, 12)}.")
    return _relabelled(records, classes)


def labels_as_mapped(records: Records, legend: Legend, feedback: Feedback) -> list[str | None]:
    """Return the class of each row of a layer that goes with a map's samples, or None if blank.

    It may be spelt as the samples spelt it, or as the legend does, in any case.
    """
    records = merged_as_mapped(records, legend, records.field_name, feedback)
    class_of = dict(zip(legend.codes, legend.labels))
    members = {label: class_of[code] for label, code in legend.origin.members.items()}
    known = Matcher(dict(zip(legend.labels, legend.labels)), members)
    classes = {label: known.get(name) or name for label, name in _names(records).items()}
    return [classes.get(_label(value) or "") for value in records.labels]


def _grouped(records: Records, table: GroupTable, merge_case: bool, feedback: Feedback) -> Records:
    names = {label: label for label in records.other_labels} | _names(records)
    finder = LabelFinder(names, merge_case)
    groups, unused = table.groups(finder, records.field_name, feedback)
    members = defaultdict(list)
    for label in in_order(groups):
        members[groups[label]].append(names[label])
    said = [f"{group}: {listed(members[group], _MOST_NAMED)}" for group in in_order(members)]
    title = f"Merged {counted(len(groups), 'label')} into {counted(len(members), 'group')}."
    feedback.info("\n  ".join([title, *said]))

    targets = {*members, *unused.values()}
    left = [name for label, name in names.items() if label not in groups and name not in targets]
    if left:
        feedback.warn(
            f"{table.name} gives no group to these labels, kept as they are: "
            f"{listed(left, _MOST_NAMED)}."
        )
    if unused:
        # Beside a label that was left over, a row that matches nothing may be its misspelling.
        tell = feedback.warn if left else feedback.info
        cure = " Check the spelling." if left else ""
        if left and not merge_case and {*map(str.casefold, left)} & {*map(str.casefold, unused)}:
            cure = " Some differ only in case: turn on `MERGE_CASE`."
        named = listed(list(unused), _MOST_NAMED)
        tell(f"No point has these labels of {table.name}: {named}.{cure}")
    spare = {label: group for label, group in unused.items() if group}
    return _relabelled(records, spare | names | groups)


def _gathered(records: Records, fewest: int, merge_case: bool, feedback: Feedback) -> Records:
    names, fold = _names(records), str.casefold if merge_case else str
    totals: Counter[str] = Counter()
    for value, count in value_counts(records.labels, records.field_name).items():
        if (label := _label(value)) is not None:
            totals[fold(names[label])] += count
    rare = [label for label, name in names.items() if totals[fold(name)] < fewest]
    if rare and len(rare) == len(names):
        raise CatfieldError(
            f"`GATHER_RARE` is {fewest:,}, but the commonest class in {records.field_name} has "
            f"{counted(max(totals.values()), 'sample')}. Lower it, or choose another field."
        )
    if len({fold(names[label]) for label in rare} | ({fold(OTHER)} & set(totals))) < 2:
        feedback.info(f"No two classes have fewer than {fewest:,} samples, so none were gathered.")
        return records
    said = listed([f"{names[own]} ({totals[fold(names[own])]:,})" for own in rare], _MOST_NAMED)
    feedback.info(f"Gathered into {OTHER}, with fewer than {fewest:,} samples each: {said}.")
    return _relabelled(records, names | dict.fromkeys(rare, OTHER))


def _label(value: object) -> str | None:
    """Return a value's label, with whole numbers alike whether stored as 3 or as "3.0"."""
    label = clean_label(value)
    return label and re.sub(r"^(-?\d+)\.0*$", r"\1", label)


def _names(records: Records) -> dict[str, str]:
    """Return each label, in order, with its name: its own text, unless it is a code with one."""
    values: Collection[object] = value_counts(records.labels, records.field_name)
    labels = in_order({label for label in map(_label, values) if label is not None})
    return dict(zip(labels, code_names(labels, records.names)))


def _relabelled(records: Records, classes: Mapping[str, str]) -> Records:
    """Give each label its new class. A class keeps the layer's colour if it keeps its name."""
    names = _names(records)
    values = value_counts(records.labels, records.field_name)
    new = {value: classes.get(_label(value) or "") for value in values}
    coloured = ((_label(value) or "", colour) for value, colour in records.colours.items())
    colours: dict[object, str] = {
        names[label]: colour
        for label, colour in coloured
        if label in names and classes[label] == names[label]
    }
    labels = list(map(new.get, records.labels))
    merged = _then(records.merged, {names[label]: classes[label] for label in names} | {**classes})
    return replace(records, labels=labels, colours=colours, names={}, merged=merged)


def _then(first: Mapping[str, str], second: Mapping[str, str]) -> dict[str, str]:
    """Return what each label becomes by two mergers in turn.

    >>> _then({"CL": "Clay"}, {"Clay": "Other"})
    {'Clay': 'Other', 'CL': 'Other'}
    """
    return {**second, **{label: second.get(own, own) for label, own in first.items()}}
