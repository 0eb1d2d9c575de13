"""Checks of options, whose messages name the option and what it may be."""

from __future__ import annotations

import math
from collections.abc import Collection
from numbers import Real

from .errors import CatfieldError, marked


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not one of the choices."""
    if not isinstance(value, str) or value not in choices:
        raise CatfieldError(f"{marked(name)} is {value!r}. Choose one of: {', '.join(choices)}.")


def require_number(
    name: str, value: object, lowest: float = -math.inf, highest: float = math.inf
) -> None:
    """Refuse a value that is not a finite number from ``lowest`` to ``highest``."""
    if not (isinstance(value, Real) and math.isfinite(value) and lowest <= float(value) <= highest):
        raise CatfieldError(f"{marked(name)} is {value!r}. Give a number{_span(lowest, highest)}.")


def require_positive(name: str, value: object, highest: float = math.inf) -> None:
    """Refuse a value that is not a finite number above 0, up to ``highest``."""
    if not (isinstance(value, Real) and math.isfinite(value) and 0 < float(value) <= highest):
        limit = f" and at most {highest:g}" if math.isfinite(highest) else ""
        raise CatfieldError(f"{marked(name)} is {value!r}. Give a number above 0{limit}.")


def require_count(name: str, value: object, lowest: int = 1, highest: float = math.inf) -> None:
    """Refuse a value that is not an integer from ``lowest`` to ``highest``."""
    if not (hasattr(value, "__index__") and lowest <= value.__index__() <= highest):
        raise CatfieldError(
            f"{marked(name)} is {value!r}. Give a whole number{_span(lowest, highest)}."
        )


def _span(lowest: float, highest: float) -> str:
    if math.isfinite(highest):
        return f" from {lowest:g} to {highest:g}"
    return f" of at least {lowest:g}" if math.isfinite(lowest) else ""
