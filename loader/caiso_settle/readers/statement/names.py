"""Which of our determinants a file's name is, and which an unknown name is likeliest to be."""

import math
import re
from collections import Counter
from collections.abc import Collection
from functools import cache

from caiso_settle.readers.mapping import ANY, FileMap, squash
from caiso_settle.readers.model import Catalogue, Determinant
from caiso_settle.readers.problems import CellError
from caiso_settle.readers.table import keys

LEFT_OUT = ""  # what a name resolves to if the map says that it is not wanted

_SUFFIX = re.compile(r"(.+?) ?@ ?(AMOUNT|QUANTITY|PRICE|FLAG)", re.IGNORECASE)
_WORDS = re.compile(r"\d+M?|CAISO|CRR|CRN|FMM|RT[DM]|MCC|LAP|PTB|BAA|BA|[A-Z][a-z]+|[A-Z]+?(?=[A-Z][a-z]|CRR|$|[^A-Z])")
_SAME_WORDS = {"5MIN": "5M", "15MIN": "15M", "MTH": "MONTHLY", "ISO": "CAISO"}
_MOST_SUGGESTED = 2000
_LEAST_LIKENESS = 0.25


class Names:
    def __init__(self, catalogue: Catalogue, file_map: FileMap) -> None:
        self._known = catalogue.determinants
        self._renamed = file_map.determinants
        self._by_spelling = {
            squash(spelling): name for name, each in self._known.items() for spelling in (*each.aliases, name)
        }

    def resolve(self, text: str) -> str:
        """Give our name, LEFT_OUT, or the file's own name if it is not known."""
        name = keys.identifier(text)
        if not name:
            raise CellError("the determinant's name is missing")
        if (ours := self._find(name)) is not None:
            return ours
        stem, suffix = parts(name)
        if suffix and (ours := self._find(stem)) is not None:
            if ours and not _fits(suffix, self._known[ours]):
                raise CellError(
                    f"ends in @{suffix}, but the unit of {ours} is {self._known[ours].unit}. Under [determinants] "
                    f'in a map, "{name}" = "" leaves it out, and "{name}" = "{ours}" reads it'
                )
            return ours
        return LEFT_OUT if ANY in self._renamed else name

    def _find(self, name: str) -> str | None:
        spelling = self._renamed.get(squash(name), name)
        return self._by_spelling.get(squash(spelling)) if spelling else LEFT_OUT


def parts(name: str) -> tuple[str, str]:
    """Split `X@AMOUNT`. A name with no such ending has '' for it."""
    found = _SUFFIX.fullmatch(name)
    return (found[1], found[2].upper()) if found else (name, "")


def _fits(suffix: str, determinant: Determinant) -> bool:
    """One stem may come with several endings, and a quantity must not pass for the amount."""
    unit = determinant.unit
    if "$" in unit:
        return suffix == ("AMOUNT" if unit == "$" else "PRICE")
    return suffix == "QUANTITY" or (suffix == "FLAG" and unit in ("flag", "factor"))


def suggestions(unknown: Collection[str], catalogue: Catalogue) -> dict[str, str]:
    """Give each name our likeliest determinant, or ''. The likeliest of all come first.

    CAISO's names are the guides' words cut short, so names are as alike as the words they share. Rare words count most.
    """
    if not unknown:
        return {}
    ours = {name: {word.upper() for word in _WORDS.findall(name)} for name in catalogue.determinants}
    uses = Counter(word for words in ours.values() for word in words)
    weight = {word: math.log(1 + len(ours) / count) for word, count in uses.items()}
    totals = {name: sum(map(weight.__getitem__, words)) for name, words in ours.items()}

    @cache
    def meaning(word: str) -> set[str]:
        return {whole for whole in uses if _is_short_for(word.upper(), whole)}

    def likeliest(theirs: str) -> tuple[float, str]:
        stem, suffix = parts(theirs)
        words = stem.replace("_", " ").split() if stem.isupper() or stem.islower() else _WORDS.findall(stem)
        meanings = [meaning(word) for word in words[:20]]
        meant = set().union(*meanings, {suffix})

        def likeness(name: str) -> float:
            shared = sum(weight[word] for word in ours[name] & meant) / (totals[name] or 1)
            return shared * sum(bool(ours[name] & each) for each in meanings) / (len(meanings) or 1)

        fitting = (name for name, each in catalogue.determinants.items() if not suffix or _fits(suffix, each))
        score, name = max(((round(likeness(name), 6), name) for name in fitting), default=(0.0, ""))
        return (score, name) if score >= _LEAST_LIKENESS else (0.0, "")

    found = {name: likeliest(name) for name in list(unknown)[:_MOST_SUGGESTED]}
    return {name: found[name][1] for name in sorted(found, key=lambda name: (-found[name][0], name))}


def _is_short_for(word: str, whole: str) -> bool:
    """As HRLY is for HOURLY. Two letters are initials, which stand only for themselves."""
    word = _SAME_WORDS.get(word, word)
    letters = iter(whole)
    return word == whole or (len(word) > 2 and word[0] == whole[0] and all(letter in letters for letter in word))
