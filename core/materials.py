"""The main soil or rock that a label or a description names, and its customary colour."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

MADE_GROUND, TOPSOIL = "Made ground", "Topsoil"
_ORIGINS = (MADE_GROUND, TOPSOIL)
_FRAGMENTS = ("Gravel", "Cobbles", "Boulders")

# A material's name, its colour, and its other names in lower case without accents.
_TABLE = """
Made ground|#9c9c9c|madeground mgr fill backfill landfill infill rockfill hardcore ballast
 made_up_ground artificial_ground auffullung anschuttung ophoging remblai relleno aterro
Topsoil|#6d8f3b|top_soil turf mutterboden oberboden teelaarde terre_vegetale tierra_vegetal
Peat|#6b4a2f|torf veen tourbe turba torba gyttja
Clay|#a9805b|ton klei argile arcilla argila argilla
Silt|#b9c47a|schluff leem limon limo silte
Loam|#cfa97a|lehm
Loess|#f4e8bb|
Mud|#7b715f|ooze
Sand|#f7e26b|zand sable arena areia sabbia
Sand and gravel|#f1bd62|
Gravel|#f99e43|shingle kies grind gravier grava ghiaia
Cobbles|#cf6f35|cobble pebble
Boulders|#a95633|boulder
Till|#9fd6e8|boulder_clay diamicton moraine geschiebemergel geschiebelehm keileem
Alluvium|#f9f3ad|alluvion
Terrace deposits|#ffc285|river_terrace terrace_deposit
Colluvium|#d6c49b|colluvial talus scree
Laterite|#c8553d|ferricrete duricrust
Saprolite|#e7b2a1|saprock
Mudstone|#5d837b|claystone argillite pelite tonstein
Shale|#5b6d8f|
Siltstone|#b7c5b1|schluffstein
Sandstone|#b69b1f|arenite arkose gritstone greywacke graywacke psammite
 sandstein zandsteen gres arenisca
