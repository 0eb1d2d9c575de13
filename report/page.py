"""One HTML page that needs no other file. All that it is given stays text."""

from __future__ import annotations

import base64
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from html import escape
from pathlib import Path

from ..core.base.errors import Cancelled
from ..core.base.summary import Table, cell_text
from .figures import Draw, render
from .pictures.slider import Slider

_PIXELS_PER_INCH = 96
_NUMBER = re.compile(r"[-+−–±<>≤≥\d\s.,%e]*(to [-+−\d.,%]+)?")
_STYLE = """
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact }
body { font: 15px/1.5 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; color: #1f2933;
  background: #fff; max-width: 920px; margin: 0 auto; padding: 32px 24px 64px;
  overflow-wrap: break-word }
h1 { font-size: 27px; line-height: 1.2; margin: 0 0 4px }
h2 { font-size: 19px; margin: 36px 0 10px; padding-bottom: 4px; border-bottom: 1px solid #d9dee3 }
.quiet, figcaption { color: #52606d; font-size: 13px; margin: 6px 0 }
.lead { font-size: 18px; background: #eef5fa; border-left: 4px solid #1b6ca8; padding: 14px 18px }
.warning { background: #fdf5e9; border-left: 4px solid #d9730d; padding: 8px 18px; margin: 8px 0 }
.table, figure { margin: 18px 0 }
.scroll { overflow-x: auto }
.title { font-weight: 600; margin: 0 0 4px }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: 4px 10px; text-align: left; border-bottom: 1px solid #e9ecef }
th { font-weight: 600; color: #52606d; border-bottom-color: #9aa5b1; vertical-align: bottom }
td:has(.swatch) { min-width: 11em }
.number { text-align: right }
td.number { white-space: nowrap }
.dense th, .dense td { padding: 2px 6px; font-size: 12px; min-width: 34px }
.marked { background: #dcebf5; font-weight: 600 }
img { max-width: 100%; height: auto; display: block }
.row { display: flex; flex-wrap: wrap; gap: 0 24px; align-items: flex-start }
.row > * { flex: 1 1 380px; min-width: 0 }
.legend { font-size: 13px; margin: 8px 0 }
.legend span { display: inline-block; margin-right: 16px }
.swatch { display: inline-block; width: 12px; height: 12px; margin-right: 6px;
  vertical-align: -1px; border: 1px solid #0003 }
pre { background: #f5f7fa; padding: 12px 16px; font-size: 13px; white-space: pre-wrap }
@media print {
  body { font-size: 12px; max-width: none; padding: 0 }
  table { font-size: 11px }
  h2, .title { break-after: avoid }
  figure, tr, .lead, .warning { break-inside: avoid }
  .scroll { overflow: visible }
  .row > * { flex-basis: 280px }
}
"""
_MOST_ROOMY_COLUMNS = 7


