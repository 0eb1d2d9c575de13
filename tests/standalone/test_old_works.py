"""The hard example, from its AGS file to a model, against the ground that it was drawn from."""

import importlib.util
import logging
from pathlib import Path

import numpy as np
import rasterio

from catfield import standalone

ROOT = Path(__file__).parents[2]
SPEC = importlib.util.spec_from_file_location("make_works", ROOT / "scripts" / "make_works.py")
works = importlib.util.module_from_spec(SPEC)
SPEC.loader.exec_module(works)


def test_the_example_is_what_its_script_writes(tmp_path):
    works.write(tmp_path)
    assert (tmp_path / "works.ags").read_text() == (works.FOLDER / "works.ags").read_text()


def test_a_shaft_and_a_wrong_level_are_named_and_bend_rockhead_around_them_alone(tmp_path, caplog):
    points = standalone.read_boreholes(works.FOLDER / "works.ags").points
    caplog.clear()
    with caplog.at_level(logging.WARNING):
        standalone.borehole_model(
            points,
            "GEOL_GEOL",
            cell_size=10,
            level_step=4,
            output=tmp_path / "classes.tif",
            output_tops=tmp_path / "tops.tif",
        )
    assert "PR5 (" in caplog.text
    assert "BH11 (+9" in caplog.text
    with rasterio.open(tmp_path / "tops.tif") as tops:
        heights = tops.read()
        x, y = tops.transform * (np.indices(tops.shape)[::-1] + 0.5)
    wrong = points[points["hole"] == works.MISTYPED].geometry.iloc[0]
    away = np.hypot(x - wrong.x, y - wrong.y) > 30
    x, y = x - works.LEFT, y - works.BOTTOM
    away &= np.hypot(x - works.SHAFT[0], y - works.SHAFT[1]) > 8
    assert np.abs(heights[0] - works.ground(x, y))[away].max() < 1
    misses = np.abs(heights[-1] - works.ground(x, y) + works.rockhead(x, y))[away]
    assert np.mean(misses) < 1.3  # where rockhead varies by 13 m
