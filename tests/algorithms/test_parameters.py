"""Every parameter of every algorithm reaches its job, and has a keyword in the other door.

The algorithms run in QGIS up to ``Run.perform``. Values are made up from each parameter's type, so
a new algorithm or parameter is covered without a change here.
"""

import inspect
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from geotiffs import write_raster
from in_qgis import Log, layer_of
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingParameterDefinition,
    QgsRendererCategory,
    QgsSymbol,
)

from catfield import standalone
from catfield.algorithms.frame import parameters as p
from catfield.algorithms.frame.borehole_interpolator import BoreholeInterpolator
from catfield.algorithms.frame.interpolator import Interpolator
from catfield.algorithms.frame.run import Run
from catfield.algorithms.provider import ALGORITHMS
from catfield.algorithms.use.uncertainty import UncertaintyAlgorithm

AFTER_THE_JOB = {"STYLE_FIELD"}
QGIS_ONLY = {"printlayout"}
NO_KEYWORD = {
    "readtable": {"STYLE_FIELD", "OUTPUT"},  # the function returns a frame
    "simulate": {"NEIGHBOURS", "MODEL", "RANGE", "AZIMUTH", "RATIO", "VERTICAL_RATIO"},  # in method
}
KINDS = QgsProcessing.SourceType
SHAPES = {
    KINDS.TypeVectorLine: "LineString({0} 0, {0} 9)",
    KINDS.TypeVectorPolygon: "Polygon(({0} 0, {0} 9, 20 0, {0} 0))",
}
each_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS, ids=lambda each: each.ID)


@cache
def layer(shape, first):
    """Return three features. Their style merges two values of the field "a"."""
    numbers = [first, first + 1, first + 2]
    fields = {"a": ("double", numbers), "b": ("double", numbers[::-1])}
    made = layer_of(shape.split("(")[0], [shape.format(x) for x in numbers], **fields)
    merged = QgsRendererCategory(numbers[:2], QgsSymbol.defaultSymbol(made.geometryType()), "both")
    made.setRenderer(QgsCategorizedSymbolRenderer("a", [merged]))
    return made


@pytest.fixture(scope="module")
def values_of(tmp_path_factory):
    """A function from a parameter to different values for it: two, or each of its choices."""
    folder = tmp_path_factory.mktemp("values")
    cells = np.ones((4, 4), "uint8")
    rasters = [str(write_raster(folder / f"{n}.tif", cells, 0, 9, 2, "EPSG:32632")) for n in "ab"]
    for name in "ab":
        (folder / name).mkdir()
        (folder / f"{name}.csv").write_text("a,b\n1,2\n")

    def values(parameter):
        kind = parameter.type()
        if kind == "source":
            shape = SHAPES.get(parameter.dataTypes()[0], "PointZ({0} 1 2)")
            return [layer(shape, 1.0), layer(shape, 5.0)]
        if kind == "number":
            low = max(parameter.minimum(), 0)
            return [low + 1, low + 2] if parameter.maximum() >= low + 2 else [0.1, 0.2]
        if kind == "enum":
            return list(range(len(parameter.options())))
        if kind == "file":
            ending = "" if parameter.behavior() == parameter.Behavior.Folder else ".csv"
            return [str(folder / f"{name}{ending}") for name in "ab"]
        return {
            "boolean": [False, True],
            "string": ["N", "S"],  # which HEMISPHERES takes too
            "field": ["a", "b"],
            "raster": rasters,
            "multilayer": rasters,
            "crs": ["EPSG:32632", "EPSG:32633"],
            "extent": ["0,9,0,9", "0,8,0,8"],
        }[kind]

    yield values
    layer.cache_clear()


