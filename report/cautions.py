"""What a reader should know before trusting a cross-validated figure, and how it was reached."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.base.feedback import Feedback
from ..core.base.summary import cell_text, counted, listed
from ..core.samples import Samples
from ..core.validation.cross import Validation
from ..core.validation.scores import margin
from ..core.validation.trial import Trial, sample_spacing
from ..jobs.reporting import percent

_FEWEST_OF_A_CLASS = 5
_CLUSTERED = 1.5  # the map's distance to a sample over the samples' own; 1 if they are random
_MATCHED = (0.42, 0.58)  # of ``Trial.remoteness``
_MOST_BEYOND_THE_TESTS = 0.1


def logged(concerns: Sequence[str], feedback: Feedback) -> list[str]:
    """Warn of a report's own concerns in the log too, and return them as the log words them."""
    for concern in concerns:
        feedback.warn(concern)
    return [feedback.worded(concern) for concern in concerns]


def rare_classes(samples: Samples) -> list[str]:
    """Warn of classes with too few samples to map, unless an old map has them."""
    counts = np.count_nonzero(samples.indicators, axis=0)
    few = counts < _FEWEST_OF_A_CLASS
    if samples.knowledge.old_map is not None:
        few &= samples.knowledge.old_map.areas == 0
    rare = [f"{label} ({count})" for label, count in zip(samples.classes[few], counts[few])]
    if not rare or len(counts) == 1:
        return []
    return [
        f"Rare classes, with fewer than {_FEWEST_OF_A_CLASS} samples: {listed(rare, 12)}. The map "
        "may miss them. Sample them more, merge them by giving `GROUPS`, or set `GATHER_RARE`."
    ]


def layout(trial: Trial, unit: str) -> list[str]:
    """Warn of clustered samples, and of tests that could not be made as hard as the map."""
    if not len(trial.distance):
        return [
            f"The validation is {trial.scheme}, which counts all samples alike. If they are "
            "clustered, the maps are less accurate than is stated here."
        ]
    warnings = []
    spacing, reach = sample_spacing(trial.samples), float(np.median(trial.map_distance))
    if reach > _CLUSTERED * spacing:
        warnings.append(
            f"The samples are clustered: they are typically {length(spacing, unit)} apart, but "
            f"the map is typically {length(reach, unit)} from the nearest. The stated accuracy "
            "allows for this. New samples help most in the gaps."
        )
    beyond = float(np.mean(trial.map_distance > trial.distance.max()))
    if trial.remoteness < _MATCHED[0] or beyond > _MOST_BEYOND_THE_TESTS:
        warnings.append(
            "Part of the map is farther from the samples than the tests were, so its accuracy "
            "is probably lower than stated. Limit it with `MASK`, `CONVEX_HULL` or "
            "`MAX_DISTANCE`."
        )
    elif trial.remoteness > _MATCHED[1]:
        warnings.append(
            "The samples are evenly spaced, so leaving one out opens a wider gap than any on the "
            "map. The stated accuracy allows for this only roughly, and may be off by more than "
            "its interval. A few samples at random places in between would settle it."
        )
    return warnings


def no_structure(validation: Validation) -> list[str]:
    """Warn of a map that is not clearly better than one that shows only the commonest class."""
    trial, (label, share) = validation.trial, validation.majority
    if len(validation.classes) == 1:
        return []
    is_commonest = trial.samples.indicators[trial.rows, list(validation.classes).index(label)]
    noise = margin(validation.right - is_commonest, trial.weights, trial.blocks)
    if validation.accuracy - share > noise:
        return []
    return [
        "The tests find no clear spatial structure: the map does not clearly beat calling "
        f"everything {label} ({percent(share)}). The classes may change over shorter distances "
        "than the samples resolve. Closer samples or covariates may help, or broader classes by "
        "`GROUPS`."
    ]


def how_tested(trial: Trial, unit: str) -> str:
    """Return a paragraph on the folds, fit to be quoted in a report's methods."""
    samples = trial.samples
    whole = ""
    if samples.groups is not None:
        kind = "boreholes" if samples.dimensions == 3 else "groups"
        if samples.has_outcrops:
            kind = "boreholes and outcrops" if samples.dimensions == 3 else "outcrops"
        whole = f", whole {kind} at a time,"
    tested = len(np.unique(trial.rows))
    which = "All" if tested == len(samples) else f"{tested:,} of the"
    text = (
        f"{which} {len(samples):,} samples were left out{whole} and predicted from the rest, in "
        f"{counted(len(trial.folds), 'fold')}."
    )
    if samples.confidence is not None and np.ptp(samples.confidence):
        text += " Only the surer samples served as tests."
    if not len(trial.distance):
        return f"{text} The scheme was {trial.scheme}."
    order, reach = np.argsort(trial.distance), float(np.median(trial.map_distance))
    typical = trial.distance[order][np.searchsorted(np.cumsum(trial.weights[order]), 0.5)]
    return (
        f"{text} The folds were chosen, and the tests weighted, to be as hard as the map "
        f"(nearest-neighbour distance matching). A typical test was {length(typical, unit)} from "
        "the nearest remaining sample, and a typical cell of the map is "
        f"{length(reach, unit)} from one. The tests take the samples' "
        "own classes as true, and cannot see a class that was never sampled."
    )


def length(distance: float, unit: str = "") -> str:
    """Return a distance to two figures."""
    return f"{cell_text(float(f'{distance:.2g}'))} {unit}".strip()
