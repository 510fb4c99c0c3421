"""Text pasted from a PDF, in which only spaces separate the fields."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice

from exactq.core.errors import InputError
from exactq.tables.markup import plain
from exactq.tables.printed import Notation, is_number, read_printed
from exactq.tables.readers.decoding import lines
from exactq.tables.readers.grouping import grouped
from exactq.tables.sheet import (
    MAX_COLUMNS,
    MAX_FIELDS,
    Field,
    Row,
    Sheet,
    comment,
    limit_fields,
    row_of,
)

# A word, with whatever belongs to it across a space: α = .25, 1.2 × 10⁻⁴, 0.12 (−5), 2 %, c \ B.
# No-break and thin spaces group digits, so they separate nothing.
WORD = re.compile(
    r""" "[^"\s](?:[^"\t]{0,200}[^"\s])?"(?!\S)
      | (?: [ ]?=[ ]? | [ ]\\[ ]
        | (?<=[0-9])[ ]?(?:[×x·]|\\times|\\cdot|\*(?=[ ]?10[ ]?[*^⁺⁻⁰¹²³⁴-⁹]))[ ]?10
          (?:[ ](?=[-−–][0-9]{1,3}\b(?![.,])))?
        | (?<=[0-9])[ ](?=\([-−–+]?[0-9]+\)|%|[eED][-−–+][0-9]) | [ ]?±[ ]?
        | \([^()\t]{0,200}\) | [^ \t] )+""",
    re.VERBOSE,
)
_RULE = re.compile(r"[\s=_─━═+-]*")
_ADVICE = "separate the columns by tabs or by two spaces"
_MOST_WORDS = 400  # of a row whose digit groups are tried in every way


def read_pasted(text: str) -> Sheet:
    limit_fields(len(text.split(None, MAX_FIELDS)))
    rows = []
    for number, offset, line in lines(text):
        if line.lstrip().startswith("#"):
            rows.append(comment(plain(line.lstrip(" \t#")), number))
        elif not _RULE.fullmatch(line):
            if " " not in line.strip() and "\t" not in line:
                line = line.replace("\xa0", " ")
            fields = []
            for word in islice(WORD.finditer(line), MAX_COLUMNS + 1):
                span = (offset + word.start(), offset + word.end())
                fields.append(Field(plain(unquoted(word[0].strip())), number, span))
            rows.append(row_of(fields, number))
    return Sheet(rows, separator=" ")


def unquoted(word: str) -> str:
    return word[1:-1] if len(word) > 2 and word[0] == word[-1] == '"' else word


def joined(fields: Sequence[Field]) -> Field:
    """Neighbouring words as one field."""
    first, last = fields[0], fields[-1]
    span = (first.span[0], last.span[1]) if first.span and last.span else None
    return Field(" ".join(field.text for field in fields), first.line, span)


def by_wide_gaps(row: Row) -> list[Field]:
    """The fields, if only two or more spaces separate them."""
    return [joined(group) for group in grouped(row.fields, _follows_closely)]


def _follows_closely(group: list[Field], field: Field) -> bool:
    before, after = group[-1].span, field.span
    return before is not None and after is not None and after[0] - before[1] <= 1


def fitted(row: Row, width: int, shorter_widths: Sequence[int]) -> Row:
    """The row with one field for each column, or else with the reason why that is ambiguous."""
    wide = by_wide_gaps(row)
    if len(wide) == width:
        return row._replace(fields=tuple(wide))
    count = len(row.fields)
    # Where wide gaps separate fields, a single space inside a number does not.
    has_groups = len(wide) > 1 and any(" " in f.text and _is_grouped(f.text) for f in wide)
    if not has_groups and (count == width or count in shorter_widths):
        if len(wide) == 1 and _may_be_shorter(row.fields, shorter_widths):
            return row._replace(problem=f"its digits may be in groups; {_ADVICE}")
        return row
    if has_groups and len(wide) in shorter_widths:
        return row._replace(fields=tuple(wide))
    if has_groups or count < width:
        found = len(wide) if has_groups else count
        problem = f"{found} fields for {width} columns; put a dash in each empty cell"
        return row._replace(problem=problem)
    readings = _groupings(row.fields, width) if count <= _MOST_WORDS else []
    if len(readings) == 1:
        return row._replace(fields=readings[0])
    return row._replace(problem=f"{count} fields for {width} columns; {_ADVICE}")


def _may_be_shorter(words: Sequence[Field], widths: Sequence[int]) -> bool:
    """Whether the words also make a last, short row, whose decimals are in groups."""
    shorter = [width for width in widths if width < len(words) <= _MOST_WORDS]
    readings = (reading for width in shorter for reading in _groupings(words, width))
    return any(re.search("[.,][0-9]+ ", field.text) for reading in readings for field in reading)


def _groupings(words: Sequence[Field], width: int) -> list[tuple[Field, ...]]:
    """Up to two ways of joining digit groups that leave `width` fields."""
    ways: list[dict[int, list[tuple[Field, ...]]]] = [{0: [()]}, *({} for _ in words)]
    for start in range(len(words)):
        for end in range(start + 1, len(words) + 1):
            field = joined(words[start:end])
            if end > start + 1 and not _is_grouped(field.text):
                break
            for count, readings in ways[start].items():
                known = ways[end].setdefault(count + 1, [])
                known += [(*reading, field) for reading in readings[: 2 - len(known)]]
    return ways[-1].get(width, [])


def _is_grouped(text: str) -> bool:
    try:
        read_printed(text, Notation())
    except InputError:
        return False
    return is_number(text) and "/" not in text and not text.startswith("- ")
