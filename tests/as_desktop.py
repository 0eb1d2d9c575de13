"""Running any algorithm as the desktop does, which ``processing.run`` does not.

The algorithm is a background task, on a thread with macOS's small stack. That thread then ends, as
the desktop's do after 30 idle seconds. Outputs are temporary unless given, and load into the
project with their styles.
"""

from in_qgis import Log
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsProcessing,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
)
from qgis.PyQt.QtCore import QEventLoop, QThreadPool

MACOS_STACK = 512 * 1024


def run_as_desktop(algorithm, log=None, **parameters):
    """Run an algorithm, an id or ``catfield:name``. Layers stand in the results once they load."""
    if isinstance(algorithm, str):
        name = algorithm if ":" in algorithm else f"catfield:{algorithm}"
        algorithm = QgsApplication.processingRegistry().algorithmById(name)
    log, project, context = log or Log(), QgsProject.instance(), QgsProcessingContext()
    context.setProject(project)
    for output in algorithm.destinationParameterDefinitions():
        default = QgsProcessing.TEMPORARY_OUTPUT if output.createByDefault() else None
        value = parameters.get(output.name(), default)
        if value is not None and output.type() != "fileDestination":
            value = QgsProcessingOutputLayerDefinition(str(value), project)
        parameters[output.name()] = value
    valid, message = algorithm.checkParameterValues(parameters, context)
    if not valid:
        raise QgsProcessingException(message)

    if algorithm.flags() & algorithm.Flag.FlagNoThreading:
        results, succeeded = algorithm.run(parameters, context, log)
    else:
        succeeded, results = _in_background(algorithm, parameters, context, log)
    if not succeeded:
        raise QgsProcessingException("\n".join(log.errors))
    loaded = _load(context, log)
    end_idle_threads()
    return {name: loaded.get(str(value), value) for name, value in results.items()}


def _load(context, log):
    """Add the outputs to the project, as the dialog does, and return them by their sources."""
    loaded, waiting = {}, []
    for source, details in context.layersToLoadOnCompletion().items():
        layer = QgsProcessingUtils.mapLayerFromString(source, context, True, details.layerTypeHint)
        assert layer is not None, f"{source} does not load"
        details.setOutputLayerName(layer)
        loaded[source] = details.project.addMapLayer(context.takeResultLayer(layer.id()) or layer)
        if details.postProcessor():
            waiting.append((details.postProcessor(), layer))
        if Qgis.QGIS_VERSION_INT < 33200:  # later versions add all the layers first
            _post_process(waiting, context, log)
    _post_process(waiting, context, log)
    return loaded


def _post_process(waiting, context, log):
    while waiting:
        processor, layer = waiting.pop(0)
        processor.postProcessLayer(layer, context, log)


def end_idle_threads():
    pool = _pool()
    pool.waitForDone()  # which ends its threads too
    pool.setStackSize(0)


def _pool():
    manager = QgsApplication.taskManager()
    return manager.threadPool() if hasattr(manager, "threadPool") else QThreadPool.globalInstance()


def _in_background(algorithm, parameters, context, log):
    end_idle_threads()
    _pool().setStackSize(MACOS_STACK)
    loop, outcome = QEventLoop(), []
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, log)
    if task.isCanceled():  # preparing it failed
        return False, {}
    task.executed.connect(lambda *given: (outcome.extend(given), loop.quit()))
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    return outcome
