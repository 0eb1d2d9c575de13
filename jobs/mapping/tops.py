"""The surfaces of a fitted ground model on its grid: what its rasters carry, and its tops."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from ...core.base.arrays import Flags, Floats
from ...core.base.engine import Workers
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.estimator import Estimator
from ...core.materials import standings
from ...core.strata.surfaces import Surfaces, package_name
from ..features import Features
from ..job import Job
from ..space.gis import Window
from ..space.grid import Grid, round_limits
from ..space.projection import reproject
from ..storage.rasters import sidecars
from ..storage.rasters.files import RasterFiles
from ..storage.rasters.ground import thinned
from ..storage.rasters.layout import Product
from ..storage.rasters.legend import Legend
from ..storage.staging import require_geotiffs
from ..storage.surfaces import smooth
from ..storage.surfaces.opening import TOPS as TOPS_PRODUCT
from ..storage.surfaces.record import Package, Pins, Record, fields_of
from ..storage.surfaces.strata import Strata
from .contours import TopGrids
from .domain import Domain
from .plan import Plan
from .steered import Steered

TOPS, TOP_ERRORS = "OUTPUT_TOPS", "OUTPUT_TOP_ERRORS"
CONTOURS, TABLE = "OUTPUT_CONTOURS", "OUTPUT_TABLE"
CONTACT_COLUMNS = {
    "hole": str,
    "contact": str,
    "logged": float,
    "predicted": float,
    "difference": float,
    "error": float,
}

_SIDE = 64  # of a window, in cells
_MOST_COLUMNS, _MOST_VALUES = 2**16, 2**21  # that a raster's metadata holds
_ROCK = 2  # among the standings
USUAL_RANGE = (0.5, 99.5)
"""The percentiles that a ramp spans, so that a shaft does not take most of its colours."""
HEIGHTS = ("#2b4a8b", "#3f9bb5", "#a8d5a2", "#f3e79b", "#c8864b")
_ERRORS = ("#ffffff", "#fd8d3c", "#800026")


def check_outputs(job: Job, method: Estimator) -> None:
    """Refuse the outputs of surfaces that cannot be written, while no time has been spent."""
    wanted = [name for name in (TOPS, TOP_ERRORS, CONTOURS, TABLE) if job.wants(name)]
    require_geotiffs({name: job.staging.outputs[name] for name in {TOPS, TOP_ERRORS} & {*wanted}})
    if wanted and not method.makes_surfaces:
        raise CatfieldError(
            f"{method.title} makes no surfaces. Leave out `{wanted[0]}`, or choose the "
            "automatic method or layers in order."
        )


@dataclass(frozen=True)
class Columns:
    """Gives the surfaces under a window of a ``grid``, as a worker does it.

    On the ``domain``'s own grid they are NaN where it is not mapped.
    """

    model: Estimator
    domain: Domain
    grid: Grid

    def __call__(self, window: Window) -> Floats:
        """Return the fields ``(F, rows, columns)``, as a ``Record`` has them."""
        centres = self.grid.window_centres(window)
        mapped = np.ones(len(centres), bool)
        if self.grid == self.domain.grid:
            mapped = self.domain.mapped(window).ravel()
        found = fields_of(self.under(centres[mapped] if mapped.any() else centres[:1]))
        fields = np.full((len(found), len(centres)), np.nan)
        fields[:, mapped] = found
        return fields.reshape(-1, window.rows, window.columns)

    def under(self, centres: Floats) -> Surfaces:
        """Return the surfaces at ``centres (m, 2)`` in the rasters' CRS."""
        domain = self.domain
        ground = None if domain.ground is None else domain.ground(centres)
        return self.at(domain.reading_only(()).points(centres)[0], ground)

    def at(self, places: Floats, ground: Floats | None) -> Surfaces:
        """Return those at the method's ``places``. An unknown ground is the top of the model."""
        found, domain = self.model.surfaces(places, ground=ground), self.domain
        roof = domain.grid.levels[0] + domain.level_step / 2
        ground = np.where(np.isnan(found.ground), roof, found.ground)
        return replace(found, ground=ground, tops=np.fmin(found.tops, ground))

    def each(self, workers: Workers, feedback: Feedback) -> Iterator[tuple[Window, Floats]]:
        """Yield all the windows, with their fields."""
        windows = list(self.grid.windows(_SIDE))
        with closing(workers.map(self, iter(windows), len(windows), feedback)) as done:
            yield from zip(windows, done)


