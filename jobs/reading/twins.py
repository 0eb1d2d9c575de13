"""Spotting labels that are probably slips: another class misspelt, or a word for no value."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping

from ...core.base.feedback import Feedback
from ...core.base.summary import listed
from ...core.labels import NUMBER, in_order

_NO_CLASS = re.compile(
    r"NA|NaN|nan|(?i:n/a|n\.a\.?|<na>|<?null>?|no ?data|#n/a|#nv|\\n)|-+|[–—?]|-9{3,}"
)
_PUNCTUATION = re.compile(r"""(?<!\d)[.,_/-]|[.,_/-](?!\d)|[\s;:'"‘’“”?!*()]""")
_SHORTEST_WORD = 4  # shorter ones are codes, of which many differ in one letter
_RARE = 3  # samples, and at most this share of the other spelling's
_MOST_NAMED = 20


def warn_of_slips(totals: Mapping[str, int], feedback: Feedback) -> None:
    """Warn of labels that nearly repeat another, or may mean "no value". ``totals`` counts each."""
    if blanks := [label for label in in_order(totals) if _NO_CLASS.fullmatch(label)]:
        named = listed([f"“{label}” × {totals[label]:,}" for label in blanks])
        feedback.warn(
            f"These labels are mapped as classes, but may mean “no value”: {named}. If so, filter "
            "them out, or give them as `MISSING` to “Read a table of samples”."
        )
    if twins := near_twins(totals):
        named = listed([f"“{one}” / “{other}”" for one, other in twins], _MOST_NAMED)
        feedback.warn(
            f"These labels are nearly the same and are kept as separate classes: {named}. If they "
            "mean the same, correct the spelling."
        )


def near_twins(totals: Mapping[str, int]) -> list[tuple[str, str]]:
    """Pair labels that differ in accents, blanks or punctuation or, if one is rare, in a letter.

    Those that differ only in case are left to ``MERGE_CASE``.

    >>> near_twins({"clay": 9, "clay.": 4, "caly": 1, "Unit A": 9, "Unit B": 1, "1.1": 2, "11": 2})
    [('caly', 'clay'), ('caly', 'clay.'), ('clay', 'clay.')]
    """
    labels = [label for label in in_order(totals) if not NUMBER.fullmatch(label)]
    alike = defaultdict(list)
    for label in labels:
        bare = _bare(label)[:100]
        for key in {bare, *(bare[:at] + bare[at + 1 :] for at in range(len(bare)))}:
            alike[key].append(label)
    pairs = {pair for group in alike.values() for pair in itertools.combinations(group, 2)}
    return sorted(pair for pair in pairs if _are_twins(*pair, totals))


def _unaccented(label: str) -> str:
    letters = unicodedata.normalize("NFKD", label.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _bare(label: str) -> str:
    return _PUNCTUATION.sub("", _unaccented(label))


def _are_twins(one: str, other: str, totals: Mapping[str, int]) -> bool:
    if one.casefold() == other.casefold():
        return False
    if _bare(one) == _bare(other):
        return bool(_bare(one))
    fewer, more = sorted((totals[one], totals[other]))
    if fewer > _RARE or more < _RARE * fewer:
        return False
    words = [set(re.findall(r"\w+", _unaccented(label))) for label in (one, other)]
    differing = words[0] ^ words[1]
    if len(differing) != 2 or not all(word.isalpha() for word in differing):
        return False
    short, long = sorted(differing, key=len)
    if len(long) == _SHORTEST_WORD:  # "salt" and "silt" are both words, but "caly" is none
        return sorted(short) == sorted(long)
    return len(short) >= _SHORTEST_WORD
