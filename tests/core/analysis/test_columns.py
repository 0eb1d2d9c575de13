"""Going down columns, against sums along finely cut columns."""

import numpy as np
import pytest

from catfield.core.analysis.columns import Descent, Unit


@pytest.mark.parametrize("mapped_in_the_air", [False, True])
def test_a_unit_between_limits_is_that_of_finely_cut_columns(mapped_in_the_air):
    rng, levels, count = np.random.default_rng(1), np.arange(9.5, 0, -1), 200
    ground, floor, ceiling = rng.uniform([6, -1, 5], [10, 4, 11], (count, 3)).T
    inside = rng.random((len(levels), count)) < 0.4
    mapped = (levels[:, None] <= ground) | mapped_in_the_air
    descent, unit = Descent(ground, 1.0), Unit((1, count))
    for z, flags, share in zip(levels, mapped, inside.astype(float)):
        unit.add(descent.cells(z, flags).between(floor, ceiling), share[None], 2 * share[None] - 1)

    z = np.arange(9.9995, 0, -0.001)[:, None]
    level = np.maximum((10 - z).astype(int), mapped.argmax(axis=0))
    fine = np.take_along_axis(inside, level, axis=0) & (z < ground) & (z < ceiling) & (z > floor)
    heights = np.where(fine, z, np.nan)
    np.testing.assert_allclose(unit.thickness[0], 0.001 * fine.sum(axis=0), atol=0.002)
    np.testing.assert_allclose(unit.top[0], np.fmax.reduce(heights), atol=0.002)
    np.testing.assert_allclose(unit.base[0], np.fmin.reduce(heights), atol=0.002)
