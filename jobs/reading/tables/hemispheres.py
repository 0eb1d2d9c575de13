"""The sign of a longitude or latitude, from a word in its cell, its name or another column."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from .body import Body
from .names import Pair, name_words
from .options import TableOptions

_WORDS = (  # for each axis, the positive side's and then the negative side's
    (
        "e east eastern este leste est ost oost ostlich ostliche ol oe l ø øst wschod vychod kelet"
        " dogu timur bt в вд восток восточная 东 東 东经 東経 東經",
        "w west western oeste ouest ovest westlich westliche wl vest vast zachod zapad nyugat"
        " barat bb з зд запад западная 西 西经 西経 西經",
    ),
    (
        "n north northern norte nord noord nordlich nordliche nb norr połnoc sever eszak kuzey"
        " utara lu с сш север северная 北 北纬 北緯",
        "s south southern sur sul sud sued zuid z zb sudlich sudliche syd sør sor połudn jih guney"
        " selatan ls ю юш юг южная 南 南纬 南緯",
    ),
)
_SIGNS = [
    {**dict.fromkeys(plus.split(), 1), **dict.fromkeys(minus.split(), -1)} for plus, minus in _WORDS
]
_SIGNS[0].update(o=0, v=0, z=0)  # Oeste or Ost; väst or východ; západ, where S is north
_O_IS_WEST = re.compile(
    "l(?:at|ong)itud(?:ine)?|pontos?|punt[oi]s?|solos?|suelos?|sols?|suolo|amostras?|muestras?"
    "|echantillon|campione|classe|clase|rocha|roca|roche|roccia|litologia|tipo|perfil|coordenadas?"
    "|coordonnees|nombre|nome|nom|sitio|unidade?|profundidade?|profondeur|fecha|graus|grados|uso"
)
_O_IS_EAST = re.compile(
    "(?:breite|la?e?nge)(?:ngrad)?|punkt|probe|boden.*|gestein.*|klasse|hohe|tiefe|standort|nummer"
    "|koordinaten|breedte.*|lengte.*|grond.*|bodem.*|monster|punt"
)
_SIDE_COLUMN = re.compile(r"hemis.*|hem|hemi|halbkugel|ns|sn|ew|we|eo|oe|ow|wo|lo|полушарие")
_BOTH_SIDES = re.compile("[NS][ /,]*[EWO]")
_OF_AXIS = re.compile("(?:gps)?(?:lat|lon|lng|breite|lange).*")
_DEGREE_SIGN = re.compile(r"[ºᵒ]|[(\[]o[)\]]")  # its stand-ins, which are no Oeste
_SIDES = (("east", "west"), ("north", "south"))


def side_word(text: str) -> str:
    """Return a hemisphere as it is looked up: "Süd" as "sud", and "ю. ш." as "юш"."""
    return "".join(name_words(text))


def is_side(text: str, axis: int) -> bool:
    """Tell whether text is a hemisphere of longitude (axis 0) or of latitude (axis 1)."""
    return side_word(text) in _SIGNS[axis]


def signed(
    body: Body,
    pair: Pair,
    axis: int,
    values: Floats,
    in_cells: Sequence[str],
    options: TableOptions,
    feedback: Feedback,
) -> Floats:
    """Return degrees ``(n,)`` with their signs. ``in_cells`` has the cells' own words, if any."""
    name = body.names[pair.sources(axis)[0]]
    given = options.side(axis)
    words = in_cells if any(in_cells) else _in_column(body, pair, axis) or _in_name(name, axis)
    distinct = set(words) - {""}
    negative = bool((values < 0).any())
    if not distinct or (negative and not any(in_cells)):
        return values if negative else values * (given or 1)
    signs = {word: _SIGNS[axis][side_word(word)] for word in distinct}
    clear = set(signs.values()) - {0}
    if given and len(distinct) == 1:
        signs = dict.fromkeys(signs, given)
    for word in sorted(word for word, sign in signs.items() if not sign):
        signs[word] = -min(clear) if len(clear) == 1 else given or _by_language(body, name, word)
        tell = feedback.info if given else feedback.warn
        side = _SIDES[axis][signs[word] < 0]
        tell(f"In {name}, “{word}” was read as {side}. If that is wrong, set `HEMISPHERES`.")
    factors = np.array([signs.get(word, 1) for word in words])
    if (factors < 0).any() and not any(in_cells):
        side = _SIDES[axis][1]
        feedback.warn(f"{name} is marked as {side} but has no minus signs, so they were added.")
    return values * factors


def _by_language(body: Body, name: str, word: str) -> int:
    names = [own for name in body.header for own in name_words(name)]
    west, east = (any(map(words.fullmatch, names)) for words in (_O_IS_WEST, _O_IS_EAST))
    if side_word(word) != "o" or west == east:
        raise CatfieldError(
            f"In {name}, “{word}” is east in some languages and west in others, and the table does "
            "not tell which. Set `HEMISPHERES` to where the points lie, such as NE or SW."
        )
    return -1 if west else 1


def _in_name(name: str, axis: int) -> list[str]:
    """Return the one side that a name gives. "Latitude (N/S)" gives none."""
    words = name_words(_DEGREE_SIGN.sub(" ", name))
    words += map("".join, zip(words, words[1:]))  # as in "ю. ш."
    sides = {_SIGNS[axis][word]: word for word in words if word in _SIGNS[axis]}
    if sides.get(0) == "v":  # "in" in Czech
        del sides[0]
    return list(sides.values()) if len(sides) == 1 else []


def _in_column(body: Body, pair: Pair, axis: int) -> list[str]:
    """Return a column of hemispheres that is named as one, or stands as the other axis's does.

    Letters alone are not enough, since S may be sand and N a slope's aspect.
    """

    def holds_sides(at: int, axis: int) -> bool:
        if not 0 <= at < len(body.columns):
            return False
        cells = body.columns[at]
        return any(cells) and all(
            is_side(cell, axis) for some in (cells[:1], set(cells)) for cell in some if cell
        )

    beside = [(pair.sources(own)[-1] + 1, pair.sources(own)[0] - 1) for own in (0, 1)]
    for place in (0, 1):
        at = beside[axis][place]
        if holds_sides(at, axis) and (
            holds_sides(beside[1 - axis][place], 1 - axis) or not body.header[at]
        ):
            return body.columns[at]
    for at, name in enumerate(body.header):
        words = [side_word(name), *name_words(name)]
        named = any(map(_SIDE_COLUMN.fullmatch, words)) or _OF_AXIS.fullmatch(words[0])
        if named and holds_sides(at, axis):
            return body.columns[at]
        if named and all(map(_BOTH_SIDES.fullmatch, body.columns[at])):
            return [cell[0] if axis else cell[-1] for cell in body.columns[at]]
    return []
