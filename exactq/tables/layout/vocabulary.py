"""The vocabulary of headings, which is kept as data in `vocabulary.toml`."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

VOCABULARY: dict[str, Any] = tomllib.loads(
    Path(__file__).with_name("vocabulary.toml").read_text(encoding="utf-8")
)
WORDS = {kind: tuple(words.split()) for kind, words in VOCABULARY["words"].items()}
STAND_INS = {name: tuple(letters.split()) for name, letters in VOCABULARY["stand_ins"].items()}

# Words end at punctuation, and where a capital follows a small letter, as in MeanWait.
WORD = re.compile(r"(?:[A-Z]{2,}(?![a-z])|[^\W\d_](?:(?![A-Z])[^\W\d_])*)|[0-9]+(?:\.[0-9]+)?|#")


def bare(word: str) -> str:
    """The word without case or accents."""
    if word.isascii():
        return word.lower()
    letters = unicodedata.normalize("NFD", word.casefold())
    return unicodedata.normalize("NFC", "".join(x for x in letters if not unicodedata.combining(x)))


def words_of(text: str) -> list[str]:
    return [bare(word) for word in WORD.findall(text)]


def source_of(word: str) -> str:
    """`exact`, `measured` or `other` if the word says where a column's numbers come from."""
    word = bare(word)
    for source, (whole, stems) in _SOURCES.items():
        # Chinese and Japanese have no spaces between words.
        if (
            word in whole
            or word.startswith(stems)
            or any(s in word for s in stems if s >= "\u3000")
        ):
            return source
    return ""


_SOURCES: dict[str, tuple[set[str], tuple[str, ...]]] = {
    source: (
        {bare(word) for word in words.split() if not word.endswith("*")},
        tuple(bare(word[:-1]) for word in words.split() if word.endswith("*")),
    )
    for source, words in VOCABULARY["sources"].items()
}
