"""How near the traced contacts are to known ones. tests/standalone has GEOS judge the polygons."""

import numpy as np
import pytest

from catfield.core.analysis.contacts import OUTSIDE, signed_area, trace_bodies

ROWS, COLUMNS = np.mgrid[:30, :120]


def indicators(classes):
    return (classes == np.arange(classes.max() + 1)[:, None, None]).astype(float)


def inner_vertices(body):
    x, y = body.rings[0].T
    inner = (x > 0) & (x < COLUMNS.max()) & (y > 0)
    return x[inner], y[inner]


def area(body):
    return abs(sum(map(signed_area, body.rings)))


@pytest.mark.parametrize("slope", [0.02, 0.07, 0.2])
def test_probabilities_place_a_contact_between_the_nodes(slope):
    under = 1 / (1 + np.exp(3.3 + slope * COLUMNS - ROWS))
    x, y = inner_vertices(trace_bodies((under > 0.5).astype(int), np.stack([1 - under, under]))[0])
    assert np.abs(y - 3.3 - slope * x).max() < 0.02


@pytest.mark.parametrize(("slope", "most"), [(0.02, 0.25), (0.07, 0.07), (0.2, 0.05)])
def test_classes_alone_give_a_contact_nearer_than_their_steps(slope, most):
    classes = (ROWS - slope * COLUMNS > 3.3).astype(int)
    x, y = inner_vertices(trace_bodies(classes, indicators(classes))[0])
    steps = 1 / np.sqrt(12)  # the error of rounding to a row
    assert np.sqrt(np.mean((y - 3.3 - slope * x) ** 2)) < most < steps


def test_a_thin_dipping_bed_stays_in_one_piece_and_keeps_its_area():
    classes = np.sign(ROWS - (3 + 0.2 * COLUMNS).round()).astype(int) + 1
    above, bed, below = trace_bodies(classes, indicators(classes))
    assert [body.position for body in (above, bed, below)] == [0, 1, 2]
    assert area(bed) == pytest.approx(120, rel=0.03)


def test_a_lens_is_a_hole_in_its_host_and_does_not_shrink_away():
    classes = (((COLUMNS - 60) / 25) ** 2 + ((ROWS - 15) / 2.2) ** 2 < 1).astype(int)
    host, lens = trace_bodies(classes, indicators(classes))
    assert (len(host.rings), len(lens.rings)) == (2, 1)
    assert area(lens) == pytest.approx(classes.sum(), rel=0.05)
    assert area(host) + area(lens) == pytest.approx(classes.size)


def test_the_outline_follows_the_roof_and_the_sides_of_the_cells():
    classes = np.where(COLUMNS < 100, 0, OUTSIDE)
    roof = 2.25 + 0.1 * np.arange(120)
    (body,) = trace_bodies(classes, np.ones((1, *classes.shape)), roof)
    x, y = body.rings[0].T
    top = (y < 15) & (x >= 0) & (x <= 99) & (x > -0.5)
    np.testing.assert_allclose(y[top], 2.25 + 0.1 * x[top], atol=2e-3)
    assert (x.min(), x.max(), y.max()) == (-0.5, 99.5, 29.5)
    assert area(body) == pytest.approx((29.5 - roof[:100]).sum(), rel=1e-4)


def test_nothing_mapped_has_no_bodies():
    assert trace_bodies(np.full((3, 3), OUTSIDE), np.zeros((2, 3, 3))) == []
