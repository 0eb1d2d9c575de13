"""Knowing a borehole table's columns by their names, and which rows belong to one hole."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

import numpy as np

from ....core.base.arrays import Floats, Integers
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from .body import Body
from .names import find_column, matching, name_words
from .notation import rough_number
from .options import TableOptions
from .units import UNIT_IN_NAME, unit_in_name

BOREHOLE_READER = (
    "“Read borehole logs” (catfield:readboreholes; in Python, catfield.standalone.read_boreholes)"
)

_DEPTH = (
    "(?:depth|dept|dep|md|tiefe|teufe|prof|profondeur|profundidade?|profondita|diepte|djup|dybde"
    "|dyp|syvyys|hloubka|głebokosc|глубина|深度)"
)
_ELEVATION = "elev|elevation|elevacion|alt|altitude|altitud|altura|rl|ele|cota|quota|hohe|hoehe"
_Z = "z|zloc|locz|locationz|zpt|zcoord|coordz|pointz|utmz|zcollar|collarz"
_UP = f"{_Z}|{_ELEVATION}|высота|高程|標高"
_OF = (
    "(?:geol|geo|lith|litho|lithology|samp|sample|interval|int|layer|lyr|unit|strat|stratum|bed"
    "|formation|fm|hz|hzn|hor|horizon|horizont|schicht|laag|couche|capa|camada|limite?|boundary)?"
)
# The words for an interval's two ends: those that say that it is one, and those that may.
_FROM_TO = (
    "from|von|desde|de|da|dal|van|fra|fran|od|от|自",
    "to|bis|hasta|ate|a|al|tot|til|till|do|до|至",
)
_TOP_BASE = (
    "top|upper|up|ober|oben|oberkante|obergrenze|ok|toit|haut|sommet|sup|superieure?|superior|techo"
    "|tope|topo|tetto|boven|bovenkant|bovengrens|strop|кровля|верх|顶深|层顶",
    "base|bottom|bot|btm|bott|lower|low|unter|unten|unterkante|untergrenze|basis|uk|mur|bas|inf"
    "|inferieure?|inferior|muro|piso|fondo|fundo|letto|onder|onderkant|ondergrens|spag|подошва|низ"
    "|底深|层底",
)
_START_END = (
    "start|min|begin|debut|inicio|inicial|inizio|anfang",
    "end|max|fin|fim|final|fine|ende",
)
_SOIL_SURVEYS = ("hzdept[rlh]?|uhdicm|otief", "hzdepb[rlh]?|lhdicm|utief")
_END_WORDS = [  # but for the shortest, as "a" would make an end of "Marl"
    "|".join(own for own in f"{a}|{b}".split("|") if own not in ("a", "al", "de", "da", "do", "od"))
    for a, b in zip(_FROM_TO, _TOP_BASE)
]
_WITHIN_WORDS = (
    "顶|頂|上端|^top|oberkante|bovenkant",
    "底|下端|^bottom|^base$|unterkante|onderkant",
)
_PREPOSITIONS = ("from", "to", "unter", "ober", "onder", "boven", "up", "low", "min", "max")


def _ends(words: Sequence[str], measure: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    first, last = (
        re.compile(
            f"m?{_OF}(?:{measure}(?:to|of)?(?:{end})|(?:{end})(?:of)?{_OF}{measure}){UNIT_IN_NAME}"
        )
        for end in words
    )
    return first, last


HEIGHT = re.compile(f"(?:{_UP}){UNIT_IN_NAME}")
DEPTH = re.compile(f"{_OF}{_DEPTH}{UNIT_IN_NAME}")
RANGES = re.compile(f"{DEPTH.pattern}|{_DEPTH}?(?:interval|range|fromto){_DEPTH}?{UNIT_IN_NAME}")
COLLAR = re.compile(
    f"(?:(?:collar|ground|surface|surf|ref|hole|dh)(?:{_UP}|height|level)"
    f"|(?:{_UP})?(?:collar|surface|ground|terreno|terrain|boca)|gok|gl|locagl|maaiveld|mv"
    f"|height|ansatzhohe|gelandehohe){UNIT_IN_NAME}"
)
_NUMBERED = "(?:id|no|nr|num|number|name|code|key)?"
BOREHOLE = re.compile(
    "(?:(?:bore|drill)?hole|bore|boring|bh|dh|ddh|well|wellbore|uwi|loca|bohrung|sondage|forage"
    f"|sondeo|sondagem|sondaggio|pozo|poco|furo|otwor|vrt|скважина|钻孔|孔号){_NUMBERED}"
)
"""The names of a column of holes. ``HOLE`` adds those that mean it only in a table of logs."""
HOLE = re.compile(
    f"{BOREHOLE.pattern}|pointid|(?:collar|profile?|perfil|profilo|pedon|pit|core|auger|site"
    f"|station|api){_NUMBERED}"
)
IN_CENTIMETRES = re.compile("|".join(_SOIL_SURVEYS))
START_DEPTH = _ends(_START_END, _DEPTH)[0]
_INTERVALS = (  # the likelier first
    _ends(_FROM_TO, f"{_DEPTH}?"),
    _ends(_SOIL_SURVEYS, ""),
    _ends([f"{a}|{b}|{c}" for a, b, c in zip(_FROM_TO, _TOP_BASE, _START_END)], _DEPTH),
    _ends([f"{a}|{b}" for a, b in zip(_FROM_TO, _TOP_BASE)], f"{_DEPTH}?"),
    _ends(_END_WORDS, f"(?:{_UP}|level|height)"),
)
VAGUE_TOP = _ends(_TOP_BASE, f"(?:{_UP}|level|height)?")[0]
_RANGE = re.compile(r"(\d+(?:[.,]\d+)?) ?(?:[-–—]|to|bis|a) ?(\d+(?:[.,]\d+)?)( ?[^\W\d]*)")
_SHORTEST_LONE_NAME = 4  # "a" and "do" are an interval's end only beside the other end


def interval_columns(header: Sequence[str]) -> list[tuple[int, int]]:
    """Return the pairs of columns that are named as an interval's two ends, the likeliest first.

    >>> interval_columns(["end", "top", "bottom", "hzdept_r", "hzdepb_r"])
    [(3, 4), (1, 2)]
    """
    pairs = [
        (start, end)
        for first, last in _INTERVALS
        for start in matching(first, header)
        for end in sorted(matching(last, header), key=start.__gt__)
    ]
    return list(dict.fromkeys(pairs))


def end_in_name(name: str, *, whole: bool = False) -> int | None:
    """Return 0 if a word of a name means an interval's top, and 1 if its base.

    With ``whole``, the word must mean nothing else, as "start" and "topsoil" do.

    >>> list(map(end_in_name, ["Depth to top", "Bis Tiefe unter GOK", "层底埋深", "Depth from GL"]))
    [0, 1, 1, None]
    """
    words = [word for word in name_words(name) if not unit_in_name(word)]
    for place, word in enumerate(words):
        if word in _PREPOSITIONS and 0 < place < len(words) - 1:
            continue
        for end in (0, 1):
            loosely = re.fullmatch(_START_END[end], word) or re.search(_WITHIN_WORDS[end], word)
            if re.fullmatch(_END_WORDS[end], word) or (loosely and not whole):
                return end
    return None


def base_columns(header: Sequence[str]) -> list[int]:
    """Return the columns that are named as the depth of an interval's base, even on their own."""
    return [at for at in matching(_INTERVALS[3][1], header) if _stands_alone(header[at])]


