"""The parameters that several algorithms have, each declared once."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingParameterExtent,
    QgsProcessingParameters,
)

from ..io import tables
from . import parameters as p
from .parameters import Parameter, Subject
from .text import tr

EVIDENCE, SHOWING = "evidence", "showing"
"""Families of subjects: what else the user knows, and how probabilities become a map."""


def samples() -> Subject:
    """``INPUT`` and ``FIELD``."""
    parameters = [
        p.observations(
            "INPUT",
            tr("Samples"),
            tr(
                "Points that carry a class, or polygons and lines, such as outcrops, training "
                "areas and traverses."
            ),
        ),
        p.field(
            "FIELD",
            tr("Class field"),
            tr("The rock type, soil or other class, as text or numbers. Blanks are skipped."),
        ),
    ]
    return Subject(tr("Samples"), parameters)


def confidence() -> Subject:
    """``CONFIDENCE_FIELD``."""
    help = tr(
        "From 0 to 1, a percentage, or words such as sure, probable and doubtful. A blank is sure. "
        "A doubtful sample, such as float, pulls the map without being honoured exactly."
    )
    label = tr("Field that says how sure each sample is")
    field = p.field("CONFIDENCE_FIELD", label, help, optional=True, advanced=True)
    return Subject(tr("Doubtful samples"), [field], EVIDENCE)


def area() -> Subject:
    """Where the map is, and how fine.

    Distances name their unit in the label. QGIS's own distance widget would say degrees for a
    layer that is mapped in metres.
    """
    parameters = [
        p.number(
            "CELL_SIZE",
            tr("Cell size (layer's unit, or metres for degrees)"),
            tr(
                "In the unit of the output: the layer's, or metres if it is in degrees or Web "
                "Mercator, or that of the map's CRS under Advanced. "
                "By default a round size that gives about 500 cells along the longer side."
            ),
            advanced=False,
        ),
        Parameter(
            QgsProcessingParameterExtent("EXTENT", tr("Extent"), optional=True),
            tr(
                "The outer edges of the map. The top left corner is kept, and the map grows to "
                "whole cells. By default the extent of the mask, or of the samples."
            ),
            p.if_set(_read_extent),
        ),
        p.polygons(
            "MASK",
            tr("Map only inside these polygons"),
            tr("Cells whose centres are outside the polygons are nodata."),
        ),
        p.flag(
            "CONVEX_HULL",
            tr("Map only inside the samples' outline"),
            tr("Cells outside the convex hull of the samples are nodata."),
        ),
        p.number(
            "MAX_DISTANCE",
            tr("Map only this far from samples (unit of the cell size)"),
            tr("Cells farther than this from every sample, measured horizontally, are nodata."),
            low=0,
        ),
        replace(
            p.raster(
                "GRID_LIKE",
                tr("Take the grid of this raster"),
                tr(
                    "The map gets its CRS, its cells and, unless an extent or polygons are given, "
                    "its extent, so that the two line up."
                ),
                optional=True,
            ),
            advanced=True,
        ),
        p.crs(
            "TARGET_CRS",
            tr("CRS of the map"),
            tr(
                "By default the layer's or, if its distances are not true (degrees, Web "
                "Mercator), a local projection that the log names."
            ),
            advanced=True,
        ),
    ]
    return Subject(tr("Area and cells"), parameters)


def classes(*, breaks_in_view: bool = False) -> Subject:
    """How the field's values become classes."""
    help = tr("Values that share a category in the samples' symbology become one class.")
    styled = p.flag("MERGE_AS_STYLED", tr("Merge classes as the style does"), help, optional=True)
    styled.definition.setGuiDefaultValueOverride(True)
    parameters = [
        p.text(
            "BREAKS",
            tr("Cut numbers into classes at (such as 0.5, 2, 10)"),
            tr(
                "Rising thresholds that cut a numeric field into ordered classes. "
                "A value on a threshold goes to the class above it."
            ),
            advanced=not breaks_in_view,
        ),
        p.flag(
            "MERGE_CASE",
            tr("Merge classes that differ only in case"),
            tr("Take Clay and clay as one class. Leave it off if Qa and QA are two units."),
        ),
        styled,
        groups(),
        p.integer(
            "GATHER_RARE",
            tr("Gather classes with fewer samples than"),
            tr("They become one class, called Other. This follows any merging by the table."),
            low=0,
        ),
    ]
    return Subject(tr("Classes"), parameters)


def groups() -> Parameter:
    """``GROUPS``."""
    help = tr(
        "A layer, CSV file or workbook with a column of labels and a column of the classes to "
        "take in their place, such as CL, clay. A label that it lacks stays as it is."
    )
    table = tables.table("GROUPS", tr("Table that merges classes"), help, optional=True)
    return replace(table, advanced=True)


