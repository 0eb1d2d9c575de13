"""Realisations at any points, from the methods that can draw them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..base import engine
from ..base.arrays import Array, Floats, Integers
from ..base.checks import require_count, require_number, require_positive
from ..base.errors import CatfieldError
from ..base.feedback import Feedback
from ..base.summary import counted
from ..estimator import Estimator
from ..samples import Samples, as_covariates, as_ground, as_points
from .conditioning import Conditioning, code_type, sample_classes
from .simulator import MAX_REALISATIONS, Task, require_simulator

MAX_STEERING = 10

_BYTES_PER_COORDINATE = 72  # its copies, and its share of the path and the trees
_WORKING_BYTES = 200e6
_FITTING = 0.1  # of the progress
_COPIES_OF_CODES = 3
_ROUNDING = 1e-9  # of a cell's size or, without one, of the survey's radius


@dataclass(frozen=True)
class Drawing:
    """The options of ``simulate`` that are not the method's."""

    realisations: int = 20
    steering: float = 1.0
    seed: int = 0
    memory_limit: float = 4.0

    def __post_init__(self) -> None:
        require_count("The number of realisations", self.realisations, 1, MAX_REALISATIONS)
        require_number("The steering", self.steering, 0, MAX_STEERING)
        require_count("The seed", self.seed, 0)
        require_positive("The memory limit", self.memory_limit)

    def require_memory(
        self, method: Estimator, samples: Samples, cells: int, feedback: Feedback
    ) -> None:
        """State the memory that so many cells need, and refuse more than the limit."""
        each = _BYTES_PER_COORDINATE * samples.dimensions
        each += require_simulator(method).bytes_per_cell(samples)
        each += _COPIES_OF_CODES * self.realisations * code_type(samples).itemsize
        needed = (_WORKING_BYTES + each * (cells + len(samples))) / 1e9
        job = f"{counted(self.realisations, 'realisation')} of {counted(cells, 'cell')}"
        if needed > self.memory_limit:
            raise CatfieldError(
                f"Drawing {job} would take about {needed:,.1f} GB of memory, and the limit is "
                f"{self.memory_limit:g} GB. Use larger cells, a smaller extent or fewer "
                "realisations, or raise `MEMORY_LIMIT`."
            )
        feedback.info(f"Drawing {job} takes about {needed:,.1f} GB of memory.")


class Targets(NamedTuple):
    """The cells to draw.

    Attributes:
        points: ``(m, d)`` their centres.
        covariates: ``(m, c)``; c may be 0.
        ground: ``(m,)`` the height of the ground above them, or None.
        homes: ``(n,)`` the cell that holds each sample, or -1.
    """

    points: Floats
    covariates: Floats
    ground: Floats | None
    homes: Integers


@dataclass(frozen=True)
class Realisations:
    """R maps of m points.

    Attributes:
        classes: ``(K,)`` the labels.
        codes: ``(R, m)`` positions in ``classes``.
        model: the fitted method that they were drawn from; of neural kriging, the first network.
    """

    classes: Array
    codes: Integers
    model: Estimator

    @property
    def labels(self) -> Array:
        """``(R, m)`` the class of each point in each realisation."""
        return self.classes[self.codes]

    @property
    def frequencies(self) -> Floats:
        """``(m, K)`` the share of the realisations in which each point has each class."""
        return frequencies(self.codes, len(self.classes)).T

    @property
    def most_frequent(self) -> Array:
        """``(m,)`` each point's most frequent class; the first, in a tie."""
        return self.classes[self.frequencies.argmax(axis=1)]

    def areas(self, cell_areas: Any = 1.0, feedback: Feedback | None = None) -> Floats:
        """Return each class's area ``(R, K)`` in each realisation, from one area or ``(m,)``."""
        weights = np.broadcast_to(np.asarray(cell_areas, float), self.codes.shape[1:]).copy()
        areas = np.empty((len(self.codes), len(self.classes)))
        for number, row in enumerate(self.codes):
            if feedback:
                feedback.step()
            areas[number] = np.bincount(row, weights, len(self.classes))
        return areas


