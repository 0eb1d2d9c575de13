"""The automatic method: locally anisotropic kriging, a forest, and calibration."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Integers
from ...base.checks import require_count
from ...base.feedback import Feedback
from ...base.summary import Table
from ...estimator import Estimator
from ...samples import Samples
from ..ground import Ground
from ..layers.description import table_of_units
from ..layers.erosion import Structure, fit_stack
from ..layers.logs import Succession
from ..layers.stack import MOST_UNITS, Stack
from .blend import Blend
from .confidence import fit_power, surer_part, weighed
from .covariates.blend import CovariateBlend
from .covariates.selection import Selection, warn_if_too_sparse
from .form_lines import FormLines
from .kernel import transform
from .kernel_fit import fit_kernel
from .mesh import MOST_SAMPLES, Mesh
from .partitioned_kriging import PartitionedKriging
from .simulation import AutoSimulator
from .spacing import needed_rows

_SAME_PLACE = 1e-9  # a point within this share of the survey's radius of a sample is on it
# Layers in order are tried with at least so many holes, if at most this share breaks the order.
_FEWEST_HOLES, _MOST_DISORDER = 3, 0.35
_FLAT, _DRAPED = 0.25, 0.75  # beds that follow less of the ground's relief, and more


class Auto(Estimator):
    """The most accurate method here, and the one with nothing to tune.

    It kriges the classes under an anisotropy that may turn across the map, blends in a forest,
    which also sees the covariates that pass screening, and calibrates the result on samples that
    it held out. With boreholes it learns whether beds follow the ground, and blends in layers in
    order too.

    Args:
        seed: for the forest, and for the choice of samples to learn from in a large survey.

    >>> coords = [[0, 0], [1, 3], [2, 1], [8, 0], [9, 3], [10, 1]]
    >>> Auto().fit(coords, ["clay"] * 3 + ["sand"] * 3).predict([[3, 2], [7, 2]]).tolist()
    ['clay', 'sand']
    """

    name = "auto"
    title = "Automatic"
    uses_covariates = True
    falls_back_on_position = True
    uses_ground = True
    uses_faults = True
    uses_bedding = True
    uses_confidence = True
    simulator = AutoSimulator()
    _mesh: Mesh | None

    def __init__(self, *, seed: int = 0) -> None:
        self.seed = seed

    def used_covariates(self) -> tuple[int, ...]:
        return tuple(self._selection.columns.tolist())

    def describe(self) -> list[Table]:
        rows = self.kernel_.rows()
        if len(self.centre_) == 2:
            rows.append(("Weight of the forest on position", self._position_blend.weight))
        if self._samples.bedding is not None:
            rows.append(("Weight of the bedding's form lines", self._position_blend.layers_weight))
        if self._covariate_blend is not None:
            forest = self._covariate_blend.blend.weight
            rows.append(("Weight of the forest with covariates", forest))
            rows.append(("Weight of the covariates against position", self._covariate_blend.weight))
        if self._samples.confidence is not None:
            rows.append(("Weight of a sample with half the confidence", 0.5**self._power))
        note = "The anisotropy is that of the whole survey. Each part of the map adjusts it."
        if len(self.centre_) == 3:
            rows.append(("Weight of the layers in order", self._position_blend.layers_weight))
            note = self._lie_of_beds()
        if self._ground.varies:
            rows.append(("Share of the ground's relief that beds follow", self.kernel_.following))
        model = Table("Fitted model", ("Quantity", "Value"), rows, note, has_ranges=True)
        tables = [model, self._units] if isinstance(self._stack, Stack) else [model]
        if (faults := self._samples.faults) is not None:
            tables.append(faults.table(self.kernel_.fault_weight / self.kernel_.scale))
        return tables

    def _lie_of_beds(self) -> str:
        if not self._ground.varies:
            return "The ground is level or not given, so beds are taken to lie flat, or to dip."
        if self.kernel_.following < _FLAT:
            return "The beds lie flat, or dip: they do not follow the ground."
        return f"The beds {'' if self.kernel_.following > _DRAPED else 'partly '}follow the ground."

    def _fit(self, samples: Samples, feedback: Feedback) -> None:
        require_count("The seed", self.seed, 0)
        rng = np.random.default_rng(self.seed)
        self._structure = Structure()
        surer = surer_part(samples, rng)
        self.kernel_ = fit_kernel(Ground(samples).under(surer), rng, feedback.part(0, 0.4))
        self._refit(samples, feedback.part(0.4, 0.95))
        if samples.dimensions == 2 and len(samples) <= MOST_SAMPLES:
            self._mesh = Mesh(samples, self.kernel_, feedback.part(0.95, 1))
        warn_if_too_sparse(samples, feedback)

    def _refit(self, samples: Samples, feedback: Feedback) -> None:
        """Learn everything but the covariances, which a validation fold keeps from the full fit.

        A fold predicts too few points to gain from a mesh.
        """
        rng = np.random.default_rng(self.seed)
        self._mesh = None
        self._present = np.flatnonzero(samples.proportions)
        if len(self._present) < len(samples.classes):
            classes, indicators = samples.classes, samples.indicators
            samples = replace(
                samples, classes=classes[self._present], indicators=indicators[:, self._present]
            )
        self._samples = samples
        feedback.step()
        self._honoured = samples if samples.confidence is None else samples.take(samples.sure)
        self._tree = cKDTree(self._honoured.coords, balanced_tree=False)
        feedback.step()
        self._same_place = _SAME_PLACE * samples.radius
        self._eastings = np.append(np.unique(self._honoured.coords[:, 0]), np.inf)

        self._ground = Ground(samples)
        samples = self._ground.under(samples)
        flat = replace(
            samples, coords=self.kernel_.flattened(samples.coords, np.asarray(samples.ground))
        )
        places = transform(flat.coords, self.kernel_.axes)
        self._power = fit_power(flat, places)
        flat, rows = weighed(flat, self._power), needed_rows(flat, places)
        flat = flat if len(rows) == len(flat) else flat.take(rows)
        self._kriging = PartitionedKriging(flat, self.kernel_, rng, feedback.part(0, 0.35))
        tested = rows[self._kriging.rows]
        self._stack: Stack | FormLines | None
        if samples.bedding is not None and len(samples.classes) > 1:
            self._stack = FormLines(samples, samples.bedding, self.kernel_, tested)
        else:
            self._stack = self._fit_layers(samples, tested, feedback.part(0.35, 0.45))
        models = self._kriging, None if self._stack is None else self._stack.held_out
        position_only = replace(flat, covariates=flat.covariates[:, :0], categorical=())
        self._position_blend = Blend(position_only, *models, rng, feedback.part(0.45, 0.6))
        self._selection = Selection(flat, self._kriging, feedback.part(0.6, 0.65))
        self._covariate_blend, blends = None, [self._position_blend]
        if len(self._selection.columns):
            self._covariate_blend = CovariateBlend(
                flat, self._selection, self._position_blend, *models, rng, feedback.part(0.65, 1)
            )
            blends.append(self._covariate_blend.blend)
        if not any(blend.layers_weight for blend in blends):
            self._stack = None

    def _fit_layers(self, samples: Samples, rows: Integers, feedback: Feedback) -> Stack | None:
        """Return the layers' model, if the samples are in holes that mostly keep to one order."""
        if samples.dimensions == 2 or len(samples.classes) > MOST_UNITS:
            return None
        logs = Succession(samples, None, feedback)
        holes = logs.holes.max() + 1
        if holes < _FEWEST_HOLES or logs.kept.sum() == holes or logs.disorder > _MOST_DISORDER:
            return None
        stack, self._structure = fit_stack(samples, logs, self._structure, rows, feedback)
        note = f"{logs.disorder:.1%} of the samples break this order."
        self._units = table_of_units(samples.classes, logs, stack, note)
        return stack

    def _predict_below(self, points: Floats, covariates: Floats, ground: Floats) -> Floats:
        relief = self._ground.relief(points, ground)
        if self._mesh is None:
            parts = self._by_position(points, relief)
        else:
            parts = self._mesh.interpolate(lambda at: self._by_position(at, 0 * at[:, 0]), points)
        found, *models = np.split(parts, len(parts) // len(self._present))
        if self._covariate_blend is not None:
            flat = self.kernel_.flattened(points, relief)
            self._covariate_blend.improve(found, flat, covariates, *models)
        rows, nearest = self._on_samples(points)
        found[:, rows] = self._honoured.indicators[nearest].T
        if len(found) == len(self.classes_):
            return found.T
        probabilities = np.zeros((len(points), len(self.classes_)))
        probabilities[:, self._present] = found.T
        return probabilities

    def _by_position(self, points: Floats, relief: Floats) -> Floats:
        """Return position's probabilities ``(K, m)`` and, below them, what covariates build on."""
        flat = self.kernel_.flattened(points, relief)
        models = [self._kriging.estimate(flat)]
        if self._stack is not None:
            models.append(self._stack.probabilities(points, relief))
        found = self._position_blend.probabilities(flat, points[:, :0], *models)
        return found if self._covariate_blend is None else np.vstack([found, *models])

    def _on_samples(self, points: Floats) -> tuple[Integers, Integers]:
        """Return the rows of the points that are on a sure sample, and those samples."""
        x, eastings = points[:, 0], self._eastings
        rows = np.flatnonzero(
            eastings[np.searchsorted(eastings, x - self._same_place)] <= x + self._same_place
        )
        distance, nearest = self._tree.query(points[rows], distance_upper_bound=self._same_place)
        return rows[np.isfinite(distance)], nearest[np.isfinite(distance)]