Conglomerate|#c98b50|konglomerat conglomerado
Breccia|#be7753|brekzie brecha
Marl|#97c9af|marlstone mergel marne marga
Limestone|#71a7db|calcarenite kalkstein kalksteen calcaire caliza calcare
Dolomite|#8f8fd6|dolostone dolomit
Chalk|#cdedb9|craie
Chert|#c4b29f|
Coal|#3a3a3a|lignite anthracite kohle braunkohle steinkohle charbon
Coal measures|#8a8f7c|
Ironstone|#8c4a32|
Iron formation|#b03f4a|bif
Massive sulphide|#d9a400|massive_sulfide
Gypsum|#f1d8ef|gips gypse yeso
Anhydrite|#d5a8e3|
Salt|#d9bfe8|halite rock_salt steinsalz
Granite|#f67f83|granitoid granit granito
Granodiorite|#f2a3a0|
Tonalite|#e58fb2|
Syenite|#d9628f|
Diorite|#c770a8|
Pegmatite|#fabcd4|
Aplite|#f6d1b7|
Carbonatite|#4fb8c4|
Gabbro|#3f7f6a|norite
Dolerite|#4f9e6f|diabase
Basalt|#6f5a9c|basalte basalto
Andesite|#b46e61|
Dacite|#d99a7a|
Rhyolite|#f2a66f|
Tuff|#d8a0c6|ignimbrite
Ultramafic rock|#8a4f9e|ultramafic peridotite dunite serpentinite komatiite pyroxenite
Mafic rock|#6fb36a|mafic
Amphibolite|#459095|
Slate|#80749e|
Phyllite|#a39ac2|
Schist|#9eb88c|greenschist micaschist
Gneiss|#d2a5b4|migmatite gneis
Quartzite|#f2d798|quarzit
Marble|#a8dcd6|marmor
Fault rock|#a07f9c|mylonite cataclasite fault_breccia tectonic_breccia gouge
Vein|#f2d6d2|
Bedrock|#b08a8f|
Water|#74c2ee|
Void|#e8f4f8|cavity
"""
_PAVING = "concrete asphalt tarmac tarmacadam macadam bitumen paving"
_LEGEND_CODES = {  # of AGS, in GEOL_LEG
    "101": TOPSOIL,
    "10[24]": MADE_GROUND,
    r"2\d\d": "Clay",
    r"3\d\d": "Silt",
    "430": "Sand and gravel",
    r"4\d\d": "Sand",
    r"5\d\d": "Gravel",
    r"6\d\d": "Peat",
    r"7[0-2]\d": "Cobbles",
    r"73\d": "Boulders",
    "801": "Mudstone",
    "802": "Siltstone",
    "803": "Sandstone",
    "804": "Limestone",
    "805": "Chalk",
    "806": "Coal",
}

_ROWS = [row.split("|") for row in _TABLE.replace("\n ", " ").strip().splitlines()]
COLOURS = {name: colour for name, colour, _ in _ROWS}
"""The customary colour of each material."""

_NAMES = list(COLOURS)
_SPANS = (MADE_GROUND, "Peat"), ("Peat", "Laterite"), ("Mudstone", "Water")  # fill, soils, rocks
_STANDINGS = {
    name: standing
    for standing, ends in enumerate(_SPANS)
    for name in _NAMES[slice(*map(_NAMES.index, ends))]
}
_NAMED = {own: name for name, _, more in _ROWS for own in (name.lower(), *more.split())}
_NAMED = {own.replace("_", " "): name for own, name in _NAMED.items() if own != "sand and gravel"}
_NAMED |= dict.fromkeys(_PAVING.split(), "paving")  # which is made ground only by itself
_NAMED |= {f"{own}s": name for own, name in _NAMED.items()}
_PREFIXES = ("meta", "ortho", "para", "fein", "mittel", "grob")
_NAMED |= {prefix + own: name for prefix in _PREFIXES for own, name in _NAMED.items()}
_FIRST_WORDS = {own.split()[0] for own in _NAMED}
_WORD = re.compile(r"[^\W\d_]+")
_PHRASES = [re.compile(f"{_WORD.pattern}(?:[ -]{_WORD.pattern}){{{more}}}") for more in (2, 1, 0)]
_ASIDE = re.compile(r"[(\[]([^()\[\]]*)[)\]]?")
_LESSER = re.compile(  # what follows one of these is not the main material
    r"\b(?:with|containing|including|traces?|no|not|(?:recovered|arising) as|mit|met|avec|con)\b"
    r"|\.\s|;",
    re.IGNORECASE,
)
_PARTS = "(?:bands?|lens(?:es)?|pockets?|partings?|laminae|veins|smears?|matrix)"
_IN_PASSING = re.compile(  # around a material, for which @ stands
    f"(?:{_PARTS} of|occasional|some|minor|rare) @|@ (?:{_PARTS}|table|level|strike|marsh|flat)",
    re.IGNORECASE,
)
_QUALIFIES = re.compile(r"(?: and \w+)?[ -](?:sized?|rich|bearing|bound|filled)\b", re.IGNORECASE)
_AND = re.compile(r"(?: (?:and|and/or|und|en|et|y) | ?[&/+] ?)(?:[a-z]+ ){0,4}", re.IGNORECASE)
_NATURAL_FILL = re.compile(
    r"\b(?:channel|valley|basin|joint|fracture)[ -](?:in)?fill|\b(?:in)?fill (?:in|on|of|to)\b",
    re.IGNORECASE,
)
_LONGEST = 400  # characters that are looked at


class _Mention(NamedTuple):
    material: str
    start: int
    end: int


def main_material(text: str, field: str = "") -> str | None:
    """Return one of ``COLOURS``, or None. The name of the ``field`` may show that 201 is a code.

    Fill and topsoil come before what they consist of. Then comes what stands in capitals, as in
    engineers' logs, and then the first noun that no other one follows.

    >>> main_material("slightly sandy gravelly CLAY with sandstone cobbles")
    'Clay'
    >>> main_material("MADE GROUND: loose SAND"), main_material("Angular GRAVEL. (FILL)")
    ('Made ground', 'Made ground')
    >>> main_material("dense shale gravel"), main_material("201"), main_material("201", "GEOL_LEG")
    ('Gravel', None, 'Clay')
    """
    if field.upper().startswith("GEOL_LEG") and text.isdigit():
        return next((own for code, own in _LEGEND_CODES.items() if re.fullmatch(code, text)), None)
    text = _NATURAL_FILL.sub("", _plain(text))
    if text.startswith(("(", "[")):  # which is then no aside
        text = re.sub(r"[)\]]", ",", text[1:], count=1)
    asides = _ASIDE.findall(text)
    body = _ASIDE.sub(" ", text)
    found = [_main(part[:_LONGEST]) for part in (body, *asides)]
    if origin := next((own for own in found if own in _ORIGINS), None):
        return origin
    main = found[0] or (None if _LESSER.match(body) else next(filter(None, found), None))
    return MADE_GROUND if main == "paving" else main


def standings(labels: Sequence[str]) -> list[int]:
    """Return 0 for each label that names fill or topsoil, 1 for a soil, 2 for a rock, or else -1.

    >>> standings(["Shale", "Made ground", "Unit 3", "Cobbles"]), standings(["802", "102"])
    ([2, 0, -1, 1], [2, 0])
    """
    field = "GEOL_LEG" if all(re.fullmatch(r"[1-9]\d\d", label) for label in labels) else ""
    return [_STANDINGS.get(main_material(label, field) or "", -1) for label in labels]


def is_plain_name(text: str) -> bool:
    """Tell whether a text is only a material's name, as "CLAY" is and "sandy CLAY" is not."""
    text = _plain(text).strip(" .")
    return _NAMED.get(text.lower().replace("-", " ")) in COLOURS or text.capitalize() in COLOURS


