"""A well in LAS 2.0 or 1.2: sections of ``NAME.UNIT value : description``, and then its samples.

The curves that hold classes become intervals, which end halfway between two samples. Where the
depths are uneven, as Petrel writes a discrete log, a class holds from its depth to the next.
"""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
from scipy.interpolate import interp1d

from .....core.base.arrays import Floats
from .....core.base.errors import CatfieldError
from .....core.base.feedback import Feedback
from .....core.base.limits import MAX_LENGTH
from .....core.base.summary import counted, listed
from ...tables.coordinates import WGS84
from ...tables.names import matching
from ...tables.units import METRES
from .. import names
from ..options import BoreholeOptions
from ..table import LogTable
from . import grids
from .fixed import fixed_table, written
from .las_sections import Las, length_unit, read_sections

_OF_CLASSES = re.compile("fac|lith|zone|form|strat|rock|class|^fm$", re.IGNORECASE)
_AXIS = r"(?:S(?:URF(?:ACE)?)?_?|WELL_?|UTM_?|LOC_?)?(?:{})_?(?:COOR(?:D|DINATE)?|WELL|LOC|UTM)?"
_X, _Y = _AXIS.format("X|EAST(?:ING)?|UTM_?E"), _AXIS.format("Y|NORTH(?:ING)?|UTM_?N")
_Z = "Z(?:_?LOC|_?COORD)?|ELEV(?:ATION)?|TVD_?(?:SS|MSL)|SS_?TVD"
_DEGREES = ("S?LON(?:GI?|GITUDE)?", "S?LAT(?:I|ITUDE)?")
_FEW_CODES = 30
_EVEN = 0.8  # the share of the steps that are the usual one, in a log of samples
_LONGEST_CHORD = 30.0  # of a well that has curves of its positions


class _Curve(NamedTuple):
    unit: str | None
    values: Floats


def is_las(start: str) -> bool:
    """Tell whether a text has the section of a LAS file's version or well, with an item in it."""
    pattern = r"^[ \t]*~[VW].*[\r\n](?s:.*?)^[ \t]*(?:VERS|WRAP|STRT) *\."
    return re.search(pattern, start, re.IGNORECASE | re.MULTILINE) is not None


