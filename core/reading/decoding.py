"""From a file's bytes to its text."""

from __future__ import annotations

import codecs
import re
import unicodedata

from ..errors import CatfieldError
from ..feedback import Feedback
from .sheet import quoted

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
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][A-Za-z\x80-\xff]{0,30}")
_UTF8_LETTER = re.compile(rb"[A-Za-z][\xc3-\xc5][\x80-\xbf]|(?:[\xd0\xd1][\x80-\xbf]){3}")
_GARBLED = re.compile("\ufffd|Ã[\xa0-\xbf]|â€")
_WORDS_JUDGED = 2000


def decode(data: bytes, encoding: str | None, feedback: Feedback) -> str:
    """Return the text, without byte-order marks or the padding of old programs."""
    if encoding is not None:
        text = _strictly(data, encoding)
    elif marked := _wide_encoding(data):
        feedback.info(f"Encoding: {marked.upper()}.")
        text = _strictly(data, marked)
    else:
        data = data.replace(codecs.BOM_UTF8, b"").rstrip(b"\0")
        _require_text(b"\0" in data)
        try:
            text = data.decode("utf-8")
            feedback.info("Encoding: UTF-8.")
        except UnicodeDecodeError:
            text = _from_code_page(data, feedback)
    text = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\0\x1a")
    _require_text("\0" in text)
    if not text.isascii() and (garbled := _GARBLED.search(text)):
        around = text[max(0, garbled.start() - 8) : garbled.end() + 8]
        feedback.warn(
            f"Some letters look garbled, as in “{' '.join(around.split())}”. Check ENCODING; if "
            "that is right, the file was damaged when it was saved."
        )
    return text


def _require_text(binary: bool) -> None:
    if binary:
        raise CatfieldError(
            "The file is not a table that Catfield reads: CSV, TSV or other text, GSLIB, XLSX or "
            "ODS. Save it as one of those; if it is text, set ENCODING. A GeoPackage or shapefile "
            "needs no reading: give it to an interpolator as it is."
        )


def _strictly(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise CatfieldError(
            f"ENCODING is “{encoding}”, which is not known. Give one such as utf-8, utf-16, "
            "windows-1250, windows-1251, latin-1, gbk or shift-jis."
        ) from None
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise CatfieldError(
            f"Row {row} is not valid {encoding}. Set ENCODING to what the file was saved in."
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
    lines = data.splitlines(keepends=True)
    legacy = [line for line in lines if not line.isascii() and not (mixed and _is_utf8(line))]
    found = _FOREIGN_WORD.findall(b"".join(legacy[:_WORDS_JUDGED]))
    foreign = list(dict.fromkeys(found))[:_WORDS_JUDGED]
    page = min(_CODE_PAGES, key=lambda page: sum(_oddness(word, page) for word in foreign))
    examples = quoted([word.decode(page, "replace") for word in foreign[:4]])
    feedback.warn(
        f"Encoding: {'partly' if mixed else 'not'} UTF-8, so {page} was guessed"
        f"{' for the rest' * mixed}. If {examples} is misspelt, set ENCODING."
    )
    if not mixed:
        return _strictly(data, page)
    return "".join(_strictly(line, "utf-8" if _is_utf8(line) else page) for line in lines)


def _is_utf8(line: bytes) -> bool:
    return line.decode("utf-8", "ignore").encode() == line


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
