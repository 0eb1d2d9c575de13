"""What all of Catfield's algorithms share: their place in the toolbox, and how a run starts."""

from __future__ import annotations

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
)
from qgis.PyQt.QtGui import QIcon

from .manual import help_url
from .parameters import Parameter, Subject
from .text import tr

if TYPE_CHECKING:
    from .run import Run
    from .wording import Wording

ICONS = Path(__file__).parents[2] / "icons"

INTERPOLATE = "interpolate"
PREPARE = "prepare"
BOREHOLES = "boreholes"
VALIDATE = "validate"
USE = "use"


class Algorithm(QgsProcessingAlgorithm):
    """A subclass gives ``displayName``, ``shortHelpString``, ``subjects`` and ``execute``."""

    ID: ClassVar[str]
    GROUP: ClassVar[str]
    SAMPLES_OUTPUT: ClassVar[str] = ""
    """The output that the next dialog may offer as its samples."""

    def subjects(self) -> list[Subject]:
        """Return the parameters by subject, in the dialog's order."""
        raise NotImplementedError

    def declare(self) -> list[Parameter]:
        """Return the parameters of all the subjects."""
        return [parameter for subject in self.subjects() for parameter in subject]

    def outputs(self) -> list[Any]:
        """Return the definitions of results that are not files or layers, such as numbers."""
        return []

    def keywords(self) -> str:
        """Return this algorithm's own words for the toolbox's search, with commas between."""
        return ""

    def execute(self, run: Run) -> dict[str, Any]:
        """Read the layers, have ``run.perform`` do the job, write its tables, return the results.

        A ``CatfieldError`` reaches the user as it is.
        """
        raise NotImplementedError

    def quality(self, run: Run) -> str:
        """Return how good the result is, for the log's end, if the job has not concluded that.

        What is made from a map or a model is as good as that.
        """
        from ...jobs.space.gis import MapFile
        from ..io.log import inherited_quality

        source = run.get("INPUT")
        return inherited_quality(run.gis, source) if isinstance(source, MapFile) else ""

    def next_step(self, run: Run) -> str:
        """Return what to look at or do next, for the log's last line."""
        return ""

    def name(self) -> str:
        return self.ID

    def groupId(self) -> str:
        return self.GROUP

    def group(self) -> str:
        return {
            INTERPOLATE: tr("Interpolate"),
            PREPARE: tr("Prepare and explore"),
            BOREHOLES: tr("Boreholes and 3-D models"),
            VALIDATE: tr("Validate"),
            USE: tr("Use the map"),
        }[self.GROUP]

    def tags(self) -> list[str]:
        shared = tr("categorical,class,lithology,rock,geology,soil,facies,land cover")
        return [tag for tag in f"{shared},{self.keywords()}".split(",") if tag]

    def svgIconPath(self) -> str:
        return str(ICONS / f"{'catfield' if self.GROUP == INTERPOLATE else self.GROUP}.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def helpUrl(self) -> str:
        return help_url(self.ID)

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        from .dialog import open_dialog

        return open_dialog(self, parent)

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        self._readers = {}
        for parameter in self.declare():
            definition = parameter.definition
            definition.setHelp(parameter.help)
            if parameter.advanced:
                advanced = QgsProcessingParameterDefinition.Flag.FlagAdvanced
                definition.setFlags(definition.flags() | advanced)
            self._readers[parameter.name] = parameter.read
            self.addParameter(definition)
        for output in self.outputs():
            self.addOutput(output)

    def prepareAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> bool:
        """Read the parameters here: the only place where the project's layers may be touched."""
        try:
            importlib.import_module("scipy.spatial")
        except ImportError as error:
            raise QgsProcessingException(
                tr(
                    "Catfield needs the Python package scipy, which this QGIS lacks ({}). On "
                    "Windows add python3-scipy in the OSGeo4W installer; on Linux install the "
                    "package python3-scipy; on macOS use the installer from qgis.org. Then "
                    "restart QGIS."
                ).format(error)
            ) from error
        from .run import Run
        from .wording import wording

        self._words = wording(self, feedback)
        with _in_qgis_terms(self._words):
            self._run = Run(self, self._readers, parameters, context)
        return True

    def processAlgorithm(
        self, _: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        run = self._run
        del self._run  # its feature sources hold files open
        with _in_qgis_terms(self._words):
            with run.started(context, feedback, self._words):
                results = self.execute(run)
                quality, step = self.quality(run), self.next_step(run)
            run.close(results, quality, step)
        return results


@contextmanager
def _in_qgis_terms(words: Wording) -> Iterator[None]:
    """Raise Catfield's errors as Processing's, and leave no CRS of this thread in QGIS's cache."""
    from ...core import Cancelled, CatfieldError
    from ..io import crs_cache

    try:
        with crs_cache.left_clean():
            yield
    except CatfieldError as error:
        raise QgsProcessingException(words(error.marked)) from None
    except QgsProcessingException as error:
        raise QgsProcessingException(words(str(error))) from None
    except Cancelled:
        raise QgsProcessingException(tr("Cancelled. Nothing was written.")) from None
    except MemoryError:
        message = tr("There is not enough memory. Use fewer `THREADS`, or map a smaller area.")
        raise QgsProcessingException(words(message)) from None
