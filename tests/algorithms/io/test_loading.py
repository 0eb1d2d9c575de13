"""Results load into the project styled and named: alone, side by side, and from a model."""

import shutil

from in_qgis import Log, point_layer, run
from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
)
from surveys import ROOT, banded

SURVEY = banded(60)
PLACED = SURVEY.coords * 10 + (500_000, 5_200_000)


def new_context():
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


def to_load():
    return QgsProcessingOutputLayerDefinition(QgsProcessing.TEMPORARY_OUTPUT, QgsProject.instance())


def loaded(context):
    """Return the layers by name, after their post-processors, as Processing would load them."""
    layers = {}
    for source, details in context.layersToLoadOnCompletion().items():
        layer = layers[details.name] = QgsProcessingUtils.mapLayerFromString(source, context)
        details.postProcessor().postProcessLayer(layer, context, Log())
    return layers


def labels_of(raster):
    return [entry.label for entry in raster.renderer().classes()]


def test_runs_that_load_together_keep_their_own_styles():
    contexts = {"ab": new_context(), "xyz": new_context()}
    for labels, context in contexts.items():
        layer = point_layer(PLACED[: len(labels)], labels)
        run("nearest", context=context, INPUT=layer, FIELD="Rock", OUTPUT=to_load())
    for labels, context in contexts.items():
        assert labels_of(loaded(context)["Rock classes"]) == list(labels)


def test_a_loaded_raster_shows_the_new_map_when_it_is_made_again(tmp_path):
    for labels, size in (("ab", 100), ("wxyz", 20)):
        context, layer = new_context(), point_layer(PLACED[: len(labels)], labels)
        output = QgsProcessingOutputLayerDefinition(str(tmp_path / "a.tif"), QgsProject.instance())
        run("nearest", context=context, INPUT=layer, FIELD="Rock", CELL_SIZE=size, OUTPUT=output)
        raster = loaded(context)["Rock classes"]
        context.temporaryLayerStore().takeMapLayer(raster)
        QgsProject.instance().addMapLayer(raster)
        assert raster.rasterUnitsPerPixelX() == size
        assert raster.dataProvider().bandStatistics(1).maximumValue == len(labels)
        assert labels_of(raster) == list(labels)


def test_a_blank_output_of_a_batch_row_is_not_loaded():
    context, blank = new_context(), QgsProcessingOutputLayerDefinition("", QgsProject.instance())
    layer = point_layer(PLACED[:2], "ab")
    run("nearest", context=context, INPUT=layer, FIELD="Rock", OUTPUT=to_load(), OUTPUT_ZONE=blank)
    assert list(loaded(context)) == ["Rock classes"]


def test_a_model_on_a_memory_layer_loads_its_outputs_styled():
    model, context = QgsProcessingModelAlgorithm(), new_context()
    assert model.fromFile(str(ROOT / "examples" / "next_samples.model3"))
    layer = QgsProject.instance().addMapLayer(point_layer(PLACED, SURVEY.labels))
    outputs = {output.name(): to_load() for output in model.destinationParameterDefinitions()}
    values = {"samples": layer.id(), "class_field": "Rock", "cell_size": 25, "count": 7, **outputs}
    log = Log()
    assert model.run(values, context, log)[1], log.errors
    layers = loaded(context)
    raster = next(each for name, each in layers.items() if "lasses" in name)
    points = next(each for each in layers.values() if each is not raster)
    assert labels_of(raster) == ["clay", "sand", "silt"]
    assert points.featureCount() == 7


def test_polygons_and_a_raster_of_one_name_leave_each_others_style_alone(tmp_path):
    raster, log = str(tmp_path / "rock.tif"), Log()
    run("nearest", INPUT=point_layer(PLACED[:2], "ab"), FIELD="Rock", OUTPUT=raster, CELL_SIZE=50)
    copy = shutil.copy(raster, tmp_path / "copy.tif")
    run("polygons", log, INPUT=str(copy), OUTPUT=str(tmp_path / "rock.gpkg"))
    assert "rock.qml is another layer's" in log.warnings[0]
    run("nearest", INPUT=point_layer(PLACED[:2], "xy"), FIELD="Rock", OUTPUT=raster, CELL_SIZE=50)
    assert labels_of(QgsRasterLayer(raster)) == ["x", "y"]
