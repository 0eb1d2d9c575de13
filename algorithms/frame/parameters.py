"""Declaring a parameter in one expression: its QGIS definition, its help, and how it is read."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameters,
    QgsProcessingParameterString,
    QgsProperty,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QVariant

from .text import tr
from .values import read_crs, read_flag, read_integer, read_number

Reader = Callable[[Any, Mapping[str, Any], QgsProcessingContext], Any]
"""Takes a definition, the run's raw values and its context, and returns a plain value."""

Need = tuple[str, tuple[Any, ...]]
"""Another parameter's name, and the choices of it that will do; if none, any value will."""

MOST_ROWS = 8
"""An Advanced list of up to so many rows needs no groups."""

CLASS_MAPS = ("classes", "probability", "3-D classes", "3-D probability")
MODELS = ("3-D probability", "3-D classes", "3-D realisations")


@dataclass(frozen=True)
class Parameter:
    """A QGIS definition, with its help. If ``read`` finds an optional one unset, it gives None."""

    definition: QgsProcessingParameterDefinition
    help: str
    read: Reader
    advanced: bool = False
    choices: tuple[Any, ...] = ()  # what the positions of an enum stand for
    products: tuple[str, ...] = ()  # which of Catfield's rasters the dialog offers, best first
    goes_with: tuple[str, ...] = ()  # for which products as INPUT the dialog offers its run's own
    conditions: tuple[Need, ...] = ()

    @property
    def name(self) -> str:
        return self.definition.name()

    @property
    def needs(self) -> tuple[Need, ...]:
        """What must be set for it to apply. A field needs its layer, unless that is required."""
        is_field = isinstance(self.definition, QgsProcessingParameterField)
        layer = self.definition.parentLayerParameterName() if is_field else "INPUT"
        return self.conditions if layer == "INPUT" else (*self.conditions, (layer, ()))

    def needing(self, name: str, *choices: Any) -> Parameter:
        """Return it as a row that shows only once ``name`` is set, or is one of these choices."""
        return replace(self, conditions=(*self.conditions, (name, choices)))

    def going_with(self, *products: str) -> Parameter:
        """Have the dialog offer the samples or the probabilities of such an ``INPUT``'s own run."""
        return replace(self, goes_with=products)

    def regardless_of(self, name: str) -> Parameter:
        """Return it as a row that no longer waits for ``name``."""
        return replace(self, conditions=tuple(each for each in self.conditions if each[0] != name))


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


def number(
    name: str,
    label: str,
    help: str,
    default: float | None = None,
    *,
    low: float | None = None,
    high: float | None = None,
    advanced: bool = True,
) -> Parameter:
    """A decimal number; optional if it has no default."""
    kind = QgsProcessingParameterNumber.Type.Double
    definition = QgsProcessingParameterNumber(name, label, kind, default, default is None)
    return Parameter(_bounded(definition, low, high), help, if_set(read_number), advanced)


def integer(
    name: str,
    label: str,
    help: str,
    default: int | None = None,
    *,
    low: int = 1,
    high: int | None = None,
    advanced: bool = True,
) -> Parameter:
    """A whole number; optional if it has no default."""
    kind = QgsProcessingParameterNumber.Type.Integer
    definition = QgsProcessingParameterNumber(name, label, kind, default, default is None)
    read = if_set(read_integer)
    return Parameter(_bounded(definition, low, high), help, read, advanced)


def flag(
    name: str,
    label: str,
    help: str,
    default: bool = False,
    *,
    advanced: bool = True,
    optional: bool = False,
) -> Parameter:
    """A tick box. One that is added to a released algorithm must be ``optional``."""
    definition = QgsProcessingParameterBoolean(name, label, default, optional)
    return Parameter(definition, help, read_flag, advanced)