def colours() -> Parameter:
    """``COLOURS``."""
    help = tr(
        "A layer, CSV file or workbook with a column of classes and one of colours, such as "
        "#d9b23f. Other classes take the samples' style, or their material's customary colour."
    )
    table = tables.table("COLOURS", tr("Table of colours"), help, optional=True)
    return replace(table, advanced=True)


def covariates() -> Subject:
    """Rasters and polygons that help to predict."""
    parameters = [
        p.rasters(
            "COVARIATES",
            tr("Rasters that may help, such as imagery (covariates)"),
            tr(
                "In any CRS and resolution; each band counts. One with a colour table, or with "
                "few whole values, is taken as classes, and the log says which. Those that do "
                "not help are left out, and each cell uses those that are known there."
            ),
        ),
        p.raster(
            "DEM",
            tr("Elevation model, for the shape of the terrain"),
            tr(
                "A raster of heights. They become a covariate, and so do slope, roughness, aspect "
                "and height above the surroundings, each at four scales."
            ),
            optional=True,
        ),
        p.polygons(
            "COVARIATE_POLYGONS",
            tr("Polygons that may help, such as land use"),
            tr("One of their fields becomes a covariate. Where they overlap, the smallest counts."),
            advanced=True,
        ),
        p.field(
            "COVARIATE_FIELD",
            tr("Field of those polygons"),
            tr("Its values are taken as classes, unless some have decimals."),
            parent="COVARIATE_POLYGONS",
            optional=True,
            advanced=True,
        ),
        p.rasters(
            "CATEGORICAL_COVARIATES",
            tr("Rasters to take as classes"),
            tr("Covariates whose values are codes, whatever they look like."),
            advanced=True,
        ),
        p.rasters(
            "CONTINUOUS_COVARIATES",
            tr("Rasters to take as amounts"),
            tr("Covariates whose values are amounts, whatever they look like."),
            advanced=True,
        ),
    ]
    return Subject(tr("Covariates"), parameters)


def depth() -> Subject:
    """The levels that make a map 3-D, and where the samples lie among them."""
    parameters = [
        p.number(
            "LEVEL_TOP",
            tr("3-D: top level (unit of Z)"),
            tr("The Z of the first band. With top, bottom and step set, the map is 3-D."),
        ),
        p.number(
            "LEVEL_BOTTOM",
            tr("3-D: bottom level (unit of Z)"),
            tr("The levels end at this Z, or at the last step before it."),
        ),
        p.number(
            "LEVEL_STEP",
            tr("3-D: step between levels (unit of Z)"),
            tr("The rasters get a band for each level; the probabilities, one for each class too."),
            low=0,
        ),
        p.field(
            "Z_FIELD",
            tr("3-D: field with the height or depth"),
            tr("By default the points' own Z."),
            optional=True,
            advanced=True,
        ).needing("LEVEL_STEP"),
        p.field(
            "HOLE_FIELD",
            tr("3-D: field that names the borehole"),
            tr(
                "Validation leaves out whole holes. By default the field “hole”, if there is one. "
                "Otherwise points at one position are a hole."
            ),
            optional=True,
            advanced=True,
        ),
        p.field(
            "DEPTH_FIELD",
            tr("3-D: field with the depth along the hole"),
            tr(
                "It leads up to each hole's collar, and so to the ground, and gives a height to "
                "points that have none. By default the field “depth”, if there is one."
            ),
            optional=True,
            advanced=True,
        ).needing("LEVEL_STEP"),
        replace(
            p.raster(
                "SURFACE",
                tr("3-D: ground surface"),
                tr(
                    "A raster of heights in the unit of Z, in any CRS and resolution. Cells above "
                    "it are nodata. Without it the ground follows from the points' depths, if any."
                ),
                optional=True,
            ),
            advanced=True,
        ).needing("LEVEL_STEP"),
    ]
    return Subject(tr("Levels for 3-D"), parameters)


def samples_or_boreholes() -> Subject:
    """``INPUT``, ``FIELD`` and ``BOREHOLES``."""
    help = tr(
        "The cells, the levels and the ground are then found as “3-D model from boreholes” finds "
        "them, unless you set them. The dialog ticks it for 3-D points that name their holes."
    )
    label = tr("The points are down boreholes: work in 3-D")
    flag = p.flag("BOREHOLES", label, help, advanced=False, optional=True)
    return samples().plus(flag)


