"""Which of the previous edition's settings a fit keeps, and what its own rasters remember."""

from __future__ import annotations

import numpy as np

from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from ....core.estimator import Estimator
from ....core.learnt import Learnt
from ...space.projection import reproject
from ...storage.rasters.legend import Legend
from ..domain import Domain
from ..plan import Plan
from .previous import EDITION, LEARNT

_MUCH_NEW = 0.5  # of the places that the settings were learnt from
_SAME_PLACE = 1e-4  # of the survey's radius
_ALONE = "so only its grid, codes and colours are kept."


class Keeping:
    """One edition's memory. With ``relearn`` it takes no settings from the previous one.

    Attributes:
        known: what the fit is to keep, if anything.
        account: what was kept and how much is new, once the fit is ``done``.
        new: ``(n,)`` flags the samples at places that the previous edition lacked, if it can tell.
    """

    def __init__(self, plan: Plan, relearn: bool, feedback: Feedback) -> None:
        previous, survey = plan.previous, plan.survey
        self._previous, self._survey, self._feedback = previous, survey, feedback
        self._edition = previous.edition.carried() if previous else Learnt()
        self.known, self.account, self.new = None, "", np.zeros(len(survey.samples), bool)
        self._given = [each.name for each in survey.covariates]
        same_frame = self._in_same_frame(plan.domain)
        if previous is None:
            return
        if relearn:
            self.account = f"The settings of {previous.name} are learnt afresh, {_ALONE}"
        elif LEARNT not in previous.metadata:
            self.account = f"{previous.name} has no record of what was learnt, {_ALONE}"
        elif not (same_frame and self._edition.part("survey", self._given).is_kept):
            self.account = f"{previous.name} had other covariates or another CRS, {_ALONE}"
        else:
            try:
                self.known = Learnt.from_json(previous.metadata[LEARNT])
            except CatfieldError:
                self.account = f"The settings in {previous.name} cannot be read, {_ALONE}"

    def done(self, model: Estimator) -> None:
        """Count what is new since the settings were learnt, and say so."""
        samples, edition = self._survey.samples, self._edition
        if not model.kept_:
            edition.forget("survey")
        survey = edition.part("survey", self._given)
        in_holes = samples.dimensions == 3
        holes = samples.holes if in_holes else np.arange(len(samples))
        places = samples.coords[np.unique(holes, return_index=True)[1], :2] - model.centre_[:2]
        before, first = survey.earlier("runs") or [0], survey.keep("count", len(places))
        arrivals = survey.enrol(places)
        if self._previous is None:
            return
        name, noun = self._previous.name, "borehole" if in_holes else "sample"
        if not model.kept_:
            other = f"{name} was made by another method, or with other faults, {_ALONE}"
            self.account = self.account or other
            self._feedback.info(self.account)
            return
        self.new = (arrivals.serial >= before[-1])[holes] & bool(before[-1])
        since = max(int((arrivals.run > 0).sum()), len(places) - first)
        gone = first + since - len(places)
        self.account = (
            f"The grid, codes, colours and settings are those of {name}. The settings were learnt "
            f"from {counted(first, noun)}, and since then {since:,} came and {gone:,} went."
        )
        self._feedback.info(self.account)
        if max(since, gone) > _MUCH_NEW * first:
            self._feedback.warn(
                "So much is new that learning afresh would be better, and the stated accuracy may "
                "be a little high. Set `RELEARN`, which keeps the grid, codes and colours."
            )

    def metadata(self, model: Estimator, legend: Legend) -> dict[str, str]:
        """Return the items for the class raster, and name the classes that came or went."""
        if (previous := self._previous) is not None:
            known, old = previous.positions(legend.labels), previous.legend
            retired = [at for at in range(len(old)) if at not in known]
            entries = list(zip(old.labels, old.codes, old.colours))
            self._edition.note("retired", [entries[at] for at in retired])
            pairs = zip(legend.labels, legend.codes, known)
            if new := [f"{label} (code {code})" for label, code, at in pairs if at < 0]:
                self._feedback.info(f"New since {previous.name}: {listed(new, 12)}.")
            if gone := [old.labels[at] for at in retired if at < len(previous.classes.legend)]:
                self._feedback.warn(
                    f"No sample has {listed(gone, 12)} any more, so the map has none. No other "
                    "class takes their codes. `INPUT` must hold the old samples as well as the new."
                )
        if not model.keeps_learnt:
            return {EDITION: self._edition.to_json()} if previous else {}
        return {EDITION: self._edition.to_json(), LEARNT: model.learnt_.to_json()}

    def _in_same_frame(self, domain: Domain) -> bool:
        """Tell whether a place on the map has the coordinates that the previous fit knew it by."""
        grid, earlier = domain.grid, self._edition.earlier("in the fit")
        place = self._edition.keep("on the map", np.array([[grid.left, grid.top]]))
        now = self._edition.note("in the fit", reproject(domain.gis, place, grid.crs, domain.crs))
        tolerance = _SAME_PLACE * self._survey.samples.radius
        return earlier is not None and np.allclose(now, earlier, 0, tolerance, equal_nan=True)
