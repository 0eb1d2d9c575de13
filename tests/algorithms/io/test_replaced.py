"""Running again onto a raster that is loaded: the old layer must not bring its old files back."""

import threading
from pathlib import Path

import pytest
from in_qgis import point_layer, run
from osgeo import gdal
from qgis.core import QgsApplication, QgsProcessingContext, QgsProject, QgsRasterLayer
from surveys import banded

PLACED = banded(60).coords * 10 + (500_000, 5_200_000)
OLD, NEW = ["Old clay", "Old sand"], ["Peat", "Silt", "Till"]


def make(folder, labels, **more):
    outputs = {"OUTPUT": str(folder / "a.tif"), "OUTPUT_PROBABILITY": str(folder / "p.tif")}
    samples = point_layer(PLACED[: len(labels)], labels)
    run("nearest", INPUT=samples, FIELD="Rock", CELL_SIZE=50, **outputs, **more)


def load(source):
    layer = QgsProject.instance().addMapLayer(QgsRasterLayer(str(source), "old"))
    assert layer.dataProvider().bandStatistics(1).maximumValue > 0
    layer.dataProvider().histogram(1, 10)
    return layer


@pytest.mark.parametrize("in_background", [False, True])
@pytest.mark.parametrize("spelling", ["{}/a.tif", "{}/./a.tif|option:NUM_THREADS=1"])
def test_old_names_and_statistics_do_not_come_back(tmp_path, in_background, spelling):
    make(tmp_path, OLD)
    layers = [load(spelling.format(tmp_path)), load(tmp_path / "a.tif"), load(tmp_path / "p.tif")]
    if in_background:
        thread = threading.Thread(
            target=lambda: make(tmp_path, NEW, context=QgsProcessingContext())
        )
        thread.start()
        thread.join()
        QgsApplication.processEvents()
    else:
        make(tmp_path, NEW)
    shown = [entry.label for entry in layers[1].renderer().classes()], layers[2].bandCount()
    QgsProject.instance().clear()
    table = (tmp_path / "a.tif.aux.xml").read_text()
    assert "Old" not in table
    assert all(name in table for name in NEW)
    assert not Path(tmp_path / "p.tif.aux.xml").exists()
    assert shown == (NEW, 3)
    again = QgsRasterLayer(str(tmp_path / "a.tif"))
    assert again.dataProvider().bandStatistics(1).maximumValue == 3


def test_the_users_colours_stay_while_the_classes_do(tmp_path):
    make(tmp_path, OLD)
    layer = load(tmp_path / "a.tif")
    layer.renderer().setOpacity(0.4)
    make(tmp_path, OLD)
    assert layer.renderer().opacity() == 0.4


def test_a_virtual_raster_over_the_file_does_not_bring_them_back_either(tmp_path):
    make(tmp_path, OLD)
    gdal.BuildVRT(str(tmp_path / "over.vrt"), [str(tmp_path / "a.tif")]).FlushCache()
    load(tmp_path / "over.vrt")
    make(tmp_path, NEW)
    QgsProject.instance().clear()
    assert "Old" not in (tmp_path / "a.tif.aux.xml").read_text()
