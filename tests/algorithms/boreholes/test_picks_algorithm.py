"""Picks from a scratch layer, and a field of confidence, in the desktop and in Python."""

import geopandas
import numpy as np
from as_desktop import run_as_desktop
from geotiffs import read_raster
from in_qgis import layer_of
from made_ground import arrays, site
from shapely import wkt

from catfield import standalone
from catfield.core import Layers

ORDER = "Made ground; Clay; Sand; Shale; Siltstone"
LINE, CONTACT = "LineString(20 130, 83 197, 190 180)", "LineString(40 38, 97 33, 130 38)"


def test_both_doors_steer_a_model_alike(tmp_path):
    coords, labels, given = arrays(site(holes=12), 2)
    columns = {"unit": labels, "hole": given["groups"], "depth": given["along"][:, 0]}
    columns["sure"] = np.where(given["groups"] == "BH3", "doubtful", "sure")
    logs = geopandas.GeoDataFrame(columns, geometry=geopandas.points_from_xy(*coords.T), crs=32632)
    logs.to_file(path := tmp_path / "logs.gpkg")
    options = {"cell_size": 20, "level_step": 1, "confidence_field": "sure", "pick_field": "top"}
    made = run_as_desktop(
        "layers",
        INPUT=str(path),
        FIELD="unit",
        ORDER=ORDER,
        PICKS=layer_of("LineString", [CONTACT], top=("string", ["Shale"])),
        PICK_LINES=layer_of("LineString", [LINE]),
        OUTPUT_REPORT="",
        **{name.upper(): value for name, value in options.items()},
    )
    result = standalone.borehole_model(
        logs,
        "unit",
        method=Layers(order=ORDER),
        picks=geopandas.GeoDataFrame({"top": ["Shale"]}, geometry=[wkt.loads(CONTACT)]),
        pick_lines=wkt.loads(LINE),
        output_tops=tmp_path / "tops.tif",
        **options,
    )
    assert result.tops.steered.met.mean() > 0.9
    found = read_raster(made["OUTPUT_TOPS"].source()).bands
    np.testing.assert_array_equal(found, read_raster(tmp_path / "tops.tif").bands)