def choice(
    name: str,
    label: str,
    help: str,
    options: Mapping[Any, str],
    *,
    advanced: bool = True,
    optional: bool = False,
) -> Parameter:
    """One of ``options``, labels by value. The first is the default; add new ones at the end."""
    labels = list(options.values())
    definition = QgsProcessingParameterEnum(name, label, labels, False, 0, optional)
    values = tuple(options)

    def read(*arguments: Any) -> Any:
        return values[QgsProcessingParameters.parameterAsEnum(*arguments)]

    return Parameter(definition, help, read, advanced, values)


def text(name: str, label: str, help: str, *, advanced: bool = True) -> Parameter:
    """An optional line of text. A script may give a list in its place."""

    def read(definition: Any, values: Mapping[str, Any], context: QgsProcessingContext) -> Any:
        if isinstance(values.get(name), (list, tuple)):
            return list(values[name]) or None
        return QgsProcessingParameters.parameterAsString(definition, values, context) or None

    return Parameter(QgsProcessingParameterString(name, label, optional=True), help, read, advanced)


def crs(name: str, label: str, help: str, *, advanced: bool = False) -> Parameter:
    """An optional coordinate reference system."""
    definition = QgsProcessingParameterCrs(name, label, optional=True)
    return Parameter(definition, help, if_set(read_crs), advanced)


def features(
    name: str, label: str, help: str, kinds: list[Any], *, optional: bool = False
) -> Parameter:
    """A layer of one of these ``kinds``, or its selected features, read as a feature source."""
    definition = QgsProcessingParameterFeatureSource(name, label, kinds, optional=optional)
    return Parameter(definition, help, _or_fail(QgsProcessingParameters.parameterAsSource))


def points(name: str, label: str, help: str, *, optional: bool = False) -> Parameter:
    """A point layer, or its selected features, read as a feature source."""
    return features(
        name, label, help, [QgsProcessing.SourceType.TypeVectorPoint], optional=optional
    )


def observations(name: str, label: str, help: str, *, optional: bool = False) -> Parameter:
    """A layer of points, lines or polygons, or its selected features, read as a feature source."""
    types = QgsProcessing.SourceType
    kinds = [types.TypeVectorPoint, types.TypeVectorLine, types.TypeVectorPolygon]
    return features(name, label, help, kinds, optional=optional)


def polygons(name: str, label: str, help: str, *, advanced: bool = False) -> Parameter:
    """An optional polygon layer, or its selected features, read as a feature source."""
    kinds = [QgsProcessing.SourceType.TypeVectorPolygon]
    return replace(features(name, label, help, kinds, optional=True), advanced=advanced)


def field(
    name: str,
    label: str,
    help: str,
    *,
    parent: str = "INPUT",
    optional: bool = False,
    advanced: bool = False,
) -> Parameter:
    """A field of the ``parent`` layer, of any type."""
    definition = QgsProcessingParameterField(name, label, None, parent, optional=optional)
    return Parameter(definition, help, if_set(QgsProcessingParameters.parameterAsString), advanced)


def raster(
    name: str, label: str, help: str, *, optional: bool = False, products: tuple[str, ...] = ()
) -> Parameter:
    """A raster layer, which a run gets as a ``MapFile``. ``products`` are as ``product_of``'s."""
    definition = QgsProcessingParameterRasterLayer(name, label, optional=optional)
    read = _or_fail(QgsProcessingParameters.parameterAsRasterLayer)
    return Parameter(definition, help, read, products=products)


def rasters(name: str, label: str, help: str, *, advanced: bool = False) -> Parameter:
    """Any number of raster layers, read as a list."""

    def read(definition: Any, values: Mapping[str, Any], context: QgsProcessingContext) -> Any:
        given = values.get(name) if _is_set(definition, values) else []
        # One at a time, as QGIS drops from a list, without a word, the layers that do not open.
        single = raster(name, label, help)
        items = given if isinstance(given, (list, tuple)) else [given]
        return [single.read(single.definition, {name: item}, context) for item in items]

    kind = QgsProcessing.SourceType.TypeRaster
    definition = QgsProcessingParameterMultipleLayers(name, label, kind, optional=True)
    return Parameter(definition, help, read, advanced)


