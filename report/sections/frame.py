"""The frame of a section: what it spans, its exaggeration and scale, and its axes."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...jobs.using.sections.cutting import Section
from ..figures import INK

POINTS_PER_INCH = 72
TEXT_SIZE, SMALL_SIZE = 8.0, 6.8

_ROUND_EXAGGERATIONS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)  # times a power of ten
_SIDE_ROOM, _HEAD_ROOM, _FOOT_ROOM = 0.015, 0.06, 0.02  # as shares of what is drawn
_LOG_ROOM = 0.25  # of the model's height: how far beyond it the frame follows logs and the ground


class Span(NamedTuple):
    """The distances and the heights that a section's frame holds."""

    left: float
    right: float
    bottom: float
    top: float

    @classmethod
    def of(cls, section: Section) -> Span:
        """Return the span of the bodies, widened for the logs and the ground, within the view."""
        heights = np.concatenate([body.rings[0][:, 1] for body in section.bodies])
        low, high = heights.min(), heights.max()
        more = np.concatenate([section.curtain.ground, *(log.path[:, 1] for log in section.logs)])
        room = _LOG_ROOM * (high - low)
        heights = np.append(heights, more[np.isfinite(more)].clip(low - room, high + room))
        (floor, ceiling), length = section.view, section.line.length
        low, high = max(floor, heights.min()), min(ceiling, heights.max())
        return cls(
            -_SIDE_ROOM * length,
            (1 + _SIDE_ROOM) * length,
            float(max(floor, low - _FOOT_ROOM * (high - low))),
            float(min(ceiling, high + _HEAD_ROOM * (high - low))),
        )

    @property
    def width(self) -> float:
        """From left to right."""
        return self.right - self.left

    @property
    def height(self) -> float:
        """From bottom to top."""
        return self.top - self.bottom


def round_exaggeration(span: Span, width: float, height: float) -> float:
    """Return the largest round exaggeration at which a span fits a box, and at least 1."""
    fitting = max(1.0, (height / span.height) / (width / span.width))
    power = 10 ** math.floor(math.log10(fitting))
    choices = [each * power for each in _ROUND_EXAGGERATIONS]
    return float(max(each for each in choices if each <= fitting))


def size_in_points(axes: Any) -> tuple[float, float]:
    """Return the width and the height of axes on their figure."""
    axes.apply_aspect()
    width, height = axes.get_position().size * axes.figure.get_size_inches() * POINTS_PER_INCH
    return float(width), float(height)


def with_unit(text: str, unit: str) -> str:
    """Return an axis's title with its unit, if that is known."""
    return f"{text} ({unit})" if unit else text


def length_text(length: float, unit: str) -> str:
    """Return a length with its unit: whole from 10 up, and else to two figures."""
    return f"{length:,.0f} {unit}".rstrip() if length >= 10 else f"{length:.2g} {unit}".rstrip()


def number_text(value: float, decimals: int | None = None) -> str:
    """Return a number in full, or to so many decimals. NaN is blank.

    >>> number_text(1200.0), number_text(-0.001, 2), number_text(-3.5, 2), number_text(math.nan)
    ('1,200', '0.00', '−3.50', '')
    """
    form = ",.10g" if decimals is None else f",.{decimals}f"
    text = format(round(value, 9 if decimals is None else decimals) + 0.0, form)
    return "" if math.isnan(value) else text.replace("-", "−")


def height_axis(axes: Any, section: Section, span: Span) -> None:
    """Set up the vertical axis, which shows depths as the positive numbers that they are."""
    axes.set_ylim(span.bottom, span.top)
    number_ticks(axes.yaxis, -1 if section.has_depths else 1, size_in_points(axes)[1] / 30)
    axes.set_ylabel(with_unit("Depth" if section.has_depths else "Height", section.unit))
    style_axes(axes)


def number_ticks(axis: Any, sign: int, most: float) -> None:
    """Give an axis up to ``most`` round ticks, written out in full."""
    from matplotlib.ticker import AutoMinorLocator, FuncFormatter, MaxNLocator

    axis.set_major_locator(MaxNLocator(max(2, int(most)), steps=[1, 2, 5, 10]))
    axis.set_minor_locator(AutoMinorLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: number_text(sign * value)))


def style_axes(axes: Any) -> None:
    """Give axes thin dark lines and small text."""
    axes.set_facecolor("white")
    for spine in axes.spines.values():
        spine.set(color=INK, linewidth=0.6)
    axes.tick_params(which="both", colors=INK, labelsize=TEXT_SIZE, width=0.5)
    axes.tick_params(which="minor", length=1.5)
    for label in (axes.xaxis.label, axes.yaxis.label):
        label.set(color=INK, fontsize=TEXT_SIZE + 0.5)
