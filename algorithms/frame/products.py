"""The parameters of what follows from probabilities: the classes, the zone and their rasters."""

from __future__ import annotations

from . import parameters as p
from .parameters import Parameter, Subject
from .shared import SHOWING
from .text import tr


def decision(*, advanced: bool = True) -> Subject:
    """``DECISION``."""
    help = tr(
        "The most probable class gets the most cells right, but rare classes can vanish. Keeping "
        "the shares gives each class as much of the map as its probabilities add up to."
    )
    choices = {0: tr("The most probable class"), 1: tr("Keep each class's expected share")}
    label = tr("Class to show in each cell")
    rule = p.choice("DECISION", label, help, choices, advanced=advanced, optional=True)
    return Subject(tr("Class in each cell"), [rule], SHOWING)


def zone(*, advanced: bool = True) -> Subject:
    """The thresholds of the uncertainty zone."""
    variance = p.number(
        "ZONE_VARIANCE",
        tr("Uncertain only where the variance is at least (0 to 0.25)"),
        tr(
            "The zone also needs the variance p(1 − p) to reach this, with p at least 0.5. At 0.2 "
            "no cell surer than 0.72 is in the zone. 0 sets no limit."
        ),
        0.2,
        low=0,
        high=0.25,
    )
    probability = p.number(
        "ZONE_PROBABILITY",
        tr("Uncertain where the probability is under (0 to 1)"),
        tr("A cell is in the uncertainty zone if its class is less probable than this."),
        0.6,
        low=0,
        high=1,
        advanced=advanced,
    )
    return Subject(tr("Uncertainty zone"), [probability, variance], SHOWING)


def rasters() -> Subject:
    """The rasters that follow from probabilities."""
    parameters = [
        p.raster_output(
            "OUTPUT",
            tr("Classes"),
            tr("The most probable class in each cell, with the classes' names and colours."),
        ),
        p.raster_output(
            "OUTPUT_PROBABILITY",
            tr("Probabilities"),
            tr("A band for each class, named after it, from 0 to 1."),
        ),
        p.raster_output(
            "OUTPUT_ZONE",
            tr("Uncertainty zone"),
            tr("1 where the mapped class is in doubt, and 0 elsewhere."),
        ),
        p.raster_output(
            "OUTPUT_UNCERTAINTY",
            tr("Measures of uncertainty"),
            tr("Three bands: interpolation variance, sureness, probability of the mapped class."),
            by_default=False,
        ),
        p.raster_output(
            "OUTPUT_SECOND",
            tr("Second most probable classes"),
            tr("What else each cell is most likely to be."),
            by_default=False,
        ),
    ]
    return Subject(tr("Outputs"), parameters)


def previous() -> Subject:
    """The previous edition of the map."""
    classes = p.raster(
        "PREVIOUS",
        tr("Previous edition (its classes)"),
        tr(
            "The class raster of an earlier run on this survey. Its grid, codes, colours and "
            "learnt settings stay, so the map changes only around what is new. Give all the "
            "samples, old and new."
        ),
        optional=True,
    )
    relearn = p.flag(
        "RELEARN",
        tr("Learn the settings afresh"),
        tr("Keeps only the previous grid, codes and colours. The log says when that is better."),
        optional=True,
    )
    return Subject(tr("Previous edition"), [classes, relearn.needing("PREVIOUS")]).advanced()


def change() -> Parameter:
    """``OUTPUT_CHANGE``."""
    help = tr(
        "0 where the class is that of the previous edition, and a code for each change from one "
        "class to another. An update without a previous edition is compared with its old map."
    )
    return p.raster_output("OUTPUT_CHANGE", tr("Changes"), help, by_default=False)


def titles(field: str, remark: str = "") -> dict[str, str]:
    """Return the names of those rasters' layers, from the top of the legend down."""
    names = {
        "OUTPUT_ZONE": tr("{} uncertainty zone"),
        "OUTPUT": tr("{} classes"),
        "OUTPUT_CHANGE": tr("{} changes"),
        "OUTPUT_SECOND": tr("{} second choice"),
        "OUTPUT_PROBABILITY": tr("{} probabilities"),
        "OUTPUT_UNCERTAINTY": tr("{} variance"),
    }
    ending = f" ({remark})" if remark else ""
    return {name: titled(title, field) + ending for name, title in names.items()}


def titled(title: str, field: str) -> str:
    """Put a field's name into a layer's title, unless that would give "class classes"."""
    if field.casefold() in ("class", "classes"):
        return title.format("").strip().capitalize()
    return title.format(field)