def lone_ends(header: Sequence[str], end: int) -> list[int]:
    """Return the columns named as an interval's top (``end`` 0) or base (1), the likeliest first.

    >>> lone_ends(["top_elev", "a", "Top"], 0), lone_ends(["top_elev", "a", "Top"], 1)
    ([2, 0], [])
    """
    named = dict.fromkeys(at for pair in _INTERVALS for at in matching(pair[end], header))
    return [at for at in named if _stands_alone(header[at])]


def names_intervals(row: Sequence[str]) -> bool:
    """Tell whether a row could be the header of a log."""
    deep = base_columns(row) or matching(DEPTH, row)
    return bool(interval_columns(row) or (deep and matching(HOLE, row)))


def height_columns(header: Sequence[str], qualifiers: Collection[str] = ()) -> list[int]:
    """Return the columns named as heights, which may share the coordinates' ``qualifiers``."""
    bare = [" ".join(w for w in name_words(name) if w not in qualifiers) for name in header]
    return matching(HEIGHT, bare)


def collar_columns(header: Sequence[str], qualifiers: Collection[str] = ()) -> list[int]:
    """Return the columns that may be the ground's height, the likeliest first."""
    named = dict.fromkeys(matching(COLLAR, header) + height_columns(header, qualifiers))
    return sorted(named, key=lambda at: name_words(header[at])[:1] in (["z"], ["height"]))


