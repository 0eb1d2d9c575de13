"""The report of ``readboreholes``: what was read, so that a misreading is seen at a glance."""

from __future__ import annotations

from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np

from ...core.base.arrays import Floats, Integers
from ...core.base.feedback import Feedback
from ...core.base.summary import Table, counted, listed
from ...jobs.reading.boreholes.account import Finding, Part
from ...jobs.reading.boreholes.read import Boreholes
from ..page import Page, signature
from .plots import NO_CLASS, LoggedSite, draw_logs, draw_map

_MOST_CLASSES, _MOST_HOLES, _MOST_COLUMNS = 60, 300, 60
_LONGEST = 28  # characters of a cell
_INCLINED = 0.05  # run over length


def write_logs_report(read: Boreholes, path: Path, feedback: Feedback, command: str) -> None:
    """Write the page."""
    site, account = LoggedSite.of(read), read.account
    sources = list(dict.fromkeys(str(row[1]) for row in read.collars.rows))
    page = Page("Borehole logs, as they were read", signature(listed(sources, 3)))
    page.lead(_summary(read, site))
    strips = site.strips()
    for number, holes in enumerate(strips):
        feedback.step(number / (len(strips) + 1))
        caption = _caption(site, sum(map(len, strips))) if holes is strips[-1] else ""
        height = 2.5 + 0.06 * max(len(site.name(hole)) for hole in holes)
        page.figure(partial(draw_logs, site, holes, account.units.z), caption, (9.0, height))
    _add_key(page, site, np.concatenate(strips))
    for finding in account.findings:
        _add_finding(page, finding)
    with page.row():
        page.table(_facts(read, site))
        caption = "The collars, coloured by level, with the traces of inclined holes."
        if site.strays.any():
            caption += " A triangle at the edge points to a hole far outside."
        page.figure(partial(draw_map, site, account.units.z), caption, (4.4, 3.8))
    used, others = _columns(account.parts)
    page.table(used, marked=[(row, 1) for row in range(len(used.rows))])
    if others.rows:
        page.table(others)
    if command:
        page.heading("To repeat this run")
        page.code(command)
    page.write(path)


def _summary(read: Boreholes, site: LoggedSite) -> str:
    logs, unit, findings = read.logs, read.account.units.z, len(read.account.findings)
    return (
        f"{counted(len(site.holes), 'hole')}, {_span(site.depths)} {unit} deep, with collars at "
        f"{_span(logs.collars[site.holes, 2])} {unit}. "
        + (f"The class is {read.field}. " if read.field else "No column looks like a class. ")
        + (
            f"See {counted(findings, 'finding')} under the logs."
            if findings
            else "There are no findings."
        )
    )


def _caption(site: LoggedSite, shown: int) -> str:
    which = "The logs"
    if shown < len(site.holes):
        which = f"{shown} of the {len(site.holes):,} logs, with some of each finding's,"
    marked = " A finding names the holes in orange." if site.named.any() else ""
    return f"{which} at their levels, in order along the site. A bare line is not logged.{marked}"


def _add_key(page: Page, site: LoggedSite, holes: Integers) -> None:
    """Add the classes of the logs that are drawn, or the commonest of them."""
    drawn = Counter(site.classes[np.isin(site.logs.holes, holes)].tolist())
    chosen = sorted(k for k, _ in drawn.most_common(_MOST_CLASSES))
    labels, colours = [*site.labels, "no class"], [*site.colours, NO_CLASS]
    page.legend([_short(labels[k], 2 * _LONGEST) for k in chosen], [colours[k] for k in chosen])


def _facts(read: Boreholes, site: LoggedSite) -> Table:
    logs, units, crs = read.logs, read.account.units, read.points.crs
    toes = logs.paths.offsets(site.holes, site.depths)
    inclined = np.hypot(*toes[:, :2].T) > _INCLINED * site.depths
    x, y = logs.collars[site.holes, :2].T
    rows = [
        ("CRS", crs.name if crs else "None"),
        ("x", _span(x, 8)),
        ("y", _span(y, 8)),
        ("Tops and bases", read.account.datum),
        ("Depths' unit", units.depth + ("" if units.stated else ", assumed")),
        ("Heights' unit", units.height),
        ("Result's unit", units.z),
        ("Intervals", f"{len(logs.rows):,}, usually {np.median(logs.lengths):.3g} {units.z} long"),
        ("Logged in all", f"{logs.lengths.sum():,.1f} {units.z}"),
        ("Inclined holes", f"{inclined.sum():,}"),
    ]
    return Table("Units and datum", ["", ""], rows)


def _columns(parts: list[Part]) -> tuple[Table, Table]:
    """Return the columns that had a part, and the others. Like ones of many files come once."""
    alike: dict[tuple[object, ...], list[Part]] = {}
    for part in parts:
        alike.setdefault((part.column, part.part, part.unit), []).append(part)
    used, others = [], []
    for first, *more in alike.values():
        where = _short(first.table[::-1])[::-1] + (f" and {len(more):,} more" if more else "")
        values = _short("; ".join(first.examples), _LONGEST + 12)
        if first.part:
            taken = first.part + (f" ({first.unit})" if first.unit else "")
            used.append((first.column, taken, values, first.reason, where))
        else:
            others.append((first.column, values, where))
    header = ["Column", "Taken as", "First values", "Because of", "Table"]
    note = f"They are {len(others):,} in all." if len(others) > _MOST_COLUMNS else ""
    return (
        Table("What each column was taken for", header, used),
        Table("Columns without a part", header[::2], others[:_MOST_COLUMNS], note),
    )


def _add_finding(page: Page, finding: Finding) -> None:
    page.warnings([finding.message])
    if not all(hole in finding.message for hole in finding.holes):
        count = counted(len(finding.holes), "hole")
        page.note(f"All {count}: {listed(finding.holes, _MOST_HOLES)}.")


def _span(values: Floats, digits: int = 4) -> str:
    ends = (
        np.format_float_positional(own, digits, False, False, "-")
        for own in np.sort(values)[[0, -1]]
    )
    return " to ".join(dict.fromkeys(own.replace("-", "−") for own in ends))


def _short(text: str, longest: int = _LONGEST) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1]}…"
