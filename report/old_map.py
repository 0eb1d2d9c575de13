"""The report's section on an updated map: how right the old one was, and what has changed."""

from __future__ import annotations

import numpy as np

from ..core.base.arrays import Flags, Integers
from ..core.base.summary import Table, counted, listed
from ..core.old_map import OldMap
from ..core.validation.cross import Validation
from ..core.validation.scores import margin, share_interval
from ..jobs.mapping.interpolate import MapResult
from ..jobs.reporting import between, percent
from ..jobs.space.projection import reproject
from .page import Page
from .pictures.change import add_dotted, change_table, highlighted
from .pictures.map_frame import coloured

_BESIDE = 1e-6  # of the map's side: on a sample itself, the method gives its class
_UNTESTED = 0.1  # of the map: so much more of it off the old map than of the tests is a concern


class OldMapAccount:
    """Gathers what there is to say of the ``old`` map that a result was made from."""

    def __init__(self, result: MapResult, old: OldMap) -> None:
        self._result, self._old = result, old
        self._before, self._after = self._old_preview(), result.preview.best
        self._compared = (self._before >= 0) & (self._after >= 0)
        self._changed = self._compared & (self._before != self._after)

    def verdict(self, validation: Validation | None) -> str:
        """Return how much has changed and, from the tests on the old map, how right each map is."""
        share = self._changed.sum() / max(1, self._compared.sum())
        said = f"The update changes {percent(share, 1)} of the old map."
        if validation is None:
            return said
        trial = validation.trial
        mapped = self._mapped_at_samples()[trial.rows]
        if not (on := mapped >= 0).any():
            return said
        weights, blocks = trial.weights[on] / trial.weights[on].sum(), trial.blocks[on]
        was, now = trial.samples.indicators[trial.rows, mapped][on], validation.right[on]
        return (
            f"{said} The old map is right in about {percent(weights @ was)} of its cells "
            f"({between(share_interval(was, weights, blocks))}), and the new one in "
            f"{percent(weights @ now)} of them: a gain of {100 * weights @ (now - was):.1f} ± "
            f"{100 * margin(now - was, weights, blocks):.1f} points."
        )

    def concerns(self, validation: Validation | None) -> list[str]:
        """Return warnings of outvoted samples, of units that are gone, and of untested ground."""
        labels, concerns = self._result.plan.legend.labels, self._outvoted()
        before = np.unique(self._before[self._compared])
        if gone := [labels[code] for code in before[self._result.tally.area[before] == 0]]:
            concerns.append(f"The samples overrule all that the old map had of {listed(gone, 12)}.")
        if validation is None:
            return concerns
        off = 1 - self._compared.sum() / max(1, (self._after >= 0).sum())
        tested = validation.trial.weights @ (self._mapped_at_samples()[validation.trial.rows] < 0)
        if off - tested > _UNTESTED:
            concerns.append(
                f"{percent(off)} of the new map lies off the old one, where there are too few "
                "samples to test it. Expect it to be less accurate there than is stated."
            )
        return concerns

    def add_to(self, page: Page) -> None:
        """Add the old map and the changes as pictures, and the changes' areas."""
        result, differing, mapped = self._result, self._differing(), self._mapped_at_samples()
        page.heading("What has changed")
        caption = (
            f"The old map. Of the {counted(int((mapped >= 0).sum()), 'sample')} on it, "
            f"{int(differing.sum()):,} found another class: these are the dots, in its colour."
        )
        old = coloured(self._before, result.plan.legend.colours)
        add_dotted(page, result, old, differing, caption)
        caption = "The new map, in full colour where it differs from the old one."
        add_dotted(page, result, highlighted(result, self._changed), differing, caption)
        if self._changed.any():
            page.table(self._changes())
        page.note(
            "Both maps are judged by samples that the update did not see. If the old map was drawn "
            "from these same samples, both figures are too high."
        )

    def _outvoted(self) -> list[str]:
        """Name the samples beside which the new map still shows the old one's other class."""
        survey, mapped = self._result.plan.survey, self._mapped_at_samples()
        rows = np.flatnonzero(self._differing())
        some = survey.samples.take(rows)
        beside = some.coords + _BESIDE * self._old.side
        shown = self._result.model.predict_proba(beside, some.covariates).argmax(axis=1)
        if not (kept := shown == mapped[rows]).any():
            return []
        places = reproject(self._result.plan.domain.gis, some.coords, survey.crs, survey.layer_crs)
        named = zip(some.classes[some.codes[kept]], places[kept])
        where = listed([f"{label} at ({x:.8g}, {y:.8g})" for label, (x, y) in named])
        return [
            f"The old map's class stays at {counted(int(kept.sum()), 'sample')} of another, as the "
            f"samples around bear the map out: {where}. If such a body is large enough to map, "
            "sample it again or draw it in `CORRECTIONS`."
        ]

    def _differing(self) -> Flags:
        """Flag the samples ``(n,)`` that found another class than the old map shows."""
        indicators, mapped = self._result.plan.survey.samples.indicators, self._mapped_at_samples()
        return (mapped >= 0) & (indicators[np.arange(len(mapped)), mapped] == 0)

    def _changes(self) -> Table:
        labels = self._result.plan.legend.labels
        pairs = np.column_stack([self._before[self._changed], self._after[self._changed]])
        pairs, counts = np.unique(pairs, axis=0, return_counts=True)
        areas = counts * self._result.tally.total_area / (self._after >= 0).sum()
        rows = [(labels[old], labels[new], area) for (old, new), area in zip(pairs, areas)]
        return change_table(self._result, sorted(rows, key=lambda row: -row[2]))

    def _mapped_at_samples(self) -> Integers:
        return self._old.main[self._old.units_at(*self._result.plan.survey.samples.coords.T)]

    def _old_preview(self) -> Integers:
        """Return the old map's main class in the cells of the preview, or -1."""
        domain, preview = self._result.plan.domain, self._result.preview
        rows, columns = np.nonzero(preview.best >= 0)
        centres = domain.grid.centres(rows * preview.stride, columns * preview.stride)
        places = reproject(domain.gis, centres, domain.grid.crs, domain.crs)
        cells = np.full(preview.best.shape, -1)
        cells[rows, columns] = self._old.main[self._old.units_at(*places.T)]
        return cells