@pytest.fixture
def job_of(monkeypatch, context):
    """A function from an algorithm and its values to what its job is given; None if refused."""
    given = []

    def perform(self, function, *arguments, **_):
        given.append(described([function, arguments, self._job.workers.count]))
        raise QgsProcessingException("That is far enough.")

    @cache
    def job(algorithm, values):
        given.clear()
        algorithm.run(dict(values), context, Log())
        return given[0] if given else None

    monkeypatch.setattr(Run, "perform", perform)
    return job


def described(value):
    """Return all that is in a value as text, without any address in memory."""
    if inspect.isfunction(value):
        return described(
            [value.__name__, *(cell.cell_contents for cell in value.__closure__ or ())]
        )
    if isinstance(value, (Mapping, np.ndarray)):
        return described(list(value.items()) if isinstance(value, Mapping) else value.tolist())
    if isinstance(value, (list, tuple)):
        return f"[{', '.join(map(described, value))}]"
    if hasattr(value, "__dict__") and not isinstance(value, (type, Path)):
        return type(value).__name__ + described(vars(value))
    assert " at 0x" not in repr(value)
    return repr(value)


def unheard(algorithm, values_of, job_of):
    """Return the parameters whose values all give one job, or no job, whatever else is set.

    Each is tried with the required parameters, then also with each layer and its fields, and last
    with each other parameter, as some count only beside others. Any choice that it needs is made.
    """
    made = algorithm().create()
    inputs = [each for each in made.parameterDefinitions() if not each.isDestination()]
    values = {each.name(): values_of(each) for each in inputs}
    optional = QgsProcessingParameterDefinition.Flag.FlagOptional
    required = [e.name() for e in inputs if not e.flags() & optional and e.defaultValue() is None]
    families = {each.name(): [each.name()] for each in inputs if each.type() == "source"}
    for each in inputs:
        if each.type() == "field":
            families[each.parentLayerParameterName()].append(each.name())

    declared = {each.name: each for each in made.declare()}

    def is_heard(name):
        needs = [(other, choices[0]) for other, choices in declared[name].needs if choices]
        chosen = {other: declared[other].choices.index(choice) for other, choice in needs}
        own = [family for family in families.values() if name in family]
        for others in [[], *own, *families.values(), *zip(values)]:
            beside = {other: values[other][0] for other in (*required, *others)} | chosen
            jobs = [
                job_of(made, frozenset((beside | {name: value}).items())) for value in values[name]
            ]
            if len(set(jobs) - {None}) == len(jobs):
                return True
        return False

    return {name for name in values if name not in AFTER_THE_JOB and not is_heard(name)}


@each_algorithm
def test_every_parameter_reaches_the_job(algorithm, values_of, job_of):
    assert unheard(algorithm, values_of, job_of) == set()


def test_a_parameter_that_is_only_declared_is_found(values_of, job_of, monkeypatch):
    usual = UncertaintyAlgorithm.declare
    monkeypatch.setattr(
        UncertaintyAlgorithm,
        "declare",
        lambda self: [*usual(self), p.flag("LOST", "Lost", "No job takes it.")],
    )
    assert unheard(UncertaintyAlgorithm, values_of, job_of) == {"LOST"}


@pytest.mark.parametrize(
    "algorithm", [each for each in ALGORITHMS if each.ID not in QGIS_ONLY], ids=lambda each: each.ID
)
def test_every_parameter_is_a_keyword_of_the_other_door(algorithm):
    functions = {name.replace("_", ""): getattr(standalone, name) for name in standalone.__all__}
    function, spared = functions.get(algorithm.ID), {"MERGE_AS_STYLED"}
    if function is None and issubclass(algorithm, Interpolator):
        boreholes = issubclass(algorithm, BoreholeInterpolator)
        function = standalone.borehole_model if boreholes else standalone.interpolate
        spared |= {option.name for option in algorithm().options()}
    spared |= NO_KEYWORD.get(algorithm.ID, set())
    keywords = {name.upper() for name in inspect.signature(function).parameters}
    assert {each.name for each in algorithm().declare()} - spared - keywords == set()
