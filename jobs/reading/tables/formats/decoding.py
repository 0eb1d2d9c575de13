"""From a file's bytes to its text."""

from __future__ import annotations

import codecs
import io
import itertools
import re
import unicodedata
from collections.abc import Iterable

from .....core.base.errors import CatfieldError
from .....core.base.feedback import Feedback
from ..sheet import quoted

_MARKS = (  # UTF-32's begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In order of preference, each with the letters that its languages often use.
_CODE_PAGES = {
    "windows-1252": "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ",
    "windows-1250": "áâäăąčćçďéęěíîĺľłńňóôöőřśšşťţúůüűýźżž",
    "windows-1251": "абвгдеёжзийклмнопрстуфхцчшщъыьэюяєії",
    "mac-roman": "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ",
    "cp850": "àáâãäåæçèéêëìíîïñòóôõöøùúûüß",
}
_SIGNS = "°²³µ±×–—‘’“”«»…€£‰ºª´\xa0"
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][A-Za-z\x80-\xff]*")
_UTF8_LETTER = re.compile(rb"[A-Za-z][\xc3-\xc5][\x80-\xbf]|(?:[\xd0\xd1][\x80-\xbf]){3}")
_GARBLED = re.compile("\ufffd|Ã[\xa0-\xbf]|â€")
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_WORDS_JUDGED = 2000
_ODDEST = 2.5  # for the average word


def decode(data: bytes, encoding: str | None, feedback: Feedback) -> str:
    """Return the text, without byte-order marks or the padding of old programs."""
    if encoding is not None:
        text = _strictly(data, encoding)
    elif marked := _wide_encoding(data):
        feedback.info(f"Encoding: {marked.upper()}.")
        text = _strictly(data, marked)
    else:
        data = data.replace(codecs.BOM_UTF8, b"")
        _require_text(data[:4096])
        try:
            text = data.decode("utf-8")
            feedback.info("Encoding: UTF-8.")
        except UnicodeDecodeError:
            text = _from_code_page(data, feedback)
    text = text.replace("\ufeff", "").replace("\u200b", "").replace("\0", "").rstrip("\x1a")
    if not text.isascii() and (garbled := _GARBLED.search(text)):
        around = text[max(0, garbled.start() - 8) : garbled.end() + 8]
        feedback.warn(
            f"Some letters look garbled, as in “{' '.join(around.split())}”. Check `ENCODING`; if "
            "that is right, the file was damaged when it was saved."
        )
    return text


def _require_text(head: bytes) -> None:
    if len(_CONTROL.findall(head)) > (2 if b"\0" in head else 20):
        raise CatfieldError(
            "The file is not a table that Catfield reads: CSV, TSV or other text, GSLIB, XLSX or "
            "ODS. Save it as one of those; if it is text, set `ENCODING`. A GeoPackage or "
            "shapefile needs no reading: give it to an interpolator as it is."
        )


def _strictly(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise CatfieldError(
            f"`ENCODING` is “{encoding}”, which is not known. Give one such as utf-8, utf-16, "
            "windows-1250, windows-1251, latin-1, gbk or shift-jis."
        ) from None
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise CatfieldError(
            f"Row {row} is not valid {encoding}. Set `ENCODING` to what the file was saved in."
        ) from None


def _wide_encoding(data: bytes) -> str | None:
    """Know UTF-16 and UTF-32 by their mark, and UTF-16 also by a zero in every other byte."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < len(head) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _from_code_page(data: bytes, feedback: Feedback) -> str:
    """No code page can be proved, so take the likeliest and show the user what it gives."""
    mixed = _UTF8_LETTER.search(data) is not None  # as when two files were joined
    lines: Iterable[bytes] = (line for line in io.BytesIO(data) if not line.isascii())
    if mixed:
        lines = filter(_FOREIGN_WORD.search, map(_without_utf8, lines))
    found = _FOREIGN_WORD.findall(b"".join(itertools.islice(lines, _WORDS_JUDGED)))
    foreign = list(dict.fromkeys(found))[:_WORDS_JUDGED]
    oddness = {page: sum(_oddness(word, page) for word in foreign) for page in _CODE_PAGES}
    page = min(oddness, key=oddness.__getitem__)
    examples = quoted([word.decode(page, "replace") for word in foreign[:4]])
    # Chinese and Korean come in pairs of high bytes, which a code page can mistake for Cyrillic.
    paired = all(len(run) % 2 == 0 for word in foreign for run in re.findall(rb"[^A-Za-z]+", word))
    if oddness[page] > (0 if paired else _ODDEST) * len(foreign):
        raise CatfieldError(
            f"The file is not UTF-8, and no usual code page makes words of it: {page} gives "
            f"{examples}. Set `ENCODING`, for example to gbk, big5, cp932, cp949 or windows-1253, "
            "or save the table as UTF-8."
        )
    if not mixed:
        feedback.warn(
            f"Encoding: not UTF-8, so {page} was guessed. If {examples} is misspelt, set "
            "`ENCODING`."
        )
        return _strictly(data, page)
    feedback.warn(
        f"Encoding: only partly UTF-8, so {page} was guessed for the rest. Check the spelling of "
        "the labels."
    )
    return _STRAY_BYTES.sub(
        lambda stray: stray[0].encode("utf-8", "surrogateescape").decode(page, "replace"),
        data.decode("utf-8", "surrogateescape"),
    )


def _without_utf8(line: bytes) -> bytes:
    """Put a plain letter in the place of each that is valid UTF-8."""
    text = re.sub("[^\0-\x7f\udc80-\udcff]", "a", line.decode("utf-8", "surrogateescape"))
    return text.encode("ascii", "surrogateescape")


def _oddness(word: bytes, page: str) -> int:
    """Count what would be strange about a word in a code page."""
    text = word.decode(page, "replace")
    letters = [letter for letter in text if letter.isalpha() and letter not in _SIGNS]
    foreign = [letter for letter in letters if not letter.isascii()]
    score = 100 * text.count("\ufffd")
    for at, sign in enumerate(text):
        if not sign.isascii() and sign.lower() not in _CODE_PAGES[page]:
            inside = 0 < at < len(text) - 1 and sign not in "’–\xa0"
            score += 2 if sign not in _SIGNS or inside else int(sign in "‘“”…‰³")
    score += sum(a.islower() and b.isupper() and not b.isascii() for a, b in zip(text, text[1:]))
    if foreign and unicodedata.name(foreign[0], "").startswith("CYRILLIC"):
        return score + 3 * (len(foreign) < len(letters) or len(letters) == 1)
    return score + 3 * (len(foreign) == len(letters) > 2)
