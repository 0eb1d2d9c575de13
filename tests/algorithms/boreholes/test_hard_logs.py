"""Logs that only their numbers or a parameter explain, read as the desktop reads them."""

import pytest
from as_desktop import run_as_desktop
from surveys import ROOT

FOLDER = ROOT / "tests" / "data" / "failing_logs"
WITH_COLLARS = {"COLLARS": str(FOLDER / "collars.csv")}


@pytest.mark.parametrize(
    ("name", "parameters", "levels"),
    [
        ("long_chinese", {}, (15, 2.5)),
        ("both_ends_from_to", {}, (15, 4.17)),
        (
            "feet_unsaid",
            {"COLLARS": str(FOLDER / "collars_feet.geojson"), "CRS": "EPSG:32617"},
            (45.72, 33.376),
        ),
        (
            "depth_is_top_with_thickness",
            WITH_COLLARS | {"THICKNESS_FIELD": "THICKNESS"},
            (14.5, 2.5),
        ),
        ("logs", WITH_COLLARS | {"DEPTHS": 3}, (0, -12.5)),
    ],
)
def test_the_second_hole_spans_its_levels(name, parameters, levels):
    usual = {"INPUT": str(FOLDER / f"{name}.csv"), "CRS": "EPSG:32632"}
    found = run_as_desktop("readboreholes", OUTPUT_TRACES="TEMPORARY_OUTPUT", **usual | parameters)
    lines = [own.geometry() for own in found["OUTPUT_TRACES"].getFeatures() if own["hole"] == "B2"]
    z = [vertex.z() for line in lines for vertex in line.vertices()]
    assert (max(z), min(z)) == pytest.approx(levels, abs=1e-3)
