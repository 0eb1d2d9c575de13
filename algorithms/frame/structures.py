"""The parameters of what a geologist draws: faults, bedding, contacts, corrections, picks."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterFeatureSource,
)

from . import parameters as p
from .parameters import Parameter, Subject
from .shared import EVIDENCE
from .text import tr

_KINDS = QgsProcessing.SourceType


def faults() -> Subject:
    """``FAULTS`` and its options."""
    parameters = [
        _layer(
            "FAULTS",
            tr("Faults or barriers (lines)"),
            tr(
                "Lines that a contact may jump across, and that may end; of polygons, the "
                "outlines. How much they matter is learnt from the samples. In 3-D they are "
                "vertical walls."
            ),
            [_KINDS.TypeVectorLine, _KINDS.TypeVectorPolygon],
        ),
        p.field(
            "FAULT_STRENGTH_FIELD",
            tr("Faults: field with each line's strength"),
            tr(
                "From 0, which has no effect, to 1. If any is greater, all are divided by the "
                "greatest, so throws will do."
            ),
            parent="FAULTS",
            optional=True,
            advanced=True,
        ),
        p.flag(
            "FAULT_BARRIER",
            tr("Faults: let nothing across"),
            tr(
                "Makes the lines full barriers, such as a shoreline, whatever the samples show. "
                "A sample then counts only by the way round a line's end."
            ),
            optional=True,
        ).needing("FAULTS"),
        p.text(
            "FAULT_EXEMPT",
            tr("Faults: classes that lie across them"),
            tr("Classes that the faults do not cut, such as young cover, separated by semicolons."),
        ).needing("FAULTS"),
    ]
    return Subject(tr("Faults"), parameters, EVIDENCE)


def bedding() -> Subject:
    """``BEDDING`` and its options."""
    convention = p.choice(
        "BEDDING_CONVENTION",
        tr("Bedding: what the direction is"),
        tr(
            "By its name, a field such as “strike” follows the right-hand rule. A side that is "
            "written with the dip, or in a field such as “dip_quad”, overrules this."
        ),
        {
            "by name": tr("As the field's name says"),
            "right hand": tr("Strike, dipping to the right (right-hand rule)"),
            "dip direction": tr("Dip direction"),
            "left hand": tr("Strike, dipping to the left"),
            "either way": tr("Strike or trend, dipping either way"),
        },
        optional=True,
    )
    parameters = [
        _layer(
            "BEDDING",
            tr("Bedding (points, or lines along the trend)"),
            tr(
                "Points with a strike or a dip direction, or lines drawn along the trend. The "
                "classes of a 2-D map then follow them, as far as the samples agree."
            ),
            [_KINDS.TypeVectorPoint, _KINDS.TypeVectorLine],
        ),
        p.field(
            "BEDDING_DIRECTION_FIELD",
            tr("Bedding: field with the strike or dip direction"),
            tr(
                "In degrees clockwise from true north, or such as N10E or 010/44 W. By default "
                "the fields with names such as “strike” or “dip_dir”. Codes for a missing value, "
                "such as −999 or a suspiciously frequent 0, are skipped with a warning."
            ),
            parent="BEDDING",
            optional=True,
            advanced=True,
        ),
        p.field(
            "BEDDING_DIP_FIELD",
            tr("Bedding: field with the dip"),
            tr("From 0 to 90 degrees, perhaps with a side, as in 44W. By default the field “dip”."),
            parent="BEDDING",
            optional=True,
            advanced=True,
        ),
        convention.needing("BEDDING"),
    ]
    return Subject(tr("Bedding"), parameters, EVIDENCE)


def contacts() -> Subject:
    """``CONTACTS`` and their sides."""
    lines = _layer(
        "CONTACTS",
        tr("Walked contacts (lines)"),
        tr(
            "Lines at which you saw the class change. A boundary of a 2-D map runs along each, and "
            "carries on from its ends. They may meet, but not cross."
        ),
        [_KINDS.TypeVectorLine],
    )
    labels = {
        "CONTACT_LEFT_FIELD": tr("Contacts: field with the class on the left"),
        "CONTACT_RIGHT_FIELD": tr("Contacts: field with the class on the right"),
    }
    help = tr(
        "As seen when walking the line from its first vertex. Where it is blank, the class is "
        "chosen from the samples, which gains much less."
    )
    sides = [
        p.field(name, label, help, parent="CONTACTS", optional=True, advanced=True)
        for name, label in labels.items()
    ]
    return Subject(tr("Contacts"), [lines, *sides], EVIDENCE)


def corrections() -> Subject:
    """``CORRECTIONS`` and their field."""
    parameters = [
        p.polygons(
            "CORRECTIONS",
            tr("Corrections (polygons)"),
            tr(
                "Inside each polygon a 2-D map shows the class that you give, and outside them no "
                "cell changes. Where they overlap, the smallest counts."
            ),
            advanced=True,
        ),
        p.field(
            "CORRECTION_FIELD",
            tr("Corrections: field with the class"),
            tr("It may be a class that no sample has."),
            parent="CORRECTIONS",
            optional=True,
            advanced=True,
        ),
    ]
    return Subject(tr("Corrections"), parameters, EVIDENCE)


def picks() -> Subject:
    """``PICKS``, their field, and the lines of the sections that they were drawn on."""
    parameters = [
        _layer(
            "PICKS",
            tr("Picks (points, lines or outcrop polygons)"),
            tr(
                "The top of a unit passes through its points and lines. Those without Z lie on "
                "the ground, as outcrop traces. Polygons, such as a geological map, say which unit "
                "is at the ground. Beside a hole, its log wins."
            ),
            [_KINDS.TypeVectorPoint, _KINDS.TypeVectorLine, _KINDS.TypeVectorPolygon],
        ),
        p.field(
            "PICK_FIELD",
            tr("Picks: field with the unit"),
            tr("The unit whose top is picked. Any class of a package stands for the package."),
            parent="PICKS",
            optional=True,
            advanced=True,
        ),
        _layer(
            "PICK_LINES",
            tr("Picks: lines of the sections that they are drawn on"),
            tr(
                "The picks are then in distance and height, as the polygons of a section are. "
                "With several lines, give the picks a field “line” that names the section of each."
            ),
            [_KINDS.TypeVectorLine],
        ).needing("PICKS"),
    ]
    return Subject(tr("Picks"), parameters, EVIDENCE)


def _layer(name: str, label: str, help: str, kinds: list[Any]) -> Parameter:
    definition = QgsProcessingParameterFeatureSource(name, label, kinds, optional=True)
    return Parameter(definition, help, p.polygons(name, label, help).read, advanced=True)
