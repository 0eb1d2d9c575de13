"""Plots as pictures and pages. matplotlib is imported on first use, and no setting stays changed.

A plot is a function that draws on an empty ``matplotlib.figure.Figure``. Nothing here touches
pyplot, which QGIS and other plugins share.
"""

from __future__ import annotations

import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Callable

import numpy as np

from .fonts import font_warnings, give_fonts

Draw = Callable[[Any], None]

INK, MUTED, FAINT = "#1f2933", "#616e7c", "#d9dee3"
INTERPRETED = "#d4148c"
"""The colour of picks, which sets them apart from what was logged."""
BLUE, ORANGE = "#1b6ca8", "#d9730d"
DOTS_PER_INCH = 150
MM_PER_INCH = 25.4

_ONE_AT_A_TIME = threading.Lock()  # matplotlib's fonts are shared between threads

# matplotlib has no other way to keep text as text than these settings, which all of QGIS shares.
_REAL_TEXT = {"svg.fonttype": "none", "pdf.fonttype": 42, "text.usetex": False}
_PRINT_DOTS_PER_INCH, _MOST_DOTS = 250, 7000
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {"Software": None}}


def render(
    draw: Draw,
    size: tuple[float, float],
    *,
    arrange: bool = True,
    warn: Callable[[list[str]], None] | None = None,
) -> bytes:
    """Return what ``draw`` puts on a figure of ``size`` inches (width, height), as a PNG.

    Its axes are arranged and given the report's look, unless ``draw`` sees to both. ``warn`` is
    told of text that cannot be set.
    """
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    picture = io.BytesIO()
    with _drawing():
        figure = Figure(size, DOTS_PER_INCH, facecolor="white", constrained_layout=arrange)
        canvas = FigureCanvasAgg(figure)
        draw(figure)
        for axes in figure.axes if arrange else ():
            _tidy(axes)
        flawed = give_fonts(figure)
        # The usual compression takes longer than the drawing, and saves little more.
        canvas.print_png(picture, metadata={"Software": None}, pil_kwargs={"compress_level": 3})
    if warn is not None:
        warn(font_warnings(flawed))
    return picture.getvalue()


def save_pages(
    pages: Sequence[Draw], size: tuple[float, float], paths: Sequence[Path], format: str
) -> list[str]:
    """Write pages of ``size`` inches: as "pdf" all to one path, as "svg" or "png" one to each.

    Returns warnings of text that cannot be set.
    """
    from matplotlib import rc_context
    from matplotlib.backends.backend_pdf import PdfPages
    from matplotlib.figure import Figure

    # On a full disk, matplotlib's own cleaning up would hide the error.
    buffers = [io.BytesIO() for _ in paths]
    flawed: set[str] = set()
    with _drawing(), rc_context(_REAL_TEXT), ExitStack() as stack:
        targets: list[Any] = buffers
        options: dict[str, Any] = {"metadata": _UNDATED[format]}
        if format == "pdf":
            targets = [stack.enter_context(PdfPages(targets[0], **options))] * len(pages)
            options = {}
        for draw, target in zip(pages, targets):
            figure = Figure(
                size, min(_PRINT_DOTS_PER_INCH, _MOST_DOTS // size[0]), facecolor="white"
            )
            draw(figure)
            flawed |= give_fonts(figure, for_pdf=format == "pdf")
            figure.savefig(target, format=format, dpi="figure", facecolor="white", **options)
    for path, buffer in zip(paths, buffers):
        path.write_bytes(buffer.getvalue())
    return font_warnings(flawed)


def enlarge(figure: Any, zoom: float) -> None:
    """Make a finished figure larger, and with it all that is measured in points."""
    from matplotlib.collections import Collection
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch
    from matplotlib.text import Annotation, Text

    if zoom == 1:
        return
    sizes = {
        Text: ["fontsize"],
        Line2D: ["linewidth", "markersize", "markeredgewidth"],
        Patch: ["linewidth"],
        Collection: ["linewidth"],
    }
    for kind, names in sizes.items():
        for artist in set(figure.findobj(kind)):
            for name in names:
                artist.set(**{name: zoom * np.array(getattr(artist, f"get_{name}")())})
    for note in figure.findobj(Annotation):
        note.xyann = tuple(zoom * each for each in note.xyann)
    figure.set_size_inches(zoom * figure.get_size_inches())


def plain(label: object, longest: int = 40) -> str:
    """Return a user's label for a title, tick or annotation: shortened, and never a formula.

    >>> print(plain("$x$"), plain("Quaternary", 6))
    \\$x\\$ Quate…
    """
    text = " ".join(str(label).split())
    if len(text) > longest:
        text = text[: longest - 1] + "…"
    return text.replace("$", r"\$")


def legend(owner: Any, handles: Sequence[Any], labels: Sequence[object], **options: Any) -> None:
    """Give an axes or a figure a legend of users' labels, even of those that begin with ``_``."""
    options = {"frameon": False, "fontsize": 8, **options}
    box = owner.legend(handles, ["?"] * len(handles), **options)
    for text, label in zip(box.get_texts(), labels):
        text.set_text(plain(label))


@contextmanager
def _drawing() -> Iterator[None]:
    with _ONE_AT_A_TIME, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def _tidy(axes: Any) -> None:
    """Give every plot the same quiet look. A picture keeps its whole frame."""
    for side, spine in axes.spines.items():
        spine.set(color=MUTED, linewidth=0.6)
        if side in ("top", "right") and not axes.images:
            spine.set_visible(False)
    axes.tick_params(colors=MUTED, labelsize=8, width=0.6, length=3)
    for text in (axes.title, axes.xaxis.label, axes.yaxis.label):
        text.set(color=INK, fontsize=9)