def split_ranges(body: Body) -> None:
    """Give a column of depths such as "0–20" and "20–40" a column for each end."""
    for at in [] if interval_columns(body.header) else matching(RANGES, body.header):
        found = {cell: _RANGE.fullmatch(cell) for cell in set(body.columns[at]) if cell}
        ranges = {cell: match for cell, match in found.items() if match}
        starts, ends = ({match[end] for match in ranges.values()} for end in (1, 2))
        if len(ranges) == len(found) and starts & ends:
            unit = unit_in_name(body.header[at])
            for end, name in ((1, "depth_from"), (2, "depth_to")):
                cells = [cell and ranges[cell][end] + ranges[cell][3] for cell in body.columns[at]]
                body.add(f"{name}_{unit}" if unit else name, cells)
            return


def hole_numbers(body: Body, xy: Floats | None) -> Integers:
    """Number each row's hole ``(n,)``: by a column of names that repeat, or else by position."""
    count = len(body.numbers)
    groupings = []
    for at in matching(HOLE, body.header):
        first: dict[object, int] = {}
        names = enumerate(body.columns[at])
        groupings.append(np.array([first.setdefault(name or row, row) for row, name in names]))
    repeating = [holes for holes in groupings if len(np.unique(holes)) < count]
    named = max(repeating, key=lambda holes: len(np.unique(holes)), default=None)  # the finest
    if xy is None:
        return np.arange(count) if named is None else named
    _, places, sizes = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True, return_counts=True)
    if named is None:
        return places
    vertical = (sizes[places] > 1).mean() >= 0.8  # then a name may be a site of several holes
    return named * count + places if vertical else named


def successive(holes: Integers, depths: Floats) -> tuple[Integers, Integers]:
    """Return the rows ``(m,)`` that have another below them in their hole, and those others."""
    onwards = np.diff(holes)
    in_order = ((onwards > 0) | ((onwards == 0) & (depths[1:] >= depths[:-1]))).all()
    order = np.arange(len(holes)) if in_order else np.lexsort((depths, holes))
    order = order[np.isfinite(depths[order])]
    same = holes[order[1:]] == holes[order[:-1]]
    return order[:-1][same], order[1:][same]


def fill_down(body: Body, place: Sequence[int], options: TableOptions, feedback: Feedback) -> None:
    """Repeat the name, ``place`` and collar of a hole that has them only in its first row."""
    header = body.header
    named = [find_column(body.names, name) for name in (options.collar_field,) if name is not None]
    hole = matching(HOLE, header)[:1]
    shared = {*hole, *place, *collar_columns(header), *(at for at in named if at is not None)}
    gapped = sorted(at for at in shared if not all(body.columns[at]))
    below = _continuing_rows(body, hole, place, options) if gapped else []
    filled, rows = [], set()
    for at in gapped:
        cells, blanks = list(body.columns[at]), []
        for row in below:
            if cells[row - 1] and not cells[row]:
                cells[row] = cells[row - 1]
                blanks.append(row)
        if blanks and all(cells[row] == cells[row - 1] for row in below):
            body.columns[at] = cells
            filled.append(body.names[at])
            rows.update(blanks)
    if filled:
        feedback.info(
            f"Filled {listed(filled)} down into {counted(len(rows), 'row')}, where the depths "
            "carry on from the row above."
        )


def _stands_alone(name: str) -> bool:
    return len(name) >= _SHORTEST_LONE_NAME or name.casefold() in ("to", "bis", "top", "von")


def _continuing_rows(
    body: Body, hole: Sequence[int], place: Sequence[int], options: TableOptions
) -> list[int]:
    """Return the rows that carry on down the hole of the row above, and name no other."""
    given = (options.from_field, options.to_field, options.z_field)
    ends = [find_column(body.names, name) for name in given if name is not None]
    lone = (base_columns(body.header) + matching(DEPTH, body.header))[:1]
    chosen = [at for at in ends if at is not None] or [*interval_columns(body.header), lone][0]
    if not chosen or (len(chosen) == 1 and not hole):
        return []
    start, end = (np.array(list(map(rough_number, body.columns[chosen[i]]))) for i in (0, -1))
    carries_on = (start[1:] == end[:-1]) & (len(chosen) > 1)
    if hole:
        carries_on |= start[1:] > start[:-1]
    keys = [body.columns[at] for at in (*hole, *place)]
    rows, current = [], [cells[0] for cells in keys]
    for row in range(1, len(start)):
        own = [cells[row] for cells in keys]
        if carries_on[row - 1] and all(cell in ("", old) for cell, old in zip(own, current)):
            rows.append(row)
        else:
            current = own
    return rows
