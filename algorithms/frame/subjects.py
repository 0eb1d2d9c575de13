"""Parameters that belong together, and the groups that they make under Advanced."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from .text import tr

if TYPE_CHECKING:
    from .parameters import Parameter

MOST_ROWS = 8
"""An Advanced list of up to so many rows needs no groups."""


@dataclass(frozen=True)
class Subject:
    """Parameters that belong together, under a title. A dialog is a list of subjects.

    Subjects of one ``family`` share a group in the dialog, whose heading names them all.
    """

    title: str
    parameters: Sequence[Parameter]
    family: str = ""

    def __iter__(self) -> Iterator[Parameter]:
        return iter(self.parameters)

    def __getitem__(self, name: str) -> Parameter:
        return {each.name: each for each in self}[name]

    def only(self, *names: str) -> Subject:
        """Return the subject with just these parameters, in this order."""
        return replace(self, parameters=[self[name] for name in names])

    def without(self, *names: str) -> Subject:
        """Return the subject without any of these parameters."""
        return replace(self, parameters=[each for each in self if each.name not in names])

    def plus(self, *more: Parameter) -> Subject:
        """Return the subject with more parameters at its end."""
        return replace(self, parameters=[*self, *more])

    def advanced(self, *names: str) -> Subject:
        """Return the subject with these inputs under Advanced, or else with all of them."""
        names = names or tuple(each.name for each in self if not each.definition.isDestination())
        moved = [replace(each, advanced=each.advanced or each.name in names) for each in self]
        return replace(self, parameters=moved)

    def needing(self, name: str, *choices: Any) -> Subject:
        """Return the subject with ``Parameter.needing`` applied to each parameter."""
        return replace(self, parameters=[each.needing(name, *choices) for each in self])


def folded(subjects: Sequence[Subject]) -> dict[str, list[Parameter]]:
    """Return the groups under Advanced by their headings. A short list has none."""
    families: dict[str, list[Subject]] = {}
    for subject in subjects:
        if advanced := [each for each in subject if each.advanced]:
            kin = families.setdefault(subject.family or subject.title, [])
            kin.append(replace(subject, parameters=advanced))
    groups = {_heading(kin): [each for one in kin for each in one] for kin in families.values()}
    return groups if sum(map(len, groups.values())) > MOST_ROWS else {}


def further_outputs(subjects: Sequence[Subject]) -> dict[str, list[Parameter]]:
    """Return the group of the outputs that the dialog skips unless asked, if there are several."""
    outputs = [each for subject in subjects for each in subject if each.definition.isDestination()]
    skipped = [each for each in outputs if not each.definition.createByDefault()]
    return {tr("More outputs"): skipped} if len(skipped) > 1 else {}


def _heading(subjects: Sequence[Subject]) -> str:
    first, *others = (each.title for each in subjects)
    return ", ".join([first, *(title[0].lower() + title[1:] for title in others)])
