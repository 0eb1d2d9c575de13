"""The methods that can draw realisations, and the settings that they draw best with."""

from __future__ import annotations

from typing import Any

from ..base.checks import require_choice, require_count
from ..base.errors import CatfieldError
from ..estimator import Estimator
from ..methods.kriging.indicator_kriging import IndicatorKriging
from ..methods.markov.mcrf import MCRF
from ..methods.networks.neural_kriging import NeuralKriging

MAX_NEIGHBOURS = 64

_USUAL: dict[str, Estimator] = {
    MCRF.name: MCRF(),
    # A nugget would come out as speckle.
    IndicatorKriging.name: IndicatorKriging(kind="simple", nugget=0.0),
    NeuralKriging.name: NeuralKriging(start="random"),
}


def simulator(name: str, transiogram: str = "exponential", **options: Any) -> Estimator:
    """Return the method of this name, with those ``options`` that are not None.

    >>> simulator("indicatorkriging", neighbours=12, range=None)
    IndicatorKriging(kind='simple', neighbours=12, nugget=0.0)
    """
    require_choice("The method", name, _USUAL)
    method = _USUAL[name].clone()
    if isinstance(method, MCRF):
        method.model = transiogram
    elif transiogram != "exponential":
        raise CatfieldError(f"{method.title} has no use for a transiogram MODEL. Set it back to 0.")
    given = {option: value for option, value in options.items() if value is not None}
    for option in given:
        if option not in method.get_params():
            raise CatfieldError(f"{method.title} has no use for {option.upper()}. Clear it.")
    return method.set_params(**given)


def require_simulator(method: Estimator) -> None:
    """Refuse a method, or a setting of it, that cannot draw realisations."""
    if not isinstance(method, (MCRF, IndicatorKriging, NeuralKriging)):
        raise CatfieldError(
            f"{method!r} cannot draw realisations. Give MCRF(), IndicatorKriging() or "
            "NeuralKriging()."
        )
    if not isinstance(method, NeuralKriging) and method.neighbours is not None:
        require_count("The number of neighbours", method.neighbours, 1, MAX_NEIGHBOURS)
    if isinstance(method, IndicatorKriging) and method.per_class:
        raise CatfieldError("Simulation takes one variogram for all classes. Turn off per_class.")
