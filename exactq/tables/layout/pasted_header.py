"""The header of pasted text, in which only spaces tell the headings apart."""

from __future__ import annotations

from collections.abc import Sequence

from exactq.core.errors import InputError
from exactq.tables.layout.header import BLANK
from exactq.tables.layout.headings import read_heading
from exactq.tables.layout.parameter_names import is_known
from exactq.tables.printed import is_number
from exactq.tables.readers.pasted import by_wide_gaps, joined
from exactq.tables.sheet import Field, Row


def pasted_levels(levels: Sequence[Row], first_row: Row) -> list[Row]:
    """The header of pasted text, with its words joined into fields and put over their columns."""
    if len(levels) == 2 and (
        spanned := _over_last_columns(levels[0], levels[1], len(first_row.fields))
    ):
        return spanned
    *upper, lowest = levels
    wide = by_wide_gaps(lowest)
    spaced = len(wide) > 1 and len(wide) == len(by_wide_gaps(first_row))
    fields = wide if spaced else _phrases(lowest.fields)
    placed: list[Row] = []
    for row in reversed(upper):
        labels = _phrases(row.fields)
        if not all(is_number(f.text) or read_heading(f.text).is_understood() for f in labels):
            break  # a title
        names_rows = _is_name(labels[0]) and (labels[1:] or read_heading(labels[0].text).across)
        if names_rows and not any(map(_is_name, fields)) and not placed:
            fields = [Field("", lowest.line), *fields]  # the first column is named above
        placed.insert(0, row._replace(fields=_over(labels, fields, row.line)))
    return [*placed, lowest._replace(fields=tuple(fields))]


def _over_last_columns(upper: Row, lower: Row, width: int) -> list[Row] | None:
    """`ρ E(W) P(W > t)` over `t 5 10 20`: only the last labels have numbers under them."""
    labels = _phrases(upper.fields)
    numbers = [field for field in lower.fields if is_number(field.text)]
    names = {field.text: field for field in lower.fields if not is_number(field.text)}
    own = width - len(numbers)  # the columns that have one level
    groups = labels[own:]
    if len(names) > 1 or not 0 < own < len(labels) or len(numbers) % len(groups):
        return None
    size = len(numbers) // len(groups)
    is_even = [field.text for field in numbers] == [f.text for f in numbers[:size]] * len(groups)
    if not is_even or not all(read_heading(label.text).holds_values for label in groups):
        return None
    blank = Field("", lower.line)
    spread = [label._replace(merged=index > 0) for label in groups for index in range(size)]
    corner = [*[blank] * (own - 1), next(iter(names.values()), blank)]
    return [
        upper._replace(fields=(*labels[:own], *spread)),
        lower._replace(fields=(*corner, *numbers)),
    ]


def _is_name(field: Field) -> bool:
    heading = read_heading(field.text)
    return bool(heading.name) and (is_known(heading.name) or not heading.quantity)


def _phrases(words: Sequence[Field]) -> list[Field]:
    """Each assignment joins the heading before it, until a name comes round again."""
    phrases: list[Field] = []
    for word in words:
        new = read_heading(word.text)
        last = read_heading(phrases[-1].text) if phrases else BLANK
        extends = new.assigned and not new.quantity and (last.holds_values or last.quantity)
        repeats = dict(last.assigned).keys() & dict(new.assigned).keys()
        is_an_aside = word.text == "%" or word.text[:1] + word.text[-1:] in ("()", "[]")
        if (extends and not repeats) or (phrases and is_an_aside):
            phrases[-1] = joined([phrases[-1], word])
        else:
            phrases.append(word)
    return phrases


def _over(labels: Sequence[Field], below: Sequence[Field], line: int) -> tuple[Field, ...]:
    """Spacing is lost in pasting, so labels are placed only over groups that repeat exactly."""
    level = [Field("", line)] * len(below)
    if (len(labels) > 1 and _is_name(labels[0])) or read_heading(labels[0].text).across:
        level[0], *labels = labels
    if not labels:
        return tuple(level)
    texts = [field.text for field in below]
    names = next((index for index, f in enumerate(below) if f.text and not _is_name(f)), 0)
    for first in range(names + 1) if len(labels) > 1 else [names]:
        size, rest = divmod(len(texts) - first, len(labels))
        if size and not rest and texts[first:] == texts[first : first + size] * len(labels):
            for index, label in enumerate(labels):
                level[first + index * size] = label
            return tuple(level)
    raise InputError(f"line {line}: cannot tell which columns these labels are over; use tabs")
