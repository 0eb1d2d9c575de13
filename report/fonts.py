"""Finding fonts for users' text, as matplotlib's own font lacks Chinese, Thai and much else."""

from __future__ import annotations

import copy
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

from ..core.base.summary import listed

_FALLS_BACK = (3, 6)  # the first matplotlib that takes each glyph from the first font that has it


def give_fonts(figure: Any, *, for_pdf: bool = False) -> set[str]:
    """Give each text of a figure fonts for its characters. Return those that stay flawed."""
    from matplotlib.text import Text

    flawed = set()
    for text in figure.findobj(Text):
        if not (words := text.get_text()).isascii():
            if for_pdf and _choice(words)[0]:
                _outline(figure, text)
            text.set_fontfamily(families_for(words))
            if _choice(words)[1] or _runs_leftwards(words):
                flawed.add(words)
    return flawed


def families_for(text: str) -> list[str]:
    """Return the families of fonts in which to set a text: the usual ones, and any others."""
    import matplotlib

    usual, further = list(matplotlib.rcParams["font.family"]), list(_choice(text)[0])
    falls_back = getattr(matplotlib, "__version_info__", ())[:2] >= _FALLS_BACK
    return usual + further if falls_back else further + usual


def font_warnings(flawed: set[str]) -> list[str]:
    """Return what to tell the user about the texts that ``give_fonts`` has returned."""
    messages = []
    if boxed := sorted(f"“{text}”" for text in flawed if _choice(text)[1]):
        messages.append(
            f"No font on this computer has all the characters of {listed(boxed)}, so the figure "
            "shows boxes or gaps. Install a font for that script, such as one of the Noto "
            "family, and restart."
        )
    if turned := sorted(f"“{text}”" for text in flawed if _runs_leftwards(text)):
        messages.append(
            f"matplotlib may set the letters of {listed(turned)} from left to right. Check the "
            "figure. In a section saved as SVG, the viewer sets them."
        )
    return messages


def _outline(figure: Any, text: Any) -> None:
    """Have a text drawn as shapes, over an unseen twin in the usual font that can be searched for.

    matplotlib embeds every font in a PDF as TrueType. Most Chinese and Japanese fonts are not, and
    some viewers then show nothing.
    """
    from matplotlib.patheffects import Normal

    twin = copy.copy(text)
    twin.set(fontproperties=text.get_fontproperties().copy(), alpha=0)
    figure.add_artist(twin)
    text.set_path_effects([Normal()])


def _runs_leftwards(text: str) -> bool:
    return any(unicodedata.bidirectional(each) in ("R", "AL") for each in text)


@lru_cache(maxsize=4096)
def _choice(text: str) -> tuple[tuple[str, ...], str]:
    """Return the further families that a text needs, and the characters that none has."""
    from matplotlib.font_manager import FontProperties, findfont

    missing = {each for each in text if unicodedata.category(each) not in ("Cc", "Cf")}
    missing -= _within(findfont(FontProperties()), missing)
    families = []
    while missing:
        family, found = "", set[str]()
        for font in _fonts():
            if len(own := _within(font.fname, missing)) > len(found):
                family, found = font.name, own
            if found == missing:
                break
        if not found:
            break
        families.append(family)
        missing -= found
    return tuple(families), "".join(sorted(missing))


def _fonts() -> Iterator[Any]:
    """Yield the plain sans-serif fonts first, and last those installed since matplotlib looked."""
    from matplotlib.font_manager import fontManager

    def oddness(font: Any) -> tuple[object, ...]:
        return font.style != "normal", font.weight != 400, "Sans" not in font.name, font.name

    for look_again in (False, True):
        if look_again and not _add_new_fonts():
            return
        # Apple's and matplotlib's fonts of last resort have a box for every character.
        real = (
            f for f in fontManager.ttflist if "lastresort" not in f.name.lower().replace(" ", "")
        )
        yield from sorted(real, key=oddness)


@lru_cache(maxsize=1)
def _add_new_fonts() -> bool:
    """Tell whether there were any. matplotlib lists the fonts once, and keeps the list."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    known = [font.fname for font in fontManager.ttflist]
    for path in sorted(set(findSystemFonts()) - set(known)):
        with suppress(Exception):  # whatever is wrong with one, the others will do
            fontManager.addfont(path)
    return len(fontManager.ttflist) > len(known)


def _within(path: str, characters: set[str]) -> set[str]:
    """Return the characters that a font's file has."""
    from matplotlib.font_manager import get_font

    try:
        font = get_font(path)
    except (OSError, RuntimeError):  # it has been removed, or FreeType cannot scale it
        return set()
    return {each for each in characters if font.get_char_index(ord(each))}
