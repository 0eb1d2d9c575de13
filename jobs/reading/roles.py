"""The fields of a layer of samples, by their roles. Both doors read them through this module.

To add a role, list it in ``ROLES``. Its parameter, if any, is its name with ``_FIELD``.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from ...core.base.feedback import Feedback
from .tables.holes import BOREHOLE
from .tables.names import matching


class Role(NamedTuple):
    """The ``usual`` names of a role's field, and its ``meaning`` if the log is to tell of it."""

    usual: re.Pattern[str] | None = None
    meaning: str = ""


ROLES = {
    "z": Role(),
    "hole": Role(BOREHOLE, "the holes' names"),
    "depth": Role(re.compile("depth"), "the depth along the hole"),
    "top": Role(re.compile("topalong")),
    "base": Role(re.compile("basealong")),
    "confidence": Role(),
    "source": Role(re.compile("source")),
}


def given_fields(given: Callable[[str], Any]) -> dict[str, str]:
    """Return the fields that are ``given`` for the roles' parameters, as in ``hole_field``.

    >>> given_fields({"HOLE_FIELD": "bh", "SEED": 1}.get)
    {'hole_field': 'bh'}
    """
    return {f"{role}_field": name for role in ROLES if (name := given(f"{role.upper()}_FIELD"))}


def fields_by_role(
    field: str | None, given: Mapping[str, str | None], usual: Sequence[str], feedback: Feedback
) -> dict[str, str]:
    """Return the field of each role that has one: ``given``, or found by name among ``usual``.

    >>> fields_by_role("rock", {"depth_field": "md"}, ["HOLE_ID", "Hole", "depth"], Feedback())
    {'class': 'rock', 'hole': 'Hole', 'depth': 'md'}
    """
    chosen = {"class": field}
    for role, (pattern, meaning) in ROLES.items():
        named = [usual[at] for at in matching(pattern, usual)] if pattern else []
        own = given.get(f"{role}_field")
        chosen[role] = own or min(
            named, key=lambda n: (role not in n.lower(), len(n)), default=None
        )
        if named and meaning and not own and chosen[role] != role:
            feedback.info(f"The field {chosen[role]} is taken for {meaning}.")
    return {role: name for role, name in chosen.items() if name}
