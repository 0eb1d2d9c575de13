"""Pictures in one frame, among which a slider chooses. Without scripts, or on paper, one shows."""

from __future__ import annotations

import base64
import io
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from ...core.base.arrays import Array, Floats
from ..figures import INK

Box = tuple[float, float, float, float]
"""Left, top, width and height, in points from the frame's top left corner."""

_STYLE = """
.slider svg { max-width: 100%; height: auto; display: block }
.slider g { display: none; stroke-width: 0.5 }
.slider g.shown { display: inline }
.slider g image { image-rendering: pixelated }
.slider label { display: flex; gap: 16px; align-items: center; font-weight: 600 }
.slider output { min-width: 9em; font-variant-numeric: tabular-nums }
.slider input { flex: 1; accent-color: #1b6ca8 }
@media print { .slider input { display: none } }
"""
_SCRIPT = """
(figure => figure.querySelector("input").addEventListener("input", event => {
  const slide = figure.querySelectorAll("g")[event.target.value];
  figure.querySelector("g.shown").classList.remove("shown");
  slide.classList.add("shown");
  figure.querySelector("output").textContent = slide.dataset.title;
  event.target.setAttribute("aria-valuetext", slide.dataset.title);
}))(document.currentScript.parentElement);
"""
_DOT_RADIUS = 2.2  # points
_PIXELS_PER_POINT = 96 / 72


class Slide(NamedTuple):
    """What one position of the slider shows.

    Attributes:
        pictures: PNGs, each with its place.
        dots: a CSS colour, and the places ``(m, 2)`` in points that have a dot of it.
    """

    title: str
    pictures: Sequence[tuple[bytes, Box]]
    dots: Sequence[tuple[str, Floats]]


class Slider(NamedTuple):
    """A ``frame``, which is a PNG of ``size`` points that is clear where the ``slides`` show."""

    frame: bytes
    size: tuple[float, float]
    slides: Sequence[Slide]
    first: int

    def html(self, caption: str) -> str:
        """Return the figure, with its script."""
        (width, height), title = self.size, escape(self.slides[self.first].title)
        slides = "\n".join(_slide(each, n == self.first) for n, each in enumerate(self.slides))
        return (
            f'<figure class="slider"><style>{_STYLE}</style>'
            f'<label><output>{title}</output><input type="range" min="0" '
            f'max="{len(self.slides) - 1}" value="{self.first}" autocomplete="off"></label>'
            f'<svg role="img" aria-label="{escape(caption)}" viewBox="0 0 {width:.1f} {height:.1f}"'
            f' width="{width * _PIXELS_PER_POINT:.0f}">\n{slides}\n'
            f"{_image(self.frame, (0, 0, width, height))}</svg>"
            f"<script>{_SCRIPT}</script><figcaption>{escape(caption)}</figcaption></figure>"
        )


def as_png(pixels: Array) -> bytes:
    """Return a PNG of ``pixels (rows, columns, 4)``: bytes of red, green, blue and opacity."""
    from matplotlib.image import imsave

    picture = io.BytesIO()
    imsave(picture, pixels, format="png", origin="upper", metadata={"Software": None})
    return picture.getvalue()


def _slide(slide: Slide, shown: bool) -> str:
    circle = f"a{_DOT_RADIUS} {_DOT_RADIUS} 0 1 0 .1 0z"
    parts = [_image(*picture) for picture in slide.pictures]
    for colour, places in slide.dots:
        path = "".join(f"M{x:.1f} {y - _DOT_RADIUS:.1f}{circle}" for x, y in places)
        parts.append(f'<path fill="{escape(colour)}" stroke="{INK}" d="{path}"/>')
    kind = ' class="shown"' if shown else ""
    return f'<g{kind} data-title="{escape(slide.title)}">{"".join(parts)}</g>'


def _image(png: bytes, box: Box) -> str:
    place = " ".join(f'{key}="{at:.2f}"' for key, at in zip(("x", "y", "width", "height"), box))
    content = base64.b64encode(png).decode("ascii")
    return f'<image {place} preserveAspectRatio="none" href="data:image/png;base64,{content}"/>'