def _plain(text: str) -> str:
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", text)
        text = "".join(char for char in parts if not unicodedata.combining(char))
    return " ".join(text.replace("_", " ").split())


def _mentions(text: str) -> Iterator[_Mention]:
    """Yield each material that is named, by its longest name, and not just in passing."""
    end = 0
    for word in _WORD.finditer(text):
        if (start := word.start()) < end or word[0].lower() not in _FIRST_WORDS:
            continue
        for phrase in filter(None, (own.match(text, start) for own in _PHRASES)):
            if material := _NAMED.get(phrase[0].lower().replace("-", " ")):
                end = phrase.end()
                if not _IN_PASSING.search(f"{text[:start][-16:]}@{text[end : end + 16]}"):
                    yield _Mention(material, start, end)
                break


def _main(text: str) -> str | None:
    """Return the main material of a text without brackets."""
    every = list(_mentions(text))
    every = [own for own in every if own.material != "Bedrock"] or every
    lesser = _LESSER.search(text)
    leading = [own for own in every if not lesser or own.start < lesser.start()]
    if len(leading) > 2 and all(text[own.end] == "," for own in leading[:2]):
        return None  # a list of all that a code may stand for
    shouted = [own for own in every if text[own.start : own.end].isupper() and not text.isupper()]
    for own in leading[:1] + shouted if shouted else leading:
        if own.material in _ORIGINS:
            return own.material
    nouns = shouted or [own for own in leading if not _QUALIFIES.match(text, own.end)] or leading
    return _head(text, nouns) if nouns else None


def _head(text: str, nouns: list[_Mention]) -> str:
    """Return the first noun that does not qualify the next, as shale does in "shale gravel"."""
    first, *rest = nouns
    gap = text[first.end : rest[0].start] if rest else "."
    if gap in (" ", "-"):
        return _head(text, rest)
    if _AND.fullmatch(gap):
        if {first.material, rest[0].material} == {"Sand", "Gravel"}:
            return "Sand and gravel"
        if (head := _head(text, rest)) != rest[0].material and head in _FRAGMENTS:
            return head  # of several rocks
    return first.material