def raster_output(
    name: str, label: str, help: str, *, by_default: bool = True, optional: bool = True
) -> Parameter:
    """A GeoTIFF, read as a path. An ``optional`` one can be skipped."""
    default = QgsProcessing.TEMPORARY_OUTPUT if by_default else None
    definition = QgsProcessingParameterRasterDestination(name, label, default, optional, by_default)
    return Parameter(definition, help, _path(QgsProcessingParameters.parameterAsOutputLayer))


def file_output(
    name: str,
    label: str,
    help: str,
    formats: list[str],
    *,
    by_default: bool = True,
    optional: bool = True,
) -> Parameter:
    """A file in one of the dialog's ``formats``, read as a path. A temporary one has the first."""
    default = QgsProcessing.TEMPORARY_OUTPUT if by_default else None
    definition = QgsProcessingParameterFileDestination(
        name, label, ";;".join(formats), default, optional, by_default
    )
    return Parameter(definition, help, _path(QgsProcessingParameters.parameterAsFileOutput))


def report_output(name: str, label: str, help: str, *, by_default: bool = True) -> Parameter:
    """An HTML page that can be skipped, read as a path."""
    return file_output(name, label, help, [tr("HTML files (*.html)")], by_default=by_default)


def if_set(read: Reader) -> Reader:
    """Wrap one of QGIS's readers, which give 0 or an empty object for an unset parameter."""

    def read_if_set(definition: Any, values: Mapping[str, Any], context: Any) -> Any:
        if _is_set(definition, values):
            return read(definition, values, context)
        return definition.defaultValue()

    return read_if_set


def source_layer(value: Any, context: QgsProcessingContext) -> QgsVectorLayer | None:
    """Return the layer behind the raw value of a feature source parameter, if there is one."""
    definition = QgsProcessingParameterFeatureSource("LAYER")
    layer = getattr(value, "source", None)
    given = layer if isinstance(layer, QgsProperty) else value
    return QgsProcessingParameters.parameterAsVectorLayer(definition, {"LAYER": given}, context)


def _bounded(definition: Any, low: float | None, high: float | None) -> Any:
    if low is not None:
        definition.setMinimum(low)
    if high is not None:
        definition.setMaximum(high)
    return definition


def _is_set(definition: Any, values: Mapping[str, Any]) -> bool:
    value = values.get(definition.name())
    sink = getattr(value, "sink", None)  # an output, as the batch dialog gives it
    if isinstance(sink, QgsProperty) and not sink.expressionString() and not sink.field():
        value = sink.staticValue()
    blank = isinstance(value, str) and not value
    return not (value is None or blank or (isinstance(value, QVariant) and value.isNull()))


def _or_fail(read: Reader) -> Reader:
    def read_layer(definition: Any, values: Mapping[str, Any], context: Any) -> Any:
        layer = read(definition, values, context)
        if layer is None:
            from ..io.rasters.map_files import refuse_several_rasters

            if isinstance(definition, QgsProcessingParameterRasterLayer):
                refuse_several_rasters(definition.name(), values[definition.name()])
            message = tr("`{}`: “{}” cannot be opened. Check the path, and the kind of layer.")
            raise QgsProcessingException(
                message.format(definition.name(), values[definition.name()])
            )
        return layer

    return if_set(read_layer)


def _path(read: Reader) -> Reader:
    def read_path(definition: Any, values: Mapping[str, Any], context: Any) -> Path | None:
        # QGIS takes a skipped output, which is there but empty, for its default.
        if definition.name() in values and not _is_set(definition, values):
            return None
        value = values.get(definition.name(), definition.defaultValue())
        found = read(definition, {definition.name(): value}, context) if value is not None else ""
        return Path(found).expanduser() if found else None

    return read_path
