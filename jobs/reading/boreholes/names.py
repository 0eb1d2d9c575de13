"""The usual names of the columns of collars and surveys, and the row that holds a table's names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

from ..tables import holes
from ..tables.names import axis_of, matching, name_words
from ..tables.notation import is_number
from ..tables.units import UNIT_IN_NAME

_OF_ANGLE = (
    "(?:hole|collar|loca|horn|hdia|survey|dh|start|planned|true|grid|utm|mga|nat|mag|local)?"
)
_DEGREES = "(?:in)?(?:deg|degrees?|grad)?"

HOLE = holes.HOLE
LABEL = re.compile("id|name|nr|no|nummer|number|code|point|location(?:id|name)?|nom|nombre|nome")
TOTAL_DEPTH = re.compile(
    "(?:(?:total|tot|max|maximum|final|hole|well|bore|drilled|eoh|end)(?:depth|dep|length|md)"
    "|(?:depth|length)(?:total|max|final|drilled)|td(?:md)?|eoh|endofhole|(?:loca|hole)fdep|endteufe"
    f"|einddiepte|(?:prof|profondeur|profundidade?)(?:totale?|finale?)){UNIT_IN_NAME}"
)
LENGTH = re.compile(f"(?:length|len){UNIT_IN_NAME}")
THICKNESS = re.compile(
    "(?:layer|bed|unit)?(?:thickness|thick|thk|machtigkeit|maechtigkeit|epaisseur|espesor"
    f"|espessura|spessore|dikte|potencia|мощность|层厚|厚度|層厚){UNIT_IN_NAME}"
)
KELLY = re.compile(f"(?:r?kb|kellybushing|datum|wellhead)(?:elev|elevation)?{UNIT_IN_NAME}")
LEVEL = re.compile(f"(?:level|height|ngf|(?:top|start)ofhole){UNIT_IN_NAME}")
STATION = re.compile(
    f"(?:at|distance|dist|pick(?:depth|md)?|(?:survey|measured|station|downhole)(?:depth|at)){UNIT_IN_NAME}"
)
AZIMUTH = re.compile(
    f"{_OF_ANGLE}(?:azimuth?|azimute|azim?|azm|az|brg|bearing|ornt|orientation|trend|direction"
    f"|rumbo|richtung|азимут){_OF_ANGLE}{_DEGREES}"
)
DIP = re.compile(
    f"{_OF_ANGLE}(?:dip|plunge|inclination|inclinacion|inclinacao|inclinaison|incl?|deviation|devi?"
    f"|zenith|drift|pendage|buzamiento|mergulho|neigung|угол)(?:angle)?{_OF_ANGLE}{_DEGREES}"
)
FROM_HORIZONTAL = re.compile(".*(?:dip|plunge|pendage|buzamiento|mergulho|hornincl|holeincl).*")
CLASS = re.compile(
    ".*(?:lith|lito|rock|roca|rocha|roche|gestein|formation|geol|class|soil|boden|facies|strat"
    "|material|textur|uscs|unit|horizon|legend|grondsoort).*"
)
PROSE = re.compile(".*(?:desc|remark|comment|note|beschreib|bemerk|colou?r).*|geol(?:stat|rem)")

_HEIGHT_WORDS = re.compile(
    "elev.*|alt|altitude?|rl|z|level|height|hohe|hoehe|cota|m?a?[ms]sl|m?aod"
)
_DATUMS = re.compile("m?(?:asl|ahd|od|nn|nhn|nap|ngf)")
_DEPTH_WORDS = re.compile(".*(?:depth|tiefe|teufe|diepte).*|prof.*|md|m?bg[ls]")
_OF_SEA = re.compile(
    r".*\b(?:\w*tvdss|sstvd|ss|sub ?sea|\w{0,2}bm?sl|m?bod|below (?:mean )?(?:sea|msl))\b.*"
)
_NO_DEPTH = re.compile("ages?|ma|ka|years?|date|time|twt|water|casing|screen|diam.*|dip|azimuth")
_THE_GROUND = re.compile("gro?u?nd|gnd|g[ls]e?|land|surf(?:ace)?|terr.*|gelande.*|gok|collar")
_REFERENCE = re.compile("ref.*|mp|toc|measur.*")
_OF_GROUND = re.compile(
    "[lg]se|tn|cote|gelande.*|.*(?:kote|hoogte|hohe|hoehe|标高|高程)|quota|отметка|rzedna|altitudine|niveau"
)
_NO_GROUND = re.compile(
    ".*(?:water|wasser|agua|eau|date|year|diam|casing|screen|rock|method|accur|source).*"
    "|s?wl|gwl?|top|base|bottom|bot|end|from|to|toe|eoh|zone|epsg|srid|id|no|nr|code|type|dia"
)
_ROWS_JUDGED = 60
_ROWS_TO_DATA = 3


def says_height(name: str) -> bool:
    """Tell whether a column's name marks its values as heights.

    >>> says_height("TopElev"), says_height("Top (m AOD)"), says_height("Depth below ground level")
    (True, True, False)
    """
    marked = any(_HEIGHT_WORDS.fullmatch(w) or _DATUMS.fullmatch(w) for w in name_words(name))
    return marked and not says_depth(name)


def says_depth(name: str) -> bool:
    """Tell whether a column's name marks its values as depths."""
    return any(map(_DEPTH_WORDS.fullmatch, name_words(name)))


