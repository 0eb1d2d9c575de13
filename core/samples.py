"""The samples as every method sees them: one row per location, in an order of their own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from .base import limits
from .base.arrays import Array, Flags, Floats, Integers
from .base.errors import CatfieldError
from .classes import checked_breaks, cut, encode, widened
from .interpretation import Interpretation
from .knowledge import Knowledge
from .logs import Logs
from .old_map import OldMap
from .pixels import TrainingPixels
from .structures.bedding import Bedding, as_bedding
from .structures.faults import Faults
from .structures.offsets import Offsets
from .walked.contacts import WalkedContacts
from .walked.stations import Stations

_LEAST_CONFIDENCE = 0.001


@dataclass(frozen=True)
class Samples:
    """Distinct locations, sorted by their coordinates so that row order never changes a map.

    Attributes:
        coords: ``(n, d)``, d = 2 or 3.
        classes: ``(K,)`` labels. After ``take``, some may have no sample.
        indicators: ``(n, K)``; rows sum to 1, shared evenly among the classes seen there.
        covariates: ``(n, c)``, NaN where unknown; c may be 0.
        categorical: for each covariate, whether its values are codes and not amounts.
        groups: ``(n,)`` numbers of samples that belong together, such as a borehole, or None.
        values: ``(n,)`` the numbers that ``breaks`` cut into the classes, or None.
        ground: ``(n,)`` the height of the ground above each 3-D sample, NaN where unknown; or None.
        ground_is_estimated: whether the ground is known only at the samples, so that validation
            must withhold a test's ground along with its class.
        group_names: the label that the user gave each number in ``groups``, or None.
        confidence: ``(n,)`` from 0 to 1, which is sure; or None if all are sure.
        knowledge: what else the user knows. See ``with_structures``.
        has_outcrops: whether ``groups`` gathers the samples of lines or polygons. They repeat one
            observation, so a method must not test one of them against the others.
        along: ``(n, 3)`` each 3-D sample's depth along its hole, and those of the top and base of
            its interval, NaN where unknown; or None. See ``logs``.
        pixels: the covariates all over the polygons that 2-D samples came from, or None.
    """

    coords: Floats
    classes: Array
    indicators: Floats
    covariates: Floats
    categorical: tuple[bool, ...] = ()
    groups: Integers | None = None
    values: Floats | None = None
    breaks: tuple[float, ...] = ()
    ground: Floats | None = None
    group_names: Array | None = None
    ground_is_estimated: bool = False
    knowledge: Knowledge = field(default_factory=Knowledge)
    confidence: Floats | None = None
    has_outcrops: bool = False
    along: Floats | None = None
    pixels: TrainingPixels | None = None

    @classmethod
    def from_arrays(
        cls,
        coords: Any,
        labels: Any,
        covariates: Any = None,
        *,
        categorical: Sequence[int] = (),
        groups: Any = None,
        breaks: Sequence[float] | None = None,
        ground: Any = None,
        confidence: Any = None,
        along: Any = None,
    ) -> Samples:
        """Merge rows into locations. ``categorical`` lists columns of the covariates.

        In 3-D, without ``groups``, samples on one vertical line form a group. The classes at one
        location share it by their ``confidence``.

        >>> Samples.from_arrays([[1, 0], [0, 0], [1, 0], [1, 0]], ["a", "a", "b", "b"]).indicators
        array([[1. , 0. ],
               [0.5, 0.5]])
        """
        coords = as_points(coords, "The coordinates")
        count = len(coords)
        if count == 0:
            raise CatfieldError("There are no samples. Give at least one.")
        cuts = () if breaks is None else checked_breaks(breaks)
        values = _as_values(labels) if cuts else None
        classes, codes = encode(labels) if values is None else cut(values, cuts)
        _require_length("labels", codes, count)
        _require_size(count, len(classes))
        covariates = as_covariates(covariates, count)
        ground, names = as_ground(ground, coords), None
        along = _as_along(along, coords)
        if groups is not None:
            names, groups = encode(groups)
            _require_length("groups", groups, count)

        # Every column takes part in the order, so that the first row of a location is always
        # the same one.
        keys = [ground, *covariates.T, groups, codes if values is None else values, *coords.T[::-1]]
        keys = keys if along is None else [*along.T, *keys]
        order = np.lexsort([key for key in keys if key is not None])
        is_first = _starts_run(coords[order])
        first, location = order[is_first], np.cumsum(is_first) - 1
        indicators = np.zeros((len(first), len(classes)))
        if (confidence := _as_confidence(confidence, count)) is None:
            indicators[location, codes[order]] = 1.0
        else:
            np.maximum.at(indicators, (location, codes[order]), confidence[order])
            confidence = indicators.max(axis=1)
        indicators /= indicators.sum(axis=1, keepdims=True)
        if values is not None:
            distinct = is_first | _starts_run(values[order, None])
            total = np.bincount(location[distinct], values[order][distinct])
            values = total / np.bincount(location[distinct])
        if groups is not None:
            groups = groups[first]
        elif coords.shape[1] == 3:
            groups = np.cumsum(_starts_run(coords[first, :2])) - 1
        kinds = _kinds(categorical, covariates.shape[1])
        return cls(
            coords[first],
            classes,
            indicators,
            covariates[first],
            kinds,
            groups,
            values,
            cuts,
            None if ground is None else ground[first],
            names,
            confidence=confidence,
            along=None if along is None else along[first],
        )

    def __len__(self) -> int:
        return len(self.coords)

    @property
    def dimensions(self) -> int:
        """2 or 3."""
        return int(self.coords.shape[1])

    @property
    def faults(self) -> Offsets | None:
        """Those of the ``knowledge``."""
        return self.knowledge.faults

    @property
    def bedding(self) -> Bedding | None:
        """That of the ``knowledge``."""
        return self.knowledge.bedding

    @property
    def codes(self) -> Integers:
        """``(n,)`` each location's class; the first, where several share it."""
        return self.indicators.argmax(axis=1)

    @property
    def sure(self) -> Flags:
        """``(n,)`` flags the samples that are not in doubt."""
        return np.ones(len(self), bool) if self.confidence is None else self.confidence == 1

    @property
    def proportions(self) -> Floats:
        """``(K,)`` each class's share of the locations."""
        return self.indicators.mean(axis=0)

    @property
    def radius(self) -> float:
        """The root mean square horizontal distance from the centre: a length to scale by.

        It is the vertical one for a single borehole, and 1 for a single sample.
        """
        spread = self.coords.var(axis=0) * (np.ptp(self.coords, axis=0) > 0)
        return float(np.sqrt(spread[:2].sum() or spread.sum() or 1.0))

    @property
    def spacing(self) -> float:
        """How far apart the samples would be if spread evenly over a square of their radius."""
        return float(self.radius * 6**0.5 / len(self) ** (1 / self.dimensions))

    @cached_property
    def holes(self) -> Integers:
        """``(n,)`` the groups, numbered from 0 without gaps. Without any, each sample is one."""
        if self.groups is None:
            return np.arange(len(self))
        return np.unique(self.groups, return_inverse=True)[1]

    @cached_property
    def logs(self) -> Logs:
        """The ``holes`` of 3-D samples. Each interval's row is that of its highest sample.

        They are worked out from these samples alone, so a fold has nothing of a held-out hole.
        """
        names = None
        if self.group_names is not None and self.groups is not None:
            names = self.group_names[np.unique(self.groups)]
        return Logs.from_points(self.coords, self.holes, self.along, names)

    def with_structures(self, faults: Any = None, bedding: Any = None) -> Samples:
        """Return the samples with ``faults`` and ``bedding``, which are as for ``fit``."""
        low, high = self.coords[:, :2].min(axis=0), self.coords[:, :2].max(axis=0)
        frame, offsets, beds = ((low + high) / 2, high - low), None, None
        if (given := Faults.of(faults)) is not None:
            given.exempt_among(self.classes)
            offsets = Offsets(given, *frame)
        if bedding is not None and len(rows := as_bedding(bedding)):
            if self.dimensions == 3:
                raise CatfieldError(
                    "Bedding steers a 2-D map, and these samples are 3-D. Leave it out: the dip "
                    "of the beds is learnt from the boreholes."
                )
            beds = Bedding(rows, *frame) if len(self) > 1 else None
        knowledge = replace(
            self.knowledge,
            faults=offsets if offsets is not None and offsets.count else None,
            bedding=beds if beds is not None and beds.count else None,
        )
        return replace(self, knowledge=knowledge)

    def with_old_map(self, old: OldMap | None) -> Samples:
        """Return the samples with an ``old`` map, if any. Both then have the classes of either.

        The order is the map's if it has them all.
        """
        if old is None:
            return self
        if self.dimensions == 3:
            raise CatfieldError("An old map is 2-D, and these samples are 3-D. Give x and y alone.")
        mapped, sampled = old.classes.tolist(), self.classes.tolist()
        if not set(mapped) & set(sampled):
            raise CatfieldError(
                f"The old map and the samples share no class. It has labels such as {mapped[0]!r}, "
                f"and they have such as {sampled[0]!r}. Give both the same labels."
            )
        classes = old.classes if set(sampled) <= set(mapped) else encode([*mapped, *sampled])[0]
        _require_size(len(self), len(classes))
        old = replace(old, classes=classes, shares=widened(old.shares, old.classes, classes))
        indicators = widened(self.indicators, self.classes, classes)
        knowledge = replace(self.knowledge, old_map=old)
        return replace(self, classes=classes, indicators=indicators, knowledge=knowledge)

    def with_contacts(self, contacts: Any) -> Samples:
        """Return the samples with walked ``contacts``, which are as for ``fit``."""
        if (given := WalkedContacts.of(contacts)) is None:
            return self
        if self.dimensions == 3:
            raise CatfieldError(
                "Walked contacts are for a 2-D map, and these samples are 3-D. Leave them out."
            )
        stations = Stations(given, self.coords, self.classes)
        return replace(self, knowledge=replace(self.knowledge, contacts=stations))

    def with_picks(self, picks: Interpretation | None) -> Samples:
        """Return the samples with an interpretation, if any."""
        if picks is None or not len(picks):
            return self
        if self.dimensions == 2:
            raise CatfieldError("Picks steer a 3-D model, and these samples are 2-D. Give z too.")
        return replace(self, knowledge=replace(self.knowledge, picks=picks))

    def take(self, rows: Array) -> Samples:
        """Return some of the samples, chosen by flags or rising indices, with all the classes."""
        taken = {name: own[rows] for name in _BY_ROW if (own := getattr(self, name)) is not None}
        if self.along is not None:
            # An interval that loses a sample loses its ends, as they would tell that one's class.
            left, intervals = np.ones(len(self), bool), self.holes + 1j * self.along[:, 1]
            left[rows] = False
            along = taken["along"] = taken["along"].copy()
            if np.intersect1d(self.holes[left], self.holes[rows]).size:
                along[np.isin(intervals[rows], intervals[left]), 1:] = np.nan
        shared = {name: getattr(self, name) for name in _SHARED}
        pixels = None if self.pixels is None else self.pixels.of_samples(rows, len(self))
        return Samples(**taken, **shared, knowledge=self.knowledge.for_fold(), pixels=pixels)