class Page:
    """Collects the parts of a report in order, then writes them.

    >>> page = Page("Rock <types>")
    >>> page.paragraph("clay & silt")
    >>> "<h1>Rock &lt;types&gt;</h1>" in page.html() and "<p>clay &amp; silt</p>" in page.html()
    True
    """

    def __init__(self, title: str, subtitle: str = "") -> None:
        self._title = title
        self._parts = [_element("h1", title)]
        self._can_plot = True
        if subtitle:
            self.note(subtitle)

    def heading(self, text: str) -> None:
        """Start a section."""
        self._parts.append(_element("h2", text))

    def lead(self, text: str) -> None:
        """Add the finding that a reader must not miss."""
        self._parts.append(_element("p", text, "lead"))

    def paragraph(self, text: str) -> None:
        """Add ordinary text."""
        self._parts.append(_element("p", text))

    def note(self, text: str) -> None:
        """Add small print."""
        self._parts.append(_element("p", text, "quiet"))

    def warnings(self, messages: Iterable[str]) -> None:
        """Add each distinct message in a box of its own."""
        self._parts += [_element("p", message, "warning") for message in dict.fromkeys(messages)]

    def code(self, text: str) -> None:
        """Add text to be copied exactly."""
        self._parts.append(_element("pre", text))

    def legend(self, labels: Iterable[object], colours: Iterable[str]) -> None:
        """Add a key to CSS ``colours``. Unlike a plot's, it shows every script and any length."""
        entries = (
            f"<span>{_swatch(colour)}{escape(str(label))}</span>"
            for label, colour in zip(labels, colours)
        )
        self._parts.append(f'<p class="legend">{" ".join(entries)}</p>')

    def table(
        self, table: Table, *, colours: Sequence[str] = (), marked: Iterable[tuple[int, int]] = ()
    ) -> None:
        """Add a table. ``colours`` head its first rows; ``marked`` (row, column) stand out."""
        rows = [[cell_text(value) for value in row] for row in table.rows]
        kinds = [
            "number" if column and all(_NUMBER.fullmatch(row[column]) for row in rows) else ""
            for column in range(len(table.header))
        ]
        marks = set(marked)
        header = "".join(_element("th", name, kind) for name, kind in zip(table.header, kinds))
        body = []
        for index, row in enumerate(rows):
            cells = [
                _element("td", text, f"{kind} marked" if (index, column) in marks else kind)
                for column, (text, kind) in enumerate(zip(row, kinds))
            ]
            if index < len(colours):
                cells[0] = cells[0].replace(">", ">" + _swatch(colours[index]), 1)
            body.append(f"<tr>{''.join(cells)}</tr>\n")
        density = "dense" if len(kinds) > _MOST_ROOMY_COLUMNS else "roomy"
        self._parts.append(
            f'<div class="table">{_element("p", table.title, "title")}<div class="scroll">'
            f'<table class="{density}"><thead><tr>{header}</tr></thead>\n'
            f"<tbody>{''.join(body)}</tbody></table></div>"
            f"{_element('p', table.note, 'quiet') if table.note else ''}</div>"
        )

    def figure(
        self,
        draw: Draw,
        caption: str,
        size: tuple[float, float] = (9.0, 4.0),
        *,
        arrange: bool = True,
    ) -> None:
        """Add what ``draw`` puts on a matplotlib figure of ``size`` inches, or say why not.

        The page is 9 inches wide; a figure in a ``row`` of two has 4.4.
        """

        def html() -> str:
            drawn = render(draw, size, arrange=arrange, warn=self.warnings)
            picture = base64.b64encode(drawn).decode("ascii")
            return (
                f'<figure><img alt="{escape(caption)}" width="{size[0] * _PIXELS_PER_INCH:.0f}" '
                f'src="data:image/png;base64,{picture}">{_element("figcaption", caption)}</figure>'
            )

        self._plot(html, caption)

    def slider(self, make: Callable[[], Slider], caption: str) -> None:
        """Add the pictures that ``make`` returns, under their slider, or say why not."""
        self._plot(lambda: make().html(caption), caption)

    def _plot(self, html: Callable[[], str], caption: str) -> None:
        if not self._can_plot:
            return
        try:
            self._parts.append(html())
        except Cancelled:
            raise
        except ImportError as error:
            self._can_plot = False
            self.note(
                f"This report has no plots, because matplotlib could not be loaded ({error}). "
                "Install it in the Python that runs Catfield."
            )
        except Exception as error:  # whatever went wrong, the tables are still worth having
            self.note(f"A plot could not be drawn ({type(error).__name__}: {error}). {caption}")

    @contextmanager
    def row(self) -> Iterator[None]:
        """Set the figures and tables that are added meanwhile side by side, two abreast."""
        self._parts.append('<div class="row">')
        yield
        self._parts.append("</div>")

    @contextmanager
    def folded(self, title: str) -> Iterator[None]:
        """Hide what is added meanwhile behind a ``title``, until the reader opens it."""
        self._parts.append(f"<details>{_element('summary', title)}")
        yield
        self._parts.append("</details>")

    @contextmanager
    def column(self) -> Iterator[None]:
        """Stack what is added meanwhile in one half of a ``row``."""
        self._parts.append("<div>")
        yield
        self._parts.append("</div>")

    def html(self) -> str:
        """Return the whole page."""
        body = "\n".join(self._parts)
        return (
            '<!DOCTYPE html>\n<html lang="en-GB">\n<head>\n<meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f"{_element('title', self._title)}\n<style>{_STYLE}</style>\n</head>\n"
            f"<body>\n{body}\n</body>\n</html>\n"
        )

    def write(self, path: Path) -> None:
        """Write the page. The caller stages ``path``, so that a failure leaves nothing behind."""
        path.write_text(self.html(), encoding="utf-8", errors="replace")


def signature(*facts: str) -> str:
    """Return a subtitle: some facts, then who made the page and when."""
    return " · ".join([*facts, f"Catfield, {date.today():%Y-%m-%d}"])


def _element(tag: str, text: object, kind: str = "") -> str:
    attribute = f' class="{kind}"' if kind else ""
    return f"<{tag}{attribute}>{escape(str(text))}</{tag}>"


def _swatch(colour: str) -> str:
    return f'<i class="swatch" style="background:{escape(colour)}"></i>'