def read_las(name: str, text: str, options: BoreholeOptions, feedback: Feedback) -> LogTable:
    """Return the intervals of the file ``name``, each with its well's name and place."""
    las = read_sections(text)
    unit, depths = _depths(las, options)
    rows = np.flatnonzero(np.abs(depths) < MAX_LENGTH)
    if len(rows) < len(depths):
        feedback.warn(f"{name}: Left out {counted(len(depths) - len(rows), 'row')} with no depth.")
    las = las.only(rows[np.argsort(depths[rows], kind="stable")])
    depths, classes = las.numbers(0), _classes(las, name, feedback)
    codes = np.array(list(classes.values())).T
    changes = (codes[1:] != codes[:-1]).any(axis=1)
    tops, bases, step = _ends(depths, las.number("STEP"), changes.all())
    kelly = _kelly(las, unit)
    path = _path(las, unit, kelly)

    begins = np.append(True, changes | (tops[1:] > bases[:-1]))
    if path:
        begins[1:] |= np.diff(depths // _LONGEST_CHORD) != 0
    first, last = np.flatnonzero(begins), np.flatnonzero(np.roll(begins, -1))
    logged = (codes[first] != "").any(axis=1)
    first, last = first[logged], last[logged]

    hole = las.text("WELL|WN") or las.text("UWI|API") or name.rsplit(".", 1)[0]
    head = {"hole": hole} | _head(las)
    ends = {"top": tops[first], "base": bases[last]}
    if "x" in path and "y" in path:
        head = {"hole": hole}
        ends |= {axis: _along(ends["top"], depths, path[axis]) for axis in "xy"}
    if path and (len(head) > 1 or "x" in ends):
        ends["top_z"] = _along(ends["top"], depths, path["z"])
    elif path:  # the well's place must come from the collars, but its heights are known
        ends = {f"{end}_elevation": _along(own, depths, path["z"]) for end, own in ends.items()}
    else:
        head["z"] = written([kelly])[0]
    columns = {own: [cell] * len(first) for own, cell in head.items()}
    columns |= {own: written(values) for own, values in ends.items()}
    units = {own: unit for own in columns if own.startswith(("top", "base", "z"))}
    columns |= {own: codes[first, at].tolist() for at, own in enumerate(classes)}
    table = fixed_table(name, columns, las.lines[first].tolist(), units, options, feedback)
    table.known["FIELD"] = next(iter(classes)).upper()  # wells that differ in it are read apart
    table.known |= {"STEP": str(step)} if step else {}
    _name_crs(table, las)
    return table


def _depths(las: Las, options: BoreholeOptions) -> tuple[str, Floats]:
    index = las.curves[0]
    if not re.fullmatch("DEP.*|M?D|MDEPTH|MD.*|TVD|INDEX", index.name.upper()):
        raise CatfieldError(
            f"The first curve is {index.name}, and it must be the depth along the well. Export the "
            "log by measured depth."
        )
    said = index.unit or las.item("STRT").unit
    unit = options.depth_unit or length_unit(said or "m")
    if unit is None:
        raise CatfieldError(f"{index.name} is in “{said}”, which is no length. Set `DEPTH_UNIT`.")
    return unit, las.numbers(0)


def _classes(las: Las, name: str, feedback: Feedback) -> dict[str, list[str]]:
    """Return the curves of codes or words that are named as classes, or else any without a unit."""
    found: dict[str, list[str]] = {}
    titles = [f"{curve.name} {curve.description}" for curve in las.curves]
    named = [at for at, own in enumerate(titles) if any(map(_OF_CLASSES.search, own.split()))]
    for candidates in (named, [at for at, curve in enumerate(las.curves) if not curve.unit]):
        for at in filter(None, candidates):
            codes = las.codes(at)
            count = len(set(codes or ()) - {""})
            if codes and count and (at in named or 1 < count <= _FEW_CODES):
                own = las.curves[at].name  # which must say that it is a class
                found[own if matching(names.CLASS, [own]) else f"{own}_class"] = codes
        if found:
            if candidates is not named:
                feedback.warn(
                    f"{name}: No curve is named as a facies, so took those with a few whole "
                    f"numbers: {listed(list(found))}."
                )
            return found
    raise CatfieldError(
        f"No curve holds classes among {listed([own.name for own in las.curves], 30)}. Export the "
        "well with a facies or lithology curve, in whole numbers or words."
    )


def _ends(depths: Floats, stated: float, discrete: bool) -> tuple[Floats, Floats, float]:
    """Return the top and base ``(n,)`` of each sample, and their step, which is 0 for tops.

    Rows are tops if no step is ``stated``, and they are uneven or ``discrete``: each a new class.
    """
    gaps = np.diff(depths)
    step = round(float(np.median(gaps)), 6) if len(gaps) else abs(np.nan_to_num(stated))
    even = np.isclose(gaps, step, rtol=0.1)
    if not step or (not np.nan_to_num(stated) and (discrete or even.mean() < _EVEN)):
        return depths, np.append(depths[1:], np.nan), 0.0
    tops, bases, joined = depths - step / 2, depths + step / 2, np.flatnonzero(gaps < 1.5 * step)
    bases[joined] = tops[joined + 1] = depths[joined] + gaps[joined] / 2
    return np.maximum(tops, np.minimum(depths, 0)), bases, step


def _kelly(las: Las, unit: str) -> float:
    """Return the height from which the depths are measured, or NaN."""

    def height(pattern: str) -> float:
        item = las.item(pattern)
        value = las.number(pattern) * METRES[length_unit(item.unit) or unit] / METRES[unit]
        on_datum = re.search("above perm", item.description, re.I) and pattern != "APD"
        return value + np.nan_to_num(height("EPD")) if on_datum and pattern != "EPD" else value

    kelly, floor, ground = "E?KB|RKB|KBE|KB_?ELEV", "E?DF|E?RT|DFE", "E?GL|GLE|GL_?ELEV"
    origin = las.text("LMF|DREF|LOGM|DMF").upper()
    said = {"K": kelly, "D": floor, "R": floor, "G": ground}.get(origin[:1], "EREF")
    found = [*map(height, ("EREF|ELZ", said, kelly, floor)), height("EPD") + height("APD")]
    found += map(height, ("ELEV(?:ATION)?|Z(?:COORD)?", ground))
    known = [own for own in found if abs(own) < MAX_LENGTH]
    return next(filter(None, known), 0.0 if known else np.nan)  # 0 often stands for "unknown"


def _path(las: Las, unit: str, kelly: float) -> dict[str, Floats]:
    """Return the curves of the well's heights, and of its x and y, if it has at least the first."""
    x, y, z, below = (_curve(las, pattern) for pattern in (_X, _Y, _Z, "TVD(?:_?R?KB)?"))
    if z is not None:
        heights = z.values * METRES[z.unit or unit] / METRES[unit]
        known = np.isfinite(heights)
        heights *= -1 if heights[known][-1] > heights[known][0] else 1
    elif below is not None and np.isfinite(kelly):
        heights = kelly - below.values * METRES[below.unit or unit] / METRES[unit]
    else:
        return {}
    return {"z": heights} | ({"x": x.values, "y": y.values} if x and y else {})


def _curve(las: Las, pattern: str) -> _Curve | None:
    for at, curve in enumerate(las.curves):
        if at and re.fullmatch(pattern, curve.name.upper()):
            values = las.numbers(at)
            values[np.abs(values) > MAX_LENGTH] = np.nan
            if np.isfinite(values).sum() > 1:
                return _Curve(length_unit(curve.unit), values)
    return None


def _along(wanted: Floats, depths: Floats, values: Floats) -> Floats:
    """Return a curve at the ``wanted`` depths, carried straight on beyond its ends."""
    known = np.flatnonzero(np.isfinite(values))
    known = known[np.unique(depths[known], return_index=True)[1]]
    if len(known) < 2:
        return np.full(len(wanted), values[known[0]])
    return interp1d(depths[known], values[known], fill_value="extrapolate")(wanted)


def _head(las: Las) -> dict[str, str]:
    """Return the coordinates of the well's head, if the header has them."""
    place = las.text("LOC").upper()
    for axes, patterns in ((("x", "y"), (_X, _Y)), (("longitude", "latitude"), _DEGREES)):
        cells = [las.text(own) or _within(place, own) for own in patterns]
        if all(re.search("[1-9]", cell) for cell in cells):
            return dict(zip(axes, cells))
    return {}


def _within(place: str, pattern: str) -> str:
    found = re.search(rf"\b(?:{pattern}) ?[=:] ?(-?\d+(?:\.\d+)?)(?![\d.]* ?[°*'DNSEW]\b)", place)
    return found[1] if found else ""


def _name_crs(table: LogTable, las: Las) -> None:
    if "longitude" in table.names:
        table.crs, table.known["CRS"] = grids.datum_named(las.text("GDAT")) or WGS84, "GDAT"
    elif "x" in table.names and (item := las.item("EPSG|HZCS|CRS|COORD_?SYS")).value:
        table.crs = grids.grid_named(f"{item.value} {las.text('GDAT')}".strip())
        table.crs = table.crs or grids.grid_named(item.value)
        table.known["CRS"] = item.name