def depth_of_either() -> Subject:
    """``SET_ASIDE`` and ``depth``, where ``BOREHOLES`` makes a map 3-D as the levels do."""
    parameters = [set_aside(), *(each.regardless_of("LEVEL_STEP") for each in depth())]
    return Subject(tr("Holes and levels for 3-D"), parameters)


def order() -> Subject:
    """``ORDER`` and ``CUTTING``."""
    parameters = [
        p.text(
            "ORDER",
            tr("Units from the top down (else from the holes)"),
            tr(
                "Every class once, with semicolons between packages and a vertical bar between "
                "classes that interbed: Fill; Clay | Sand; Chalk. The log of a model without it "
                "gives the order that was found, ready to paste."
            ),
        ),
        p.text(
            "CUTTING",
            tr("Units whose base cuts those below"),
            tr(
                "Units that lie on an erosion surface, such as a channel's fill, with "
                "semicolons between them. Any other unit rests against older ones that rise "
                "through it. By default they are found from the holes; type “none” for none."
            ),
        ),
    ]
    return Subject(tr("Order of the units"), parameters)


def set_aside() -> Parameter:
    """``SET_ASIDE``."""
    return p.text(
        "SET_ASIDE",
        tr("Holes to set aside (with ; between them)"),
        tr(
            "They shape nothing, not even the ground. A model's log names holes that differ "
            "grossly from their neighbours, such as shafts."
        ),
    )


def model_surface() -> Parameter:
    """``SURFACE``, for an algorithm that uses a finished model."""
    help = tr(
        "A raster of heights in the unit of Z. By default the ground that the model stores or, "
        "without one, the top of its cells. It turns a model in depths into heights."
    )
    return replace(p.raster("SURFACE", tr("Ground surface"), help, optional=True), advanced=True)


def honouring(default: bool) -> Parameter:
    """``HONOUR_SAMPLES``."""
    help = tr(
        "A cell that holds samples, or that a borehole passes through, shows what was seen there, "
        "and each class's probability is its share of that. The stated accuracy does not change."
    )
    label = tr("Cells with samples show their class")
    return p.flag("HONOUR_SAMPLES", label, help, default, optional=True)


def anisotropy(*, fitted: bool = False) -> list[Parameter]:
    """A method's ``Anisotropy``. Its azimuth and ratio are ``fitted``, or have defaults."""
    unset = " " + tr("Fitted if not set.") if fitted else ""
    return [
        p.number(
            "AZIMUTH",
            tr("Direction of the strike (degrees from north)"),
            tr("The direction in which classes continue farthest, clockwise from north.") + unset,
            None if fitted else 0.0,
        ),
        p.number(
            "RATIO",
            tr("Width of bodies over their length (0 to 1)"),
            tr("1 is the same in all directions; 0.5 makes bodies twice as long as wide.") + unset,
            None if fitted else 1.0,
            low=0,
            high=1,
        ),
        p.number(
            "VERTICAL_RATIO",
            tr("3-D: thickness of bodies over their length (ratio)"),
            tr("0.01 makes layers a hundred times as long as they are thick. Fitted if not set."),
            low=0,
        ).needing("LEVEL_STEP"),
    ]


def method(options: list[Parameter]) -> list[Subject]:
    """A method's options, with those of its ``anisotropy`` apart."""
    own, shape = Subject(tr("Method"), options), [each.name for each in anisotropy()]
    direction = [each for each in options if each.name in shape]
    return [own.without(*shape), Subject(tr("Direction and shape of the bodies"), direction)]


def running() -> Subject:
    """``SEED`` and ``THREADS``."""
    help = tr("The same seed gives the same result. It matters only where chance plays a part.")
    seed = p.integer("SEED", tr("Random seed"), help, 0, low=0)
    return Subject(tr("Computing"), [seed, threads()])


def threads() -> Parameter:
    """``THREADS``."""
    help = tr("By default one for each processor, up to 8. The result is the same for any number.")
    return p.integer("THREADS", tr("Most threads to use"), help, high=1024)


def _read_extent(*arguments: Any) -> tuple[Any, QgsCoordinateReferenceSystem]:
    """Return the rectangle, untransformed, and its own CRS if it has one."""
    definition, values, _ = arguments
    rectangle = QgsProcessingParameters.parameterAsExtent(*arguments)
    crs = QgsProcessingParameters.parameterAsExtentCrs(*arguments)
    value = values[definition.name()]
    # For bare numbers QGIS answers with the project's CRS, which may not be the layer's.
    bare = isinstance(value, str) and "[" not in value and value.count(",") == 3
    if bare or type(value) is type(rectangle):
        crs = QgsCoordinateReferenceSystem()
    return rectangle, crs
