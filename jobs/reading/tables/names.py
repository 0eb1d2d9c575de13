"""Knowing columns by their usual names."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from ....core.base.errors import CatfieldError
from .sheet import quoted

DEGREES, COMPASS, LETTERS, INITIALS = range(4)  # the kinds of name; the first to fit a name wins

DEGREE_NAMES = (
    "lon|long|lng|longitude|longitud|longitudine|lange|laenge|langengrad|lengtegraad|długosc"
    "|bujur|boylam|долгота|经度|経度|經度",
    "lat|latitude|latitud|latitudine|breite|breitengrad|breedtegraad|szerokosc|lintang|enlem"
    "|широта|纬度|緯度",
)
_AXES = (
    DEGREE_NAMES,
    (
        "east|eastings?|este|leste|est|ost|ostwert|rechts|rechtswert|rw|nate|东|東|东向",
        "north|northings?|norte|nord|nordwert|hoch|hochwert|hw|natn|北|北向",
    ),
    ("x|х", "y|у"),  # Latin and Cyrillic
    ("e", "n"),
)
_FILLER = (
    "coord|coords|coordinates?|coordenadas?|coordonnees?|koord|koordinate|loc|location|pos|position"
    "|collar|pt|坐标|坐標|座標|座标"
    "|utm|mga|gps|point|wgs|decimal|dec|dd|deg|degrees?|m|metres?|meters?|km|ft|feet|in"
)
_AXIS_WORDS = [[re.compile(f"(?:{_FILLER})?(?:{a})(?:{_FILLER})?") for a in two] for two in _AXES]
_MOST_UNLIKE = 4  # pairs, of names that share no further words
_IS_FILLER = re.compile(f"{_FILLER}|w|west|s|south")
_NO_POSITION = re.compile("err|error|acc|accuracy|precision|sd|std|sigma|offset|min|max|sec|dir")


@dataclass(frozen=True)
class Pair:
    """The columns of x and y.

    Attributes:
        qualifiers: the further words that their names share.
        parts: for each, the columns of degrees and minutes that it was joined from.
    """

    x: int
    y: int
    kind: int
    qualifiers: frozenset[str] = frozenset()
    parts: tuple[tuple[int, ...], tuple[int, ...]] = ((), ())

    def sources(self, axis: int) -> tuple[int, ...]:
        """Return the table's own columns behind x (axis 0) or y (axis 1)."""
        return self.parts[axis] or ((self.x, self.y)[axis],)


def name_words(name: str) -> list[str]:
    """Return the words of a name, in lower case and without accents.

    >>> name_words("decimalLongitude (°W)"), name_words("Höhe_2")
    (['decimal', 'longitude', 'w'], ['hohe', '2'])
    """
    bare = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", bare).casefold())


def matching(pattern: re.Pattern[str], names: Sequence[str]) -> list[int]:
    """Return the columns whose names fit a pattern, once blanks and signs are left out."""
    return [at for at, name in enumerate(names) if pattern.fullmatch("".join(name_words(name)))]


@lru_cache(maxsize=4096)
def axis_of(name: str) -> tuple[int, int, frozenset[str]] | None:
    """Return a coordinate's kind of name, 0 for x or 1 for y, and the name's other words."""
    words = name_words(name) if len(name) < 60 else []
    hits = {
        (kind, axis, word)
        for word in words
        for kind, two in enumerate(_AXIS_WORDS)
        for axis in (0, 1)
        if two[axis].fullmatch(word) and not _IS_FILLER.fullmatch(word)
    }
    if not hits:
        return None
    kind, axis, _ = min(hits)
    others = {w for w in words if not _IS_FILLER.fullmatch(w)} - {word for _, _, word in hits}
    if (kind, 1 - axis) in {hit[:2] for hit in hits}:
        return None
    return kind, axis, frozenset(others)


def coordinate_pairs(names: Sequence[str]) -> list[Pair]:
    """Return the pairs of columns that are named as x and y."""
    axes = [
        (at, *axis)
        for at, name in enumerate(names)
        if (axis := axis_of(name)) and not any(map(_NO_POSITION.fullmatch, axis[2]))
    ]
    pairs = []
    for kind in range(len(_AXES)):
        xs, ys = ([(a[0], a[3]) for a in axes if a[1:3] == (kind, axis)] for axis in (0, 1))
        alike = [Pair(x, y, kind, own) for x, own in xs for y, other in ys if own == other]
        if not alike and len(xs) * len(ys) <= _MOST_UNLIKE and kind in (DEGREES, COMPASS):
            alike = [Pair(x, y, kind, own | other) for x, own in xs for y, other in ys]
        pairs += alike
    return pairs


def find_column(names: Sequence[str], wanted: object) -> int | None:
    """Return the column that has a name, in any case, or else that number from 1."""
    name = " ".join(unicodedata.normalize("NFC", str(wanted)).split())
    for keys, key in (
        (list(names), name),
        ([own.casefold() for own in names], name.casefold()),
        ([str(at + 1) for at in range(len(names))], name),
    ):
        if key in keys:
            return keys.index(key)
    return None


def require_column(names: Sequence[str], wanted: object, option: str) -> int:
    """Return the column that an option names."""
    column = find_column(names, wanted)
    if column is None:
        raise CatfieldError(
            f"`{option}` is “{wanted}”, but the table has no such column. Give its number, or one "
            f"of: {quoted(names, 30)}. If these are not the names, set `HEADER_ROW` or `SEPARATOR`."
        )
    return column
