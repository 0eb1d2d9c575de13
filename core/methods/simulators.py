"""The methods that can draw realisations, chosen by name as the simulation's dialog does."""

from __future__ import annotations

from typing import Any

from ..base.checks import require_choice
from ..base.errors import CatfieldError
from ..estimator import Estimator
from . import METHODS


def for_simulation(name: str, transiogram: str = "exponential", **options: Any) -> Estimator:
    """Return the method of this name, set up to draw, with those ``options`` that are not None.

    >>> for_simulation("indicatorkriging", neighbours=12, range=None)
    IndicatorKriging(kind='simple', neighbours=12, nugget=0.0)
    """
    simulators = {key: method.simulator for key, method in METHODS.items() if method.simulator}
    require_choice("The method", name, simulators)
    method = METHODS[name](**simulators[name].usual_options)
    if simulators[name].takes_transiogram:
        method.set_params(model=transiogram)
    elif transiogram != "exponential":
        raise CatfieldError(
            f"{method.title} has no use for a transiogram `MODEL`. Set it back to 0."
        )
    given = {option: value for option, value in options.items() if value is not None}
    for option in given:
        if option not in method.get_params():
            raise CatfieldError(f"{method.title} has no use for `{option.upper()}`. Clear it.")
    return method.set_params(**given)
