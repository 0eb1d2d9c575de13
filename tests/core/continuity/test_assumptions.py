"""Fits to boreholes assume what the holes cannot tell, say so, and assume nothing else."""

import logging

import numpy as np
import pytest

from catfield.core import MCRF, IndicatorKriging


def lenses(holes, lengths, seed=0):
    """Holes in a square of 500 m, through made-up lenses with these lengths east, north and up."""
    rng = np.random.default_rng(seed)
    waves = rng.normal(size=(3, 200)) / np.sqrt(rng.chisquare(2, 200) / 2) / np.c_[list(lengths)]
    phases = rng.uniform(0, 7, 200)
    coords = np.array([[x, y, z] for x, y in rng.uniform(0, 500, (holes, 2)) for z in range(60)])
    return coords, np.digitize(np.cos(coords @ waves + phases).sum(axis=1), [-4, 4])


def test_holes_that_share_nothing_get_flat_round_beds(caplog):
    with caplog.at_level(logging.INFO, "catfield"):
        model = IndicatorKriging().fit(*lenses(12, (3, 3, 6)))
    shape = model.variograms_[0].anisotropy
    assert (shape.ratio, shape.vertical_ratio) == (1, 0.1)
    assert "the anisotropy ratio and the vertical ratio" in model.describe()[0].note
    assert "set AZIMUTH and RATIO" in caplog.text
    assert "set VERTICAL_RATIO" in caplog.text


def test_one_hole_cannot_show_a_width():
    model = MCRF().fit(*lenses(1, (3, 3, 6)))
    assert model.anisotropy_.vertical_ratio == 0.1
    assert "the vertical ratio" in model.describe()[0].note


def test_channels_that_the_holes_show_are_kept():
    shape = IndicatorKriging().fit(*lenses(60, (400, 60, 4))).variograms_[0].anisotropy
    assert not shape.assumed
    assert shape.ratio < 0.3
    assert shape.azimuth == pytest.approx(90, abs=15)


def test_round_bodies_that_the_holes_show_are_kept():
    shape = MCRF().fit(*lenses(60, (60, 60, 60))).anisotropy_
    assert not shape.assumed
    assert shape.vertical_ratio > 0.5


def test_what_the_user_sets_is_never_replaced():
    model = IndicatorKriging(ratio=0.2, vertical_ratio=2).fit(*lenses(12, (3, 3, 6)))
    shape = model.variograms_[0].anisotropy
    assert (shape.ratio, shape.vertical_ratio, shape.assumed) == (0.2, 2, ())