def simulate(
    method: Estimator,
    coords: Any,
    labels: Any,
    points: Any,
    *,
    covariates: Any = None,
    point_covariates: Any = None,
    categorical: Sequence[int] = (),
    groups: Any = None,
    ground: Any = None,
    point_ground: Any = None,
    faults: Any = None,
    bedding: Any = None,
    realisations: int = Drawing.realisations,
    cell_size: Any = None,
    steering: float = Drawing.steering,
    seed: int = Drawing.seed,
    memory_limit: float = Drawing.memory_limit,
    threads: int | None = None,
    feedback: Feedback | None = None,
) -> Realisations:
    """Draw maps of ``points (m, d)`` that honour the samples. The method itself is not changed.

    Args:
        method: an ``Auto``; an ``MCRF`` or an ``IndicatorKriging``, for sequential simulation; or
            a ``NeuralKriging``, of which each realisation is one network with its own seed.
        coords, labels, covariates, categorical, groups, ground, faults, bedding: as for ``fit``.
        point_covariates, point_ground: the covariates and the ground at the points, as for
            ``predict_proba``.
        cell_size: one size, or one for each axis, of cells centred on the points. A cell that
            holds samples takes the class of the one nearest its centre. By default, only a sample
            exactly at a point settles it.
        steering: how strongly sequential simulation pulls each realisation towards shares of the
            classes that are drawn from what the samples allow, from 0, not at all, to 10.
        memory_limit: gigabytes. A job that would need more is refused.

    >>> from catfield.core import MCRF
    >>> maps = simulate(MCRF(), [[0, 0], [9, 0]], ["a", "b"], [[0, 0], [5, 0], [9, 0]])
    >>> maps.codes.shape, maps.frequencies[[0, 2]].tolist()
    ((20, 3), [[1.0, 0.0], [0.0, 1.0]])
    """
    feedback = feedback or Feedback()
    require_drawable(method, faults=faults is not None, bedding=bedding is not None)
    drawing = Drawing(realisations, steering, seed, memory_limit)
    samples = method.prepare(
        coords, labels, covariates, categorical=categorical, groups=groups, ground=ground
    ).with_structures(faults, bedding)
    points = as_points(points, "The points")
    if not len(points) or points.shape[1] != samples.dimensions:
        raise CatfieldError(
            f"The points have shape {points.shape}. Give at least one, with "
            f"{samples.dimensions} coordinates as the samples have."
        )
    at_points = as_covariates(point_covariates, len(points))
    if at_points.shape[1] != samples.covariates.shape[1]:
        raise CatfieldError(
            f"The samples have {counted(samples.covariates.shape[1], 'covariate')} and the points "
            f"{at_points.shape[1]}. Give the same in covariates and point_covariates."
        )
    drawing.require_memory(method, samples, len(points), feedback)
    homes = _homes(samples, points, cell_size)
    cells = Targets(points, at_points, as_ground(point_ground, points), homes)
    with engine.threads(threads) as workers:
        return realise(method, samples, cells, drawing, workers, feedback)


def require_drawable(method: Estimator, faults: bool, **given: bool) -> None:
    """Refuse a method that cannot draw, and faults or anything else ``given`` that it ignores."""
    if not require_simulator(method).follows_faults and faults:
        raise CatfieldError(
            f"{method.title} does not follow faults when it draws realisations. Leave them out, "
            "or choose another method."
        )
    method.require_accepted(**given)


def realise(
    method: Estimator,
    samples: Samples,
    cells: Targets,
    drawing: Drawing,
    workers: engine.Workers,
    feedback: Feedback,
    unit: str = "",
) -> Realisations:
    """Fit a copy of the method and draw."""
    points, covariates, ground, homes = cells
    count, seed = drawing.realisations, drawing.seed
    settled = Conditioning.of(samples, points, homes)
    settled.log(feedback)
    simulator = require_simulator(method)
    model = engine.interruptible(
        partial(simulator.fit, method, samples, seed), feedback.part(0.0, _FITTING)
    )
    for table in model.describe():
        feedback.info("\n".join(table.in_unit(unit).lines()))
    feedback = feedback.part(_FITTING, 1.0)

    known_codes = sample_classes(samples, np.append(settled.deciding, settled.outside), count, seed)
    codes = np.empty((count, len(points)), known_codes.dtype)
    free = np.delete(np.arange(len(points)), settled.cells)
    if len(free):
        known = np.concatenate([points[settled.cells], samples.coords[settled.outside]])
        given = points[free], covariates[free], None if ground is None else ground[free]
        task = Task(samples, *given, known, known_codes, seed, drawing.steering, workers)
        codes[:, free] = simulator.draw(model, task, feedback)
    codes[:, settled.cells] = known_codes[: len(settled.cells)].T
    return Realisations(samples.classes, codes, model)


def frequencies(codes: Integers, classes: int) -> Floats:
    """Return each class's share ``(K, m)`` of ``codes (R, m)``."""
    counts = np.zeros((classes, codes.shape[1]))
    points = np.arange(codes.shape[1])
    for row in codes:
        counts[row, points] += 1
    counts /= len(codes)
    return counts


def _homes(samples: Samples, points: Floats, cell_size: Any) -> Integers:
    """Return the point ``(n,)`` in whose cell each sample lies, or -1."""
    sizes = [_ROUNDING * samples.radius] if cell_size is None else np.ravel(cell_size).tolist()
    for size in sizes:
        require_positive("The cell size", size)
    if len(sizes) not in (1, samples.dimensions):
        raise CatfieldError(f"There are {len(sizes)} cell sizes. Give one, or one for each axis.")
    tree = cKDTree((points - points[0]) / sizes, balanced_tree=False)
    distance, index = tree.query((samples.coords - points[0]) / sizes, p=np.inf)
    return np.where(distance <= 0.5 + _ROUNDING, index, -1)