# A new field goes in one of these. Until it does, ``take`` drops it, so it cannot leak into a fold.
_BY_ROW = (
    "coords",
    "indicators",
    "covariates",
    "groups",
    "values",
    "ground",
    "confidence",
    "along",
)
_SHARED = ("classes", "categorical", "breaks", "group_names", "ground_is_estimated", "has_outcrops")


def as_points(points: Any, name: str) -> Floats:
    """Return finite float64 coordinates ``(n, 2)`` or ``(n, 3)``, or refuse them."""
    try:
        array = np.asarray(points, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise CatfieldError(f"{name} are not numbers. Give rows of x, y or x, y, z.") from error
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise CatfieldError(f"{name} have shape {array.shape}. Give rows of x, y or x, y, z.")
    if not np.isfinite(array).all():
        row = int(np.isfinite(array).all(axis=1).argmin())
        raise CatfieldError(f"{name} are NaN or infinite, first in row {row}. Leave such rows out.")
    return array


def as_covariates(covariates: Any, count: int) -> Floats:
    """Return float64 covariates ``(count, c)``, with NaN for all that is not finite."""
    if covariates is None:
        return np.empty((count, 0))
    try:
        array = np.asarray(covariates, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise CatfieldError(
            "The covariates are not numbers. Give a categorical covariate as integer codes."
        ) from error
    if array.ndim != 2:
        array = array.reshape(-1, 1)
    _require_length("rows of covariates", array, count)
    return np.where(np.isfinite(array), array, np.nan)


def as_ground(ground: Any, points: Floats) -> Floats | None:
    """Return the ground's heights ``(m,)`` above ``points (m, 3)``, with NaN where not finite."""
    if ground is None:
        return None
    if points.shape[1] != 3:
        raise CatfieldError("The ground is for 3-D points. Give rows of x, y, z, or no ground.")
    try:
        array = np.asarray(ground, dtype=np.float64).reshape(-1)
    except (TypeError, ValueError) as error:
        raise CatfieldError(
            "The ground's heights are not numbers. Give one for each point, or NaN."
        ) from error
    _require_length("heights of the ground", array, len(points))
    return np.where(np.isfinite(array), array, np.nan)


def _as_along(along: Any, coords: Floats) -> Floats | None:
    if along is None or coords.shape[1] == 2:
        return None
    try:
        array = np.asarray(along, dtype=np.float64)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if array.shape != coords.shape:
        raise CatfieldError(
            "The depths along the holes are unusable. Give three numbers for each point: its "
            "depth, and those of its interval's top and base, with NaN for any that is unknown."
        )
    return array


def _as_confidence(confidence: Any, count: int) -> Floats | None:
    if confidence is None:
        return None
    try:
        array = np.asarray(confidence, dtype=np.float64)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if array.shape != (count,) or not ((array >= 0) & (array <= 1)).all():
        raise CatfieldError(
            f"The confidence is unusable. Give {count:,} numbers from 0 to 1, one for each sample."
        )
    return None if (array == 1).all() else np.maximum(array, _LEAST_CONFIDENCE)


def _as_values(labels: Any) -> Floats:
    try:
        values = np.asarray(labels, dtype=np.float64)
    except (TypeError, ValueError):
        values = np.array([np.nan])
    if values.ndim != 1 or not np.isfinite(values).all():
        raise CatfieldError("Breaks cut numbers. Give one finite number per sample, or no breaks.")
    return values


def _kinds(categorical: Sequence[int], columns: int) -> tuple[bool, ...]:
    if any(isinstance(column, bool) or column not in range(columns) for column in categorical):
        raise CatfieldError(
            f"categorical is {list(categorical)}, and there are {columns} covariates. "
            "List the categorical ones by their column, counted from 0."
        )
    return tuple(column in categorical for column in range(columns))


def _starts_run(rows: Floats) -> Array:
    return np.concatenate([[True], (rows[1:] != rows[:-1]).any(axis=1)])


def _require_length(name: str, array: Array, count: int) -> None:
    if len(array) != count:
        raise CatfieldError(f"There are {count} points and {len(array)} {name}. Give one for each.")


def _require_size(samples: int, classes: int) -> None:
    if classes > limits.MAX_CLASSES:
        raise CatfieldError(
            f"There are {classes:,} classes, and the limit is {limits.MAX_CLASSES:,}. "
            "If these are measurements, cut them into classes with `BREAKS`."
        )
    most = min(limits.MAX_SAMPLES, limits.MAX_SAMPLES_TIMES_CLASSES // classes)
    if samples > most:
        raise CatfieldError(
            f"There are {samples:,} samples, and the limit with {classes} classes is {most:,}. "
            "Map the area in parts, or thin the samples."
        )