def says_thickness(name: str) -> bool:
    """Tell whether a column's name, or a word of it, is that of a thickness."""
    return bool(matching(THICKNESS, [name, *name_words(name)]))


def measure_of(names: Sequence[str]) -> str | None:
    """Return what the names of a log's ends say: "depth", "height", or "sea" for either from it.

    >>> [measure_of([name]) for name in ("Top MD", "Top RL", "Top TVDSS", "Depth (m NAP)", "Top")]
    ['depth', 'height', 'sea', 'sea', None]
    """
    words = [name_words(name) for name in names]
    deep = any(map(says_depth, names))
    if any(_OF_SEA.fullmatch(" ".join(own)) for own in words):
        return "sea"
    if deep and any(_DATUMS.fullmatch(word) for own in words for word in own):
        return "sea"
    return "depth" if deep else "height" if all(map(says_height, names)) else None


@lru_cache(maxsize=4096)
def fit_as_end(name: str, end: int) -> float:
    """Return how well a name fits an interval's top (``end`` 0) or base (1), from -3 to 2.5.

    >>> [fit_as_end(name, 1) for name in ("To", "Base of bed 2", "Depth", "z", "N", "Top", "Age")]
    [2.5, 1.2, 1.2, 1.0, 0.0, -2.5, -3.0]
    """
    if holes.lone_ends([name], end) or holes.lone_ends([name], 1 - end):
        return 2.5 if holes.lone_ends([name], end) else -2.5
    if says_thickness(name) or any(map(_NO_DEPTH.fullmatch, name_words(name))):
        return -3.0
    if matching(holes.DEPTH, [name]) or matching(STATION, [name]):
        return 0.3 if name.casefold().startswith("samp") else 1.2
    measure = 1.0 if holes.height_columns([name]) else 0.6 if measure_of([name]) else 0.0
    return measure + {None: 0.0, end: 1.2, 1 - end: -2.0}[holes.end_in_name(name)]


def top_columns(header: Sequence[str]) -> list[int]:
    """Return the columns that are named as the top of an interval, depths before heights."""
    return holes.lone_ends(header, 0)


def base_columns(header: Sequence[str]) -> list[int]:
    """Return the columns that are named as the base of an interval, depths before heights."""
    return holes.lone_ends(header, 1)


def depth_columns(header: Sequence[str]) -> list[int]:
    """Return the columns that are named as a place down a hole, or as a length of it."""
    named = matching(holes.DEPTH, header) + matching(STATION, header) + matching(THICKNESS, header)
    return top_columns(header) + base_columns(header) + named


