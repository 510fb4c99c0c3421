"""The known name that an unknown one misspells. A name that only looks alike is never offered."""

from __future__ import annotations

import re
from collections.abc import Iterable

_WORD = re.compile(r"[^\W_]+")
_KEYBOARD = "qwertyuiop asdfghjkl zxcvbnm"
_LONG_WORD = 5  # letters; one letter turns a shorter word into another, as in pmf and pdf
_LEAST_ABBREVIATION = 3
_LONGEST_NAME = 100


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The one known name that is `name` but for case, punctuation, a slip in a word, or its end."""
    if len(name) > _LONGEST_NAME:
        return None
    distances = {each: _distance(name.casefold(), each.casefold()) for each in known}
    near = {each: distance for each, distance in distances.items() if distance is not None}
    closest = [each for each in near if near[each] == min(near.values())]
    return closest[0] if len(closest) == 1 else None


def _distance(typed: str, name: str) -> int | None:
    if "".join(_WORD.findall(typed)) == "".join(_WORD.findall(name)):
        return 0
    if typed.count(".") != name.count("."):
        return None
    distances = list(map(_within_part, typed.split("."), name.split(".")))
    return None if None in distances else sum(each or 0 for each in distances)


def _within_part(typed: str, name: str) -> int | None:
    """The number of words with a slip. An abbreviation counts as two."""
    typed_words, words = _WORD.findall(typed), _WORD.findall(name)
    if len(typed_words) == len(words):
        differing = [(a, b) for a, b in zip(typed_words, words, strict=True) if a != b]
        if all(_is_slip(*pair) for pair in differing):
            return len(differing)
    letters = max(map(len, typed_words), default=0)
    return 2 if letters >= _LEAST_ABBREVIATION and name.startswith(typed) else None


def _is_slip(typed: str, word: str) -> bool:
    """Whether one letter was left out, added or mistyped, or two were swapped."""
    start = _shared_start(typed, word)
    end = _shared_start(typed[start:][::-1], word[start:][::-1])
    wrong, right = typed[start : len(typed) - end], word[start : len(word) - end]
    # A digit or a lone letter carries a meaning of its own, as in beta1 and in D/M/1.
    if min(len(typed), len(word)) < 2 or not (wrong + right).isalpha():
        return False
    if len(wrong) == 2 and wrong == right[::-1]:
        return True
    if len(wrong) > 1 or len(right) > 1:
        return False
    if wrong and right and (wrong + right in _KEYBOARD or right + wrong in _KEYBOARD):
        return True
    if start == 0 or len(typed) == 2:
        return False  # as with zeta and beta, or Ls and lst
    is_doubled = not right and start > 1 and wrong == typed[start - 1]
    return not wrong or is_doubled or len(word) >= _LONG_WORD


def _shared_start(first: str, second: str) -> int:
    differing = (place for place, (x, y) in enumerate(zip(first, second, strict=False)) if x != y)
    return next(differing, min(len(first), len(second)))
