"""Bytes to text, in whichever encoding the table was saved."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator

from exactq.core.errors import InputError, quoted

# The mark stays in the text, so that a corrected copy has it too.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGES = ("cp1252", "cp1253", "cp932", "gbk", "cp949", "cp950")
_SYMBOL = re.compile(r"(?<![^\W\d_])[αβθλμµρ∞×](?![^\W\d_])")
_LINE = re.compile(r"([^\r\n\f]*)(?:\r\n|[\r\n\f]|\Z)")
_SAMPLE = 1 << 16


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    encoding = encoding or _detected(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {quoted(encoding)}") from None
    except UnicodeError:
        raise InputError(f"the file is not valid {encoding}; declare its encoding") from None
    if "\0" in text:
        raise InputError("the file is neither text nor a document that exactq reads")
    return text, encoding


def lines(text: str) -> Iterator[tuple[int, int, str]]:
    """Each line's number, its offset in the text, and the line without its end."""
    number = 1
    for match in _LINE.finditer(text, 1 if text.startswith("\ufeff") else 0):
        if match[0]:
            yield number, match.start(), match[1]
        if not match[0].endswith("\f"):
            number += 1


def line_ends(text: str, start: int = 0, end: int | None = None) -> int:
    pairs = text.count("\r\n", start, end)
    return text.count("\n", start, end) + text.count("\r", start, end) - pairs


class LineCounter:
    """Gives the line of each offset in a text. The offsets must not decrease."""

    def __init__(self, text: str, first_line: int = 1) -> None:
        self._text, self._line, self._counted = text, first_line, 0

    def __call__(self, offset: int) -> int:
        self._line += line_ends(self._text, self._counted, offset)
        self._counted = offset
        return self._line


def _detected(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE]
    if sample.count(0) > len(sample) // 4:
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    return "utf-8" if _decoded(data, "utf-8") is not None else _code_page(data)


def _code_page(data: bytes) -> str:
    """Digits are the same in every code page, so take the one in which the symbols make sense."""
    texts = {page: text for page in _CODE_PAGES if (text := _decoded(data, page))}
    symbols = {page: len(_SYMBOL.findall(text[:_SAMPLE])) for page, text in texts.items()}
    if any(symbols.values()):
        return max(symbols, key=symbols.__getitem__)
    if re.search(rb"[\x80-\xff]{4}", data[:_SAMPLE]):  # words in another script
        from charset_normalizer import from_bytes

        guess = from_bytes(data[:_SAMPLE]).best()
        if guess and not guess.encoding.startswith("utf") and _decoded(data, guess.encoding):
            return guess.encoding
    return "cp1252" if "cp1252" in texts else "latin-1"


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None