def ground_columns(header: Sequence[str], qualifiers: frozenset[str] = frozenset()) -> list[int]:
    """Return the columns that may be a collar's height, the likeliest first.

    Depths in a well count from the kelly bushing, so that comes before the ground.
    """
    named = matching(KELLY, header) + holes.collar_columns(header, qualifiers)
    return list(dict.fromkeys(named + matching(LEVEL, header)))


def ground_candidates(header: Sequence[str], qualifiers: frozenset[str] = frozenset()) -> list[int]:
    """Return the ``ground_columns`` and those that speak of the ground, the likeliest first.

    >>> ground_candidates(["REF_ELEV", "RL", "GRND_ELEV", "KB"])
    [3, 2, 1, 0]
    """

    def rank(at: int) -> tuple[bool, bool, bool]:
        words = name_words(header[at])
        is_reference = any(map(_REFERENCE.fullmatch, words))
        is_rig = matching(KELLY, [header[at]]) or {"kb", "rkb", "kelly"} & set(words)
        return not is_rig, not names_ground(header[at]), is_reference

    likely = [at for at, name in enumerate(header) if speaks_of_ground(name)]
    return sorted(dict.fromkeys(ground_columns(header, qualifiers) + likely), key=rank)


def names_ground(name: str) -> bool:
    """Tell whether a name has a word for the ground itself."""
    return any(map(_THE_GROUND.fullmatch, name_words(name)))


def speaks_of_ground(name: str) -> bool:
    """Tell whether a name that is not among the usual ones has a word for the ground's height.

    >>> list(map(speaks_of_ground, ["AHD_RL", "land_surface_elevation", "Water level (mAOD)"]))
    [True, True, False]
    """
    marked = says_height(name) or any(map(_OF_GROUND.fullmatch, name_words(name)))
    return marked and could_be_ground(name)


def says_casing_top(name: str) -> bool:
    """Tell whether a name is that of the height of a casing's top."""
    return "casing" in name.casefold() and says_height(name)


def could_be_ground(name: str) -> bool:
    """Tell whether nothing in a name says that its column holds anything but a collar's height."""
    others = (HOLE, TOTAL_DEPTH, LENGTH, THICKNESS, AZIMUTH, DIP, CLASS)
    named = any(matching(pattern, [name]) for pattern in others) or says_depth(name)
    return not named and not any(map(_NO_GROUND.fullmatch, name_words(name)))


def is_of_collar(name: str) -> bool:
    """Tell whether a name is that of a hole's name, position, height, length or direction."""
    patterns = (HOLE, TOTAL_DEPTH, AZIMUTH, DIP)
    named = any(matching(pattern, [name]) for pattern in patterns)
    return named or bool(ground_columns([name])) or axis_of(name) is not None


def header_index(rows: Sequence[Sequence[str]]) -> int | None:
    """Return the row that names the most columns of a borehole table, with numbers under it.

    A row that names depths is preferred, as a hole's collar may stand in the rows above its log.

    >>> header_index([["Hole", "East", "North"], ["B1", "5", "7"], ["Top", "Rock"], ["0", "Clay"]])
    2
    """
    best, found = (False, 1.0), None
    for index, row in enumerate(rows[:_ROWS_JUDGED]):
        if 2 * sum(map(is_number, row)) >= sum(map(bool, row)):
            continue
        under = rows[index + 1 : index + 1 + _ROWS_TO_DATA]
        deep, placed = (
            {
                at
                for at in columns
                if any(_begins_with_number(cells[at : at + 1]) for cells in under)
            }
            for columns in (depth_columns(row), range(len(row)))
        )
        named = sum(map(is_of_collar, row)) + len(deep) + 0.5 * bool(matching(CLASS, row))
        long = len(holes.interval_columns(row)) > 0 or not any(map(axis_of, row))
        if placed and (rank := (bool(deep) and long, named)) > best and named > 1:
            best, found = rank, index
    return found


def _begins_with_number(cells: Sequence[str]) -> bool:
    return any(re.match(r"[-+−]?[.,]?\d", cell) for cell in cells)
