"""Realisations from samples of which some are in doubt."""

import geopandas
import numpy as np
import pytest

from catfield import standalone
from catfield.core import MCRF, Auto, CatfieldError


@pytest.fixture
def samples():
    """Sand lies west of clay, but for one doubtful sample of clay in the far west."""
    x, y = np.mgrid[5:100:10, 5:100:10].reshape(2, -1)
    doubtful = (x == 15) & (y == 45)
    columns = {"soil": np.where((x > 50) | doubtful, "Clay", "Sand"), "sure": 1 - 0.8 * doubtful}
    points = geopandas.points_from_xy(500_000 + x, 5_200_000 + y)
    return geopandas.GeoDataFrame(columns, geometry=points, crs="EPSG:32632")


def test_only_sure_samples_hold_in_every_realisation(samples):
    made = standalone.simulate(samples, "soil", method=Auto(), confidence_field="sure", cell_size=4)
    homes = made.cells.homes(np.column_stack([samples.geometry.x, samples.geometry.y]))
    held = (made.realisations.labels[:, homes] == samples["soil"].to_numpy()).all(axis=0)
    np.testing.assert_array_equal(held, samples["sure"] == 1)


def test_a_method_that_takes_all_samples_as_sure_refuses_a_confidence(samples):
    with pytest.raises(CatfieldError, match="takes every sample as sure"):
        standalone.simulate(samples, "soil", method=MCRF(), confidence_field="sure")