@dataclass(frozen=True)
class Tops:
    """A model's ``record``, and the ``columns`` that give its surfaces on all of its cells.

    If it has picks, they are in ``steered``.
    """

    columns: Columns
    record: Record
    steered: Steered | None = None

    @classmethod
    def of(cls, model: Estimator, plan: Plan, workers: Workers, feedback: Feedback) -> Tops | None:
        """Return the surfaces, or None for a map that is not a model of the ground in heights."""
        domain, levels = plan.domain, plan.domain.grid.levels
        if not (model.makes_surfaces and levels and levels[0] >= levels[-1]):
            return None
        columns = Columns(model, domain, domain.grid)
        at_holes, pins = _pins(columns, plan)
        steered = None
        if (picks := plan.survey.samples.knowledge.picks) is not None:
            steered = Steered.of(picks, columns.at(picks.points[:, :2], picks.ground), domain)
            steered.warn_of_conflicts(domain, feedback)
            pins = steered.added_to(pins)
        coarse = thinned(domain.grid, min(_MOST_COLUMNS, _MOST_VALUES // len(pins.fields)))
        fields = np.empty((len(pins.fields), coarse.rows, coarse.columns))
        for (row, column, *_), piece in replace(columns, grid=coarse).each(workers, feedback):
            fields[:, row : row + piece.shape[1], column : column + piece.shape[2]] = piece
        step = domain.level_step or 1.0
        highest = float(np.fmax.reduce(fields[0].ravel(), initial=levels[-1]))
        about = _packages(at_holes, plan), levels[-1] - step / 2, highest, step
        return cls(columns, Record(*about, coarse, fields, pins), steered)

    @property
    def names(self) -> tuple[str, ...]:
        """What the packages are called."""
        return tuple(package_name(each.classes) for each in self.record.packages)

    @property
    def buried(self) -> bool:
        """Whether the first top is anywhere under the ground."""
        return self.record.buried

    def strata(self, legend: Legend) -> Strata | None:
        """Return the surfaces as the model's rasters carry them, if its classes follow them."""
        record = replace(self.record, fields=smooth.filled(self.record.fields))
        return Strata.of(record, legend) if self._followed else None

    @property
    def _followed(self) -> bool:
        return len(self.columns.model.decision_.packages) == len(self.names)

    @property
    def _mapped(self) -> Flags:
        """The record's columns that the model has, or all if it is too narrow for any."""
        grid = self.record.grid
        whole = Window(0, 0, grid.rows, grid.columns)
        mapped = replace(self.columns.domain, grid=grid).mapped(whole)
        return mapped | ~mapped.any()

    @property
    def grids(self) -> TopGrids:
        """The surfaces on the record's grid."""
        record = self.record
        fields = np.where(self._mapped, record.fields, np.nan)
        return TopGrids(record.grid, record.surfaces(fields.reshape(len(fields), -1)), record.step)

    @property
    def table(self) -> Features:
        """Each logged contact beside what the other holes predict there, worst first."""
        rows = [
            (hole, name, *(round(z, 6) for z in (logged, predicted, logged - predicted, error)))
            for hole, name, logged, predicted, error in self.columns.model.contacts()
        ]
        return Features(CONTACT_COLUMNS, rows)

    @property
    def main(self) -> int:
        """The top to look at first: rockhead if it is buried, and otherwise the second."""
        kinds = standings([each.commonest for each in self.record.packages])
        return (_ROCK in kinds and kinds.index(_ROCK)) or min(1, len(kinds) - 1)

    def carried(self) -> dict[str, str]:
        """Return the metadata for the model's rasters: none, unless its classes follow the tops."""
        return self.record.metadata() if self._followed else {}

    def write(self, job: Job, field_name: str, legend: Legend, feedback: Feedback) -> None:
        """Write the tops and their errors, if they are wanted."""
        record, grid = self.record, self.columns.grid
        carried = replace(record, fields=record.fields[len(self.names) :]).metadata
        products = {}
        if job.wants(TOPS):
            products[TOPS] = Product(TOPS_PRODUCT, self.names, "", metadata=carried())
        if job.wants(TOP_ERRORS):
            products[TOP_ERRORS] = Product("top errors", self.names, "")
        if not products:
            return
        flat = replace(grid, levels=())
        files = RasterFiles(job.gis, job.staging, flat, field_name, legend, products)
        with files.created(_SIDE, feedback) as canvas:
            for window, fields in self._pieces(job.workers, canvas.feedback):
                found = record.surfaces(fields.reshape(len(fields), -1))
                for name in products:
                    bands = found.tops if name == TOPS else found.errors
                    canvas.write(name, window, bands.astype(np.float32))
        for name in products:
            files.write_sidecars(name, self._style(name), feedback)

    def _pieces(self, workers: Workers, feedback: Feedback) -> Iterator[tuple[Window, Floats]]:
        """Yield the fields window by window, from the record if that has all the columns."""
        grid = self.columns.grid
        if grid != self.record.grid:
            yield from self.columns.each(workers, feedback)
            return
        for window in grid.windows(_SIDE):
            row, column, rows, columns = window
            yield window, self.record.fields[:, row : row + rows, column : column + columns]

    def _style(self, name: str) -> str:
        fields, main = self.record.fields, self.main
        top, error = fields[0] - fields[1 : main + 1].sum(axis=0), fields[main - len(self.names)]
        shown = (top if name == TOPS else error)[self._mapped]
        low, high = np.nanpercentile(shown, USUAL_RANGE).tolist()
        low *= name == TOPS
        style = sidecars.ramp_style(*round_limits(low, high), HEIGHTS if name == TOPS else _ERRORS)
        return sidecars.on_band(style, main + 1)


def _pins(columns: Columns, plan: Plan) -> tuple[Surfaces, Pins]:
    """Return the surfaces where the logs begin or change their package, and those as pins."""
    samples, domain = plan.survey.samples, plan.domain
    logs, package = samples.logs, np.zeros(len(samples.classes), np.intp)
    for number, classes in enumerate(columns.model.decision_.packages):
        package[list(classes)] = number
    units = package[samples.codes[logs.rows]]
    begins = logs.only((np.diff(logs.holes, prepend=-1) | np.diff(units, prepend=-1)) != 0)
    places = begins.at(begins.holes, begins.tops)[:, :2]
    first = np.unique((places @ [1, 1j]).round(6), return_index=True)[1]
    ground = None if samples.ground is None else samples.ground[begins.rows[first]]
    found = columns.at(places[first], ground)
    on_grid = reproject(domain.gis, places[first], domain.crs, domain.grid.crs)
    placed = np.isfinite(on_grid).all(axis=1)
    return found, Pins(on_grid[placed], fields_of(found)[:, placed], np.empty((2, 0), np.intp))


def _packages(surfaces: Surfaces, plan: Plan) -> tuple[Package, ...]:
    samples, legend = plan.survey.samples, plan.legend
    position = {each: k for k, each in enumerate(samples.classes.tolist())}
    packages = []
    for classes, cuts in zip(surfaces.packages, surfaces.cuts):
        own = [position[each] for each in classes]
        commonest = legend.labels[own[samples.proportions[own].argmax()]]
        packages.append(Package(tuple(legend.labels[k] for k in own), commonest, cuts))
    return tuple(packages)
