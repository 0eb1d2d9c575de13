"""Fitting the covariance of the contacts to the picks, by likelihood under a weak prior."""

from __future__ import annotations

import numpy as np
from scipy.optimize import minimize

from ...base.arrays import Floats
from ...base.feedback import Feedback
from ...base.linalg import invert_large
from ..picks import Picks
from .covariance import Covariance, Layout, Pile, as_measurements, prior, spread_terms

_BOUND = 4.0  # in standard deviations of the prior
_STEP = 1e-6  # of the finite differences that give the small matrices' slopes
_DECIMALS = 3  # kept of each parameter, so that the rounding of the coordinates leaves no trace


def fit_parameters(blocks: list[Picks], pile: Pile, feedback: Feedback) -> Floats:
    """Return the most probable parameters, taking ``blocks`` of crossed picks as independent."""
    prepared = [(Layout(block), *as_measurements(block, pile)) for block in blocks]
    (usual, deviation), calls = prior(pile), 0
    # The search ends on a relative change, which must not depend on the unit of height.
    by_unit = sum(len(block.hole) for block in blocks) * np.log(pile.thickness.mean())

    def loss(excess: Floats) -> tuple[float, Floats]:
        nonlocal calls
        calls += 1
        feedback.step(calls / (calls + 10))
        value, gradient = negative_log_likelihood(usual + deviation * excess, pile, prepared)
        return value - by_unit + excess @ excess / 2, gradient * deviation + excess

    # The search stops early. Run to its end, it shortens the range to suit near pairs of holes,
    # which gained nothing on made-up sites, and lost points beyond the holes of a real one.
    bounds, options = [(-_BOUND, _BOUND)] * len(usual), {"ftol": 1e-3, "gtol": 0.5, "maxfun": 25}
    start = np.zeros(len(usual))
    found = minimize(loss, start, method="L-BFGS-B", jac=True, bounds=bounds, options=options)
    return (usual + deviation * found.x).round(_DECIMALS)


def negative_log_likelihood(
    parameters: Floats, pile: Pile, blocks: list[tuple[Layout, Floats, Floats]]
) -> tuple[float, Floats]:
    """Return the value and gradient for ``blocks`` of picks with their heights and variances."""
    here = Covariance.of(parameters, pile)
    stepped = [Covariance.of(parameters + step, pile) for step in _STEP * np.eye(len(parameters))]
    count, value, rises = len(here.relief), 0.0, np.zeros(len(parameters))
    for layout, heights, variances in blocks:
        correlations = here.between(layout.places)
        rho = correlations[layout.place][:, layout.place]
        inverse, log_determinant = invert_large(layout.matrix(here, rho) + np.diag(variances))
        duals = inverse @ heights
        value += (log_determinant + duals @ heights) / 2

        # The slope by each entry of the covariance, gathered on the small matrices it is made of.
        slope = (inverse - np.outer(duals, duals)) / 2
        spread = spread_terms(layout.contact, layout.terms, count).reshape(4, count, -1)
        by_trend = spread @ slope @ spread.swapaxes(1, 2)
        by_relief = spread[0] @ (slope * rho) @ spread[0].T
        first, second = layout.same_hole
        by_error = np.bincount(
            layout.contact[first] * count + layout.contact[second], slope[first, second], count**2
        )
        pairs = layout.place[:, None] * len(correlations) + layout.place
        by_rho = np.bincount(
            pairs.ravel(), (slope * here.relief[layout.contact][:, layout.contact]).ravel()
        )
        for number, other in enumerate(stepped):
            rises[number] += np.vdot(by_trend, other.trend - here.trend)
            rises[number] += np.vdot(by_relief, other.relief - here.relief)
            rises[number] += np.vdot(by_error, other.error - here.error)
            if (other.smoothness, other.fine, other.fault_weight, *other.axes.flat) != (
                here.smoothness,
                here.fine,
                here.fault_weight,
                *here.axes.flat,
            ):
                rises[number] += np.vdot(by_rho, other.between(layout.places) - correlations)
    return value, rises / _STEP
