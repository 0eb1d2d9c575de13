"""Where things stand on a section's sheet, and the scales at which its frame fits."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ...core.base.errors import CatfieldError
from ...jobs.using.paper import Paper, scale_text, usual_scales
from ...jobs.using.sections.cutting import Section
from ...jobs.using.sections.drawing import LEFT_OF_FRAME, RIGHT_OF_FRAME, Presentation
from ..figures import MM_PER_INCH
from .band import ROW, band_rows
from .frame import POINTS_PER_INCH, Span
from .logs import label_room

Box = tuple[float, float, float, float]
"""Left, bottom, width and height, in inches from the page's bottom left corner."""

MARGIN, RULE = 0.45, 1.98
_HEADING, _OVER_RULE, _END_MARKS = 0.95, 0.14, 0.45


@dataclass(frozen=True)
class Board:
    """A sheet in inches, as it is laid out: before it is enlarged by its paper's zoom."""

    figure: Any
    paper: Paper

    @property
    def size(self) -> tuple[float, float]:
        """The width and the height."""
        inch = MM_PER_INCH * self.paper.zoom
        return self.paper.width / inch, self.paper.height / inch

    @property
    def room(self) -> Box:
        """All that lies between the heading and the key, and between the axes' labels."""
        (width, height), left, bottom = self.size, LEFT_OF_FRAME / MM_PER_INCH, RULE + _OVER_RULE
        return left, bottom, width - left - RIGHT_OF_FRAME / MM_PER_INCH, height - _HEADING - bottom

    def axes(self, box: Box) -> Any:
        """Add axes."""
        return self.figure.add_axes([inches / whole for inches, whole in zip(box, self.size * 2)])

    def text(self, left: float, height: float, text: str, **style: Any) -> None:
        """Add a text."""
        self.figure.text(left / self.size[0], height / self.size[1], text, **style)


class Fit(NamedTuple):
    """How all the sheets of a section are drawn, so that they can be laid side by side.

    Attributes:
        inches: the length on the ``Board`` of one unit along the line.
        spans: what each sheet's frame holds.
        labels, band: the heights in inches of what stands above and under the frame.
    """

    scale: float
    exaggeration: float
    inches: float
    spans: list[Span]
    labels: float
    band: float

    @classmethod
    def of(cls, section: Section, drawing: Presentation, page: Board) -> Fit:
        """Keep what the user has set, and choose the largest usual scales for the rest."""
        first = drawing.scale_for(section.line.length)
        for scale in [first] if drawing.scale else usual_scales(first, drawing.metres):
            fit = cls._at(scale, section, drawing, page)
            most = (page.room[3] - fit.labels - fit.band) / (fit.spans[0].height * fit.inches)
            if most >= (drawing.exaggeration or 1):
                upright = usual_scales(scale / most, drawing.metres)
                usual = (round(scale / own, 6) for own in upright)
                chosen = next((each for each in usual if each >= 1 and each % 0.5 == 0), 1.0)
                return fit._replace(exaggeration=drawing.exaggeration or chosen)
        cure = "Lower `EXAGGERATION`, raise" if (drawing.exaggeration or 1) > 1 else "Raise"
        raise CatfieldError(
            f"At {scale_text(scale)}, {section.line.name} is too tall for {drawing.paper.name}. "
            f"{cure} `SCALE`, choose a larger `PAPER`, or crop it with `LOWER_LIMIT`."
        )

    @classmethod
    def _at(cls, scale: float, section: Section, drawing: Presentation, page: Board) -> Fit:
        inches = 1000 * drawing.metres / scale / MM_PER_INCH / drawing.paper.zoom
        whole, length = Span.of(section), section.line.length
        beyond, labels = drawing.overlap(length, scale), _END_MARKS
        spans: list[Span] = []
        for sheet in range(drawing.sheet_count(length)):
            start, end = drawing.stretch(length, sheet)
            end = min(end, start + drawing.per_sheet(length))
            span = whole._replace(left=start - beyond, right=end + beyond)
            room = label_room(within(section, span), span.width * inches * POINTS_PER_INCH, span)
            spans, labels = [*spans, span], max(labels, room / POINTS_PER_INCH)
        band = len(band_rows(section)) * ROW / POINTS_PER_INCH
        return cls(scale, 1.0, inches, spans, labels, band)

    def boxes(self, sheet: int, page: Board) -> tuple[Box, Box]:
        """Return a sheet's frame, and its band."""
        left, bottom, room, headroom = page.room
        span = self.spans[sheet]
        width, height = span.width * self.inches, span.height * self.inches * self.exaggeration
        left += (room - self.spans[0].width * self.inches) / 2
        bottom += (headroom - self.labels - height - self.band) / 2
        return (left, bottom + self.band, width, height), (left, bottom, width, self.band)


def within(section: Section, span: Span) -> Section:
    """Return the section with only the logs that reach into a frame."""
    logs = [
        log
        for log in section.logs
        if log.path[:, 0].max() >= span.left and log.path[:, 0].min() <= span.right
    ]
    return replace(section, logs=logs)
