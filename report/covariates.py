"""The report's section on covariates: whether they helped, which, and where they extrapolate."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core import Feedback
from ..core.base.summary import Table, counted, listed
from ..core.validation.cross import Validation
from ..core.validation.gains import Gain, gain_over, on_position_alone
from ..jobs.mapping.coverage import Coverage, find_coverage
from ..jobs.mapping.interpolate import MapResult
from ..jobs.reporting import percent
from .figures import INK
from .page import Page
from .pictures.map_frame import coloured, map_axes, map_size, show
from .pictures.maps import sample_dots

_MOST_TESTED, _MOST_NAMED = 12, 60
_MUCH_OUTSIDE = 0.1  # of the map; more is worth a warning
_STATES = {
    "Within the samples' values": "#dfe7ee",
    "Some are unknown": "#7fb2dc",
    "Outside the samples' values": "#d9730d",
}
_HOW_TO_READ = (
    "Gain: the points of accuracy that the held-out tests lose when this covariate alone is made "
    "unknown, with a 95% interval. The Brier gain is the same for the probabilities, and is the "
    "more sensitive. Covariates that stand in for each other each show little, so the gains need "
    "not add up."
)


class CovariateAccount:
    """Gathers what there is to say about a map's covariates, if it has any.

    A DEM's many measures of terrain are one group, and every other covariate is its own.

    Attributes:
        hidden: the sets of columns that validation is to make unknown, one at a time.
    """

    def __init__(self, result: MapResult) -> None:
        self._result = result
        self._columns, self._used = result.plan.survey.covariates, result.model.used_covariates()
        groups: dict[object, list[int]] = {}
        for column in dict.fromkeys([*self._used, *range(len(self._columns))]):
            groups.setdefault(self._columns[column].group or column, []).append(column)
        self._kept = [group for group in groups.values() if group[0] in self._used]
        self._dropped = [group for group in groups.values() if group[0] not in self._used]
        self.hidden = self._kept[:_MOST_TESTED]
        if self._columns and result.model.falls_back_on_position:
            self.hidden.append(list(range(len(self._columns))))
        self._verdict = ""
        self._gains: list[Gain] = []
        self._coverage: Coverage | None = None

    def measure(self, validation: Validation | None, feedback: Feedback) -> list[str]:
        """Compare the tests that ``hidden`` asked for, look over the map, and return warnings."""
        result, concerns = self._result, []
        if self._used and validation is not None:
            others = list(validation.without)
            if not result.model.falls_back_on_position:
                part = feedback.part(0.0, 0.8)
                others += [on_position_alone(result.model, validation.trial, result.threads, part)]
            *self._gains, whole = (gain_over(validation, other) for other in others)
            self._verdict = _verdict(validation.accuracy, whole)
            if _harms(whole):
                concerns.append("The covariates make this map worse. Run it again without them.")
        elif self._used:
            self._verdict = "Whether the covariates helped is unknown, as the map was not tested."
        elif self._columns:
            self._verdict = (
                "No covariate says clearly more about the classes than position does, so the map "
                "uses position alone."
            )
        if self._verdict:
            feedback.info(self._verdict)
        if self._used:
            coverage = find_coverage(result.plan, self._used, feedback.part(0.8, 1.0))
            self._coverage = coverage if coverage.mapped.any() else None
        if (share := self._share_outside(self._used)) > _MUCH_OUTSIDE:
            concerns.append(
                f"On {percent(share)} of the map a covariate lies outside all that the samples "
                "saw, and the stated accuracy may not hold there. The section on covariates shows "
                "where; samples there would settle it."
            )
        return concerns

    def add_to(self, page: Page) -> None:
        """Add the section."""
        if not self._columns:
            return
        page.heading("Did the covariates help?")
        page.paragraph(self._verdict)
        if self._kept:
            page.table(self._table())
        for group in self._kept:
            if title := self._columns[group[0]].group:
                names = [self._columns[column].name for column in group if column in self._used]
                page.note(f"{title}: {listed(names, _MOST_NAMED)}.")
        if others := [self._name(group) for group in self._kept[_MOST_TESTED:]]:
            page.note(f"Also used: {listed(others, _MOST_NAMED)}.")
        if dropped := [self._name(group) for group in self._dropped]:
            count = counted(len(dropped), "covariate")
            page.note(f"Screening left out {count}: {listed(dropped, _MOST_NAMED)}.")
        if self._coverage is not None:
            self._add_map(page, self._coverage)

    def _name(self, group: list[int]) -> str:
        return self._columns[group[0]].group or self._columns[group[0]].name

    def _share_outside(self, columns: Sequence[int]) -> float:
        if self._coverage is None:
            return float("nan")
        return float(self._coverage.outside[:, list(columns)].any(axis=1).mean())

    def _table(self) -> Table:
        values, rows = self._result.plan.survey.samples.covariates, []
        for group in self._kept[:_MOST_TESTED]:
            kind = "categorical" if self._columns[group[0]].categorical else "continuous"
            known = percent(np.isfinite(values[:, group[0]]).mean())
            rows.append([self._name(group), kind, known, percent(self._share_outside(group))])
        header = ["Covariate", "Kind", "Samples that have it", "Map outside their values"]
        if not self._gains:
            return Table("Covariates in use", header, rows)
        ranked = sorted(zip(rows, self._gains), key=lambda pair: -pair[1].brier)
        rows = [
            [*row, _points(gain), f"{_signed(gain.brier, 3)} ± {gain.brier_margin:.3f}"]
            for row, gain in ranked
        ]
        return Table("Covariates in use", [*header, "Gain", "Brier gain"], rows, _HOW_TO_READ)

    def _add_map(self, page: Page, coverage: Coverage) -> None:
        grid, colours = coverage.grid, list(_STATES.values())
        states = np.where(coverage.outside.any(axis=1), 2, coverage.unknown.any(axis=1))
        if not states.any():
            page.paragraph("All over the map, the covariates lie within the samples' values.")
            return
        cells = np.full(coverage.mapped.shape, -1)
        cells[coverage.mapped] = states
        dots = sample_dots(self._result)[0]

        def draw(figure: Any) -> None:
            axes = map_axes(figure, grid)
            show(axes, coloured(cells, colours), grid, 1)
            axes.scatter(*dots.T, s=3, c=INK, linewidths=0)

        caption = (
            "Where the covariates in use lie outside all that the samples saw: a class that no "
            "sample has, or an amount beyond their range by over a twentieth of it. The map is "
            "untested there. Dots are samples."
        )
        page.figure(draw, caption, map_size(grid))
        shares = np.bincount(states, minlength=len(_STATES)) / len(states)
        page.legend([f"{name} ({percent(part)})" for name, part in zip(_STATES, shares)], colours)


def _harms(gain: Gain) -> bool:
    return gain.brier < -gain.brier_margin and gain.accuracy < 0


def _verdict(accuracy: float, gain: Gain) -> str:
    if _harms(gain):
        finding = "The covariates did harm."
    elif gain.accuracy > gain.accuracy_margin:
        finding = "The covariates helped."
    elif gain.brier > gain.brier_margin:
        finding = "The covariates bettered the probabilities, but not clearly the classes."
    else:
        finding = "The covariates made no clear difference."
    return (
        f"{finding} In the held-out tests {percent(accuracy, 1)} were right with them, and "
        f"{percent(accuracy - gain.accuracy, 1)} from position alone: {_points(gain)} points."
    )


def _points(gain: Gain) -> str:
    return f"{_signed(100 * gain.accuracy, 1)} ± {100 * gain.accuracy_margin:.1f}"


def _signed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:+.{decimals}f}".replace("-", "−")
