"""How a method draws realisations: the interface between the methods and this package."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from ..base.arrays import Floats, Integers
from ..base.engine import Workers
from ..base.errors import CatfieldError
from ..base.feedback import Feedback
from ..continuity.anisotropy import Anisotropy
from ..estimator import Estimator
from ..samples import Samples

MAX_REALISATIONS = 1_000


@dataclass(frozen=True)
class Task:
    """What a simulator is to draw. Coordinates are the user's, and are not centred.

    Attributes:
        samples: those that the model was fitted to.
        points: ``(m, d)`` the cells that no sample settles; there is at least one.
        covariates: ``(m, c)`` at the points; c may be 0.
        ground: ``(m,)`` the height of the ground above them, or None.
        known: ``(n, d)`` the cells that samples settle, and then the samples outside all cells.
        known_codes: ``(n, R)`` their classes in each realisation.
        steering: how strongly to pull the classes' shares towards what the samples say of them.
    """

    samples: Samples
    points: Floats
    covariates: Floats
    ground: Floats | None
    known: Floats
    known_codes: Integers
    seed: int
    steering: float
    workers: Workers

    @property
    def realisations(self) -> int:
        """R, the number to draw."""
        return int(self.known_codes.shape[1])


class Continuity(NamedTuple):
    """What a model's realisations should reproduce, for the report to compare them with.

    Attributes:
        anisotropy: under which distances are measured.
        transiograms: from distances ``(h,)`` to ``(h, K, K)``, or None if the model has none.
    """

    anisotropy: Anisotropy
    transiograms: Callable[[Floats], Floats] | None = None


class Simulator:
    """A way to draw realisations. A method that has one holds it as its ``simulator``.

    A subclass lives in its method's folder, keeps no state, and need only implement ``draw``.
    """

    usual_options: ClassVar[Mapping[str, Any]] = {}
    """The method's options that draw better than its defaults do."""
    takes_transiogram: ClassVar[bool] = False
    """Whether the method's option ``model`` is a transiogram model."""
    follows_faults: ClassVar[bool] = False
    """Whether its realisations break at faults, as the method's map does."""

    def bytes_per_cell(self, samples: Samples) -> int:
        """Return the memory that a cell needs besides its coordinates and its classes."""
        return 0

    def check(self, method: Any) -> None:
        """Refuse options of the unfitted method with which it cannot draw."""

    def fit(self, method: Any, samples: Samples, seed: int, feedback: Feedback) -> Estimator:
        """Return the fitted copy of the method that ``draw`` will get as its model."""
        return method.clone().fit_samples(samples, feedback)

    def draw(self, model: Any, task: Task, feedback: Feedback) -> Integers:
        """Return the classes ``(R, m)`` at the task's points, as positions in ``classes_``."""
        raise NotImplementedError

    def caveat(self, steering: float) -> str:
        """Return why the areas' intervals are too narrow, or nothing if they can be trusted."""
        return ""

    def continuity(self, model: Any, samples: Samples) -> Continuity:
        """Return what the realisations of the model, fitted to ``samples``, should reproduce."""
        return Continuity(Anisotropy())


def require_simulator(method: Estimator) -> Simulator:
    """Return the method's simulator. Refuse a method, or a setting of it, that cannot draw."""
    simulator = getattr(method, "simulator", None)
    if simulator is None:
        raise CatfieldError(
            f"{method!r} cannot draw realisations. Give a method that can, such as Auto(), "
            "MCRF(), IndicatorKriging() or NeuralKriging()."
        )
    simulator.check(method)
    return simulator
