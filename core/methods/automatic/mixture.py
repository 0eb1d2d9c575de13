"""The shares of classes that keep no order: a whole 2-D map, or one package of a 3-D model."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import Floats
from ...base.feedback import Feedback
from ...learnt import Learnt
from ...samples import Samples
from .blend import Blend
from .confidence import fit_power, surer_part, weighed
from .covariates.blend import CovariateBlend
from .covariates.imagery import PixelBlend
from .covariates.selection import Selection
from .form_lines import FormLines
from .kernel import Kernel, transform
from .kernel_fit import fit_kernel
from .mesh import MOST_SAMPLES, Mesh
from .partitioned_kriging import PartitionedKriging
from .profile import ClassProfile
from .spacing import needed_rows

_MOST_FOR_TRENDS = 1200  # samples, made up or not: among more, contacts' trends cost too much


class Mixture:
    """Kriging, forests and calibration of ``samples``, whose ``ground`` is a relief without gaps.

    A validation fold has ``learnt`` only the kernel of the ``whole`` survey's mixture, and shares
    its kriging's equations. It predicts too few points to need a mesh.

    Along walked contacts, made-up samples join those that position is learnt from. They have no say
    in the kernel, the weights or the calibration.

    Attributes:
        present: ``(k,)`` the classes that the samples have.
        columns: the covariates that it uses, best first.
    """

    def __init__(
        self,
        samples: Samples,
        learnt: Learnt,
        seed: int,
        feedback: Feedback,
        whole: Mixture | None = None,
    ) -> None:
        # Boreholes are used in a fixed way, so the seed changes only the covariates' forest there.
        drawn, self._mesh = seed if samples.dimensions == 2 else 0, None
        rng, fitting = np.random.default_rng(drawn), 0.4 * (learnt.earlier("kernel") is None)
        first, feedback = feedback.part(0, fitting), feedback.part(fitting, 1)
        kernel = Kernel.of(
            learnt.learn("kernel", lambda: fit_kernel(surer_part(samples, rng), rng, first).numbers)
        )
        self.kernel, self.present = kernel, np.flatnonzero(samples.proportions)
        classes, indicators = samples.classes[self.present], samples.indicators[:, self.present]
        if len(classes) < len(samples.classes):
            samples = replace(samples, classes=classes, indicators=indicators)
        shared, rng = None if whole is None else whole._kriging, np.random.default_rng(drawn)
        guides = self._learn(samples, learnt, rng, seed, feedback.part(0, 0.9), shared)
        if whole is None and samples.dimensions == 2 and len(samples) <= MOST_SAMPLES:
            self._mesh = Mesh(guides, kernel, learnt.part("mesh"), feedback.part(0.9, 1))

    def probabilities(self, points: Floats, covariates: Floats, relief: Floats) -> Floats:
        """Return those of the ``present`` classes ``(k, m)`` at ``points (m, d)``, m > 0."""
        if self._mesh is None:
            parts = self._by_position(points, relief)
        else:
            parts = self._mesh.interpolate(lambda at: self._by_position(at, 0 * at[:, 0]), points)
        found, *models = np.split(parts, len(parts) // len(self.present))
        if self._covariate_blend is not None:
            flat = self.kernel.flattened(points, relief)
            self._covariate_blend.improve(found, flat, covariates, *models)
        return found

    @property
    def held_out(self) -> Floats:
        """``(k, h)`` what position alone gives at samples that it did not learn from."""
        return self._position_blend.held_out

    def rows(self) -> list[tuple[str, float]]:
        """Return what was fitted, named for a ``Table``."""
        return self.kernel.rows() + self._weights

    def _learn(
        self,
        samples: Samples,
        learnt: Learnt,
        rng: np.random.Generator,
        seed: int,
        feedback: Feedback,
        whole: PartitionedKriging | None,
    ) -> Samples:
        """Fit all but the kernel. Return the samples, real and made up, that guide position."""
        kernel, contacts = self.kernel, samples.knowledge.contacts
        flat = replace(samples, coords=kernel.flattened(samples.coords, np.asarray(samples.ground)))
        places = transform(flat.coords, kernel.axes)
        doubts = learnt.part("confidence", samples.confidence is not None)
        power = doubts.keep("power", fit_power(flat, places))
        flat, rows = weighed(flat, power), needed_rows(flat, places, learnt)
        flat = flat if len(rows) == len(flat) else flat.take(rows)
        guides = replace(flat, covariates=flat.covariates[:, :0], categorical=(), pixels=None)
        bedding = samples.bedding
        if contacts is not None:
            guides = contacts.added_to(guides, self.present)
            if bedding is None and len(guides) <= _MOST_FOR_TRENDS:
                bedding = contacts.as_bedding(samples.coords)
        made_up = len(guides) - len(flat)
        self._kriging = PartitionedKriging(
            guides, kernel, rng, feedback.part(0, 0.35), made_up, learnt.part("kriging"), whole
        )
        tested = rows[self._kriging.rows]
        self._trend: FormLines | ClassProfile | None = None
        if samples.dimensions == 3:
            self._trend, rng = ClassProfile(samples, tested), np.random.default_rng(seed)
        elif bedding is not None and len(samples.classes) > 1:
            banded = guides if made_up else weighed(samples, power)
            self._trend = FormLines(banded, bedding, kernel, tested)
        models = self._kriging, None if self._trend is None else self._trend.held_out
        blend = self._position_blend = Blend(
            guides, *models, rng, learnt.part("position"), feedback.part(0.45, 0.6)
        )
        blends = [blend]
        self._weights = [("Weight of the classes' shares by depth", blend.layers_weight)]
        if samples.dimensions == 2:
            self._weights = [("Weight of the forest on position", blend.weight)]
        if bedding is not None:
            whose = "contacts'" if samples.bedding is None else "bedding's"
            self._weights.append((f"Weight of the {whose} form lines", blend.layers_weight))
        self._add_covariates(flat, models[1], rng, learnt, feedback.part(0.6, 1))
        if isinstance(self._covariate_blend, CovariateBlend):
            blends.append(self._covariate_blend.blend)
        if samples.confidence is not None:
            self._weights.append(("Weight of a sample with half the confidence", 0.5**power))
        if not any(each.layers_weight for each in blends):
            self._trend = None
        return guides

    def _add_covariates(
        self,
        samples: Samples,
        layered: Floats | None,
        rng: np.random.Generator,
        learnt: Learnt,
        feedback: Feedback,
    ) -> None:
        """Learn the covariates from any pixels or, if those tell too little, from the samples."""
        models = self._position_blend, self._kriging
        self._covariate_blend: CovariateBlend | PixelBlend | None = None
        if samples.pixels and samples.covariates.size:
            first, feedback = feedback.part(0, 0.5), feedback.part(0.5, 1)
            imagery = PixelBlend(
                samples, samples.pixels, *models, rng, learnt.part("pixels"), first
            )
            if imagery.leads:
                self.columns, self._covariate_blend = imagery.columns.tolist(), imagery
                self._weights.append(("Power of the pixels' votes", imagery.powers[0]))
                self._weights.append(("Power of position beside them", imagery.powers[1]))
                return
        selection = Selection.screened(samples, self._kriging, learnt, feedback.part(0, 0.1))
        self.columns = selection.columns.tolist()
        if self.columns:
            part, feedback = learnt.part("covariates"), feedback.part(0.1, 1)
            both = CovariateBlend(samples, selection, *models, layered, rng, part, feedback)
            self._covariate_blend = both
            self._weights.append(("Weight of the forest with covariates", both.blend.weight))
            self._weights.append(("Weight of the covariates against position", both.weight))

    def _by_position(self, points: Floats, relief: Floats) -> Floats:
        """Return position's probabilities ``(k, m)`` and, below them, what covariates build on."""
        flat = self.kernel.flattened(points, relief)
        models = [self._kriging.estimate(flat)]
        if self._trend is not None:
            models.append(self._trend.probabilities(points, relief))
        found = self._position_blend.probabilities(flat, points[:, :0], *models)
        return found if self._covariate_blend is None else np.vstack([found, *models])
