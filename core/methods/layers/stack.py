"""From logs in a known order to the probabilities of the classes.

A point's margin under a surface is their difference in height, over its standard deviation. The
chance that it lies below the contact is a logistic function of that, and a unit's probability is
the chance of lying below its top less that of lying below its base. No unit's can be negative,
because the margins are first put in order by the rules of ``picks``.
"""

from __future__ import annotations

import numpy as np
from scipy.special import expit

from ...base.arrays import Flags, Floats, Integers
from ...base.feedback import Feedback
from ...base.fixed_shape import in_batches
from ...samples import Samples
from .covariance import Covariance, Pile, fit_parameters, prior
from .logs import Succession
from .picks import Picks, find_picks, usual_thickness
from .surfaces import Surfaces

MOST_UNITS = 100
"""The time of a fit grows with the cube of the number of units."""

_LOGISTIC = 1.7  # the slope at which the logistic curve is closest to the normal distribution's
# Held-out holes choose a factor on the standard deviations, and a share of the probability that
# goes to the classes regardless of the surfaces. The priors of their logarithms are Gaussian.
_WIDTHS, _WIDTH_PRIOR = 2.0 ** np.arange(-1.5, 2.1, 0.25), (0.0, 0.4)
_STRAYS, _STRAY_PRIOR = 2.0 ** np.arange(-10, 0), (-5.0, 2.0)
_FEWEST_TO_CALIBRATE = 5  # holes
_MOST_MARGINS = 40_000  # to calibrate on
_LONE_RADIUS = 50.0  # a single hole stands for a survey this many times as wide as it is deep


class Stack:
    """The model of ``logs`` of the ``samples``, whose ``ground`` is a relief without gaps.

    Args:
        cuts: ``(J,)`` which contacts cut those below.
        parameters: the covariance's, to be fitted if they are None or for other units.
        rows: ``(h,)`` the samples to hold out.

    Attributes:
        held_out: ``(K, h)`` the probabilities at those samples, each found without its hole.
        following: ``(J,)`` how far each contact rises where the ground is higher by 1.
        width, stray: the two numbers of the calibration.
    """

    def __init__(
        self,
        samples: Samples,
        logs: Succession,
        cuts: Flags,
        parameters: Floats | None,
        rows: Integers,
        feedback: Feedback,
    ) -> None:
        heights, holes, sizes = samples.coords[:, 2], logs.holes, np.bincount(logs.holes)
        places = np.column_stack([samples.coords[:, :2], np.asarray(samples.ground)])
        runs, unit = logs.runs.take(logs.kept), logs.unit[logs.kept]
        radius = samples.radius if len(sizes) > 1 else _LONE_RADIUS * float(np.ptp(heights))
        pile = Pile(usual_thickness(runs, unit, heights, len(logs.order)), cuts, radius)
        pile = pile._replace(faults=samples.faults)
        places = pile.with_offsets(places)
        picks = find_picks(runs, unit, cuts, heights, places)
        self.pile = pile._replace(middle=_middle(picks, pile))

        collars = np.column_stack([np.bincount(holes, axis) / sizes for axis in places.T[:2]])
        self._surfaces = Surfaces(picks, collars, self.pile, feedback)
        if parameters is None or len(parameters) != len(prior(self.pile)[0]):
            parameters = fit_parameters(self._surfaces.blocks(), self.pile, feedback.part(0, 0.5))
        self.parameters, self.covariance = parameters, Covariance.of(parameters, self.pile)
        solving = feedback.part(0.5, 1)
        surfaces = self._surfaces.solve(self.covariance, places[rows], holes[rows], solving)
        self.following = self._surfaces.following

        self._logged, self._proportions = logs.logged_as(), samples.proportions[:, None]
        margins = self._margins(surfaces, heights[rows])
        self.width, self.stray = 1.0, float(np.exp(_STRAY_PRIOR[0]))
        if len(sizes) >= _FEWEST_TO_CALIBRATE:
            step = -(-margins.size // _MOST_MARGINS)
            # Samples down one borehole are not independent, so its n samples count as √n.
            weights = step * sizes[holes[rows[::step]]] ** -0.5
            self._calibrate(margins[:, ::step], samples.indicators[rows[::step]].T, weights)
        self.held_out = self._probabilities(margins)

    def probabilities(self, points: Floats, relief: Floats) -> Floats:
        """Return ``(K, m)`` at ``points (m, 3)``, under ground with the ``relief (m,)``."""
        surfaces = self._surfaces.at(np.column_stack([points[:, :2], relief]))
        return self._probabilities(self._margins(surfaces, points[:, 2]))

    def _margins(self, surfaces: Floats, heights: Floats) -> Floats:
        """Return ``(J, m)`` margins that fall from each contact to the next."""
        margins = (surfaces[0] - heights) / np.sqrt(surfaces[1])
        for contact in np.flatnonzero(~self.pile.cuts[:-1])[::-1]:
            np.maximum(margins[contact], margins[contact + 1], out=margins[contact])
        return np.minimum.accumulate(margins, axis=0)

    def _shares(self, margins: Floats, width: float) -> Floats:
        below = expit(_LOGISTIC / width * margins)
        units = np.maximum(-np.diff(below, axis=0, prepend=1.0, append=0.0), 0)
        return in_batches(self._logged.__matmul__, units, len(units))

    def _probabilities(self, margins: Floats) -> Floats:
        return (1 - self.stray) * self._shares(margins, self.width) + self.stray * self._proportions

    def _calibrate(self, margins: Floats, truth: Floats, weights: Floats) -> None:
        """Set the most probable width and stray share, given the classes ``truth (K, h)``."""
        right = np.array([(self._shares(margins, width) * truth).sum(axis=0) for width in _WIDTHS])
        chance, strays = (self._proportions * truth).sum(axis=0), _STRAYS[:, None, None]
        scores = np.log((1 - strays) * right + strays * chance) @ weights
        scores += _log_prior(_WIDTHS, *_WIDTH_PRIOR) + _log_prior(_STRAYS, *_STRAY_PRIOR)[:, None]
        stray, width = np.unravel_index(scores.argmax(), scores.shape)
        self.stray, self.width = float(_STRAYS[stray]), float(_WIDTHS[width])


def _log_prior(values: Floats, mean: float, deviation: float) -> Floats:
    return -(((np.log(values) - mean) / deviation) ** 2) / 2


def _middle(picks: Picks, pile: Pile) -> float:
    """Return the height at which the pile fits the picks on average."""
    picks = picks.take(picks.crossed) if picks.crossed.any() else picks
    bounds = np.where(np.isfinite(picks.low), picks.low, picks.high)
    return float(np.mean(bounds - pile.levels[picks.contact]))
