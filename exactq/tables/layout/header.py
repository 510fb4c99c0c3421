"""A header of one or several levels, as one heading for each column."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from exactq.core.errors import InputError, quoted
from exactq.tables.layout.headings import (
    PARAMETERS,
    Heading,
    is_group,
    is_known,
    read_heading,
)
from exactq.tables.printed import is_empty, is_number
from exactq.tables.readers.pasted import by_wide_gaps, joined
from exactq.tables.sheet import Field, Row

_BLANK = Heading("")


def read_header(levels: Sequence[Row], helpers: Collection[str]) -> list[Heading]:
    """The columns' headings. `helpers` are the names that the table's formulas use."""
    width = max(len(row.fields) for row in levels)
    grid = [[read_heading(_text(row.at(index))) for index in range(width)] for row in levels]
    for depth in range(len(grid)):
        _name_the_numbers(grid, depth)
    for row, level in zip(levels[:-1], grid, strict=False):
        if not any(field.merged for field in row.fields):
            _spread(level, grid[-1])
    headings = [_combined(parts) for parts in zip(*grid, strict=True)]
    while headings and not headings[-1].text:
        headings.pop()
    if not any(heading.holds_values for heading in headings):
        headings = _with_statistics(headings, helpers)
    if len(levels) > 1:
        _refuse_twins(headings, levels[0].line)
    return headings


def _text(field: Field) -> str:
    if field.stored is not None:
        return field.stored
    return "" if is_empty(field.text) else field.text


def _name_the_numbers(grid: list[list[Heading]], depth: int) -> None:
    """Turn each bare value into an assignment, by the corner cell or a name above or beside it."""
    level = grid[depth]
    corner = label = _BLANK
    for index, heading in enumerate(level):
        column = [other[index] for other in grid]
        if heading.across or (corner.across and heading.name == corner.name):
            corner = heading if heading.across else corner
        elif corner.across and heading.text and not heading.holds_values:
            level[index] = _assignment(corner.across, heading.text, percent=corner.percent)
        elif corner.across == "quantity" or not is_number(heading.text):
            # A name beside numbers is theirs only if its own column has another name below.
            has_another = any(other.name and other.name != heading.name for other in column[depth:])
            label = heading if heading.name and has_another else label
        elif above := next((other for other in column[:depth] if other.name), None):
            label = above
            grid[column.index(above)][index] = _BLANK
            level[index] = _assignment(label.name, heading.text, percent=label.percent)
        elif name := label.name or next((h.across for row in grid for h in row if h.across), ""):
            level[index] = _assignment(name, heading.text, percent=label.percent)


def _assignment(name: str, value: str, *, percent: bool) -> Heading:
    value += "%" * (percent and not value.endswith("%"))
    return Heading(f"{name}={value}", assigned=((name, value),), holds_values=True)


def _spread(level: list[Heading], lowest: Sequence[Heading]) -> None:
    """Repeat each label of an upper level over the blank fields after it."""
    places = [index for index, heading in enumerate(level) if heading.holds_values]
    # Labels that are centred over equal groups move to the first column of each.
    while len(places) > 1 and all(
        _continues(level, lowest, at - 1, places[0] - 1) for at in places
    ):
        for index in places:
            level[index - 1], level[index] = level[index], _BLANK
        places = [index - 1 for index in places]
    label = _BLANK
    for index, heading in enumerate(level):
        if heading.text:
            label = heading if heading.holds_values or heading.quantity else _BLANK
        elif lowest[index].text:
            level[index] = label


def _continues(level: Sequence[Heading], lowest: Sequence[Heading], index: int, twin: int) -> bool:
    """Whether a column has no label, and holds the same values as its twin in the first group."""
    holds_values = lowest[index].holds_values or lowest[index].quantity
    return (
        twin >= 0 and not level[index].text and bool(holds_values) and lowest[index] == lowest[twin]
    )


def _combined(column: Sequence[Heading]) -> Heading:
    parts = list({part.text: part for part in column if part.text}.values())
    if len(parts) < 2:
        return parts[0] if parts else _BLANK
    percent = any(part.percent for part in parts)
    lowest = next((part for part in reversed(parts) if part.text.strip("([%]) in")), parts[-1])
    is_parameter = is_known(lowest.name) and not any(is_group(part.quantity) for part in parts)
    meant = [part for part in parts if part.holds_values or part.quantity]
    if not meant or (lowest.name and (is_parameter or not lowest.quantity)):
        unit = " (%)" * (percent and not lowest.percent)
        return lowest._replace(text=lowest.text + unit, percent=percent)
    quantities = sorted({part.quantity for part in meant} - {""}, key=lambda q: not is_group(q))
    text = " ".join(part.text for part in parts)
    problem = next((part.problem for part in meant if part.problem), None)
    if lowest not in meant or (len(quantities) > 1 and not is_group(quantities[0])):
        problem = f"the heading {quoted(text)} is not understood"
    assigned = tuple(pair for part in meant for pair in part.assigned)
    quantity = ".".join(quantities)
    if problem is None:  # spelt as one level, so that a converted copy reads back
        words = [quantity or "value" * (not assigned), *map("=".join, assigned), "(%)" * percent]
        text = " ".join(filter(None, words))
    return Heading(text, "", "", quantity, assigned, True, percent, problem)


def _with_statistics(headings: list[Heading], helpers: Collection[str]) -> list[Heading]:
    """In a table with no other values, `cdf` or `β₁` heads a column of them."""
    found = [h for h in headings if h.quantity and h.name not in helpers]
    found = [heading for heading in found if heading.name not in PARAMETERS] or found
    return [h._replace(name="", holds_values=True) if h in found else h for h in headings]


def _refuse_twins(headings: Sequence[Heading], line: int) -> None:
    """Two columns with one heading show that a label has spread too far."""
    seen: set[str] = set()
    for heading in headings:
        if heading.name:
            seen.clear()
        elif heading.holds_values and heading.text in seen:
            raise InputError(
                f"line {line}: two columns are headed {quoted(heading.text)}; "
                "put each upper label over the first of its columns"
            )
        seen.add(heading.text)


def key_columns(headings: Sequence[Heading], line: int) -> dict[int, dict[str, int]]:
    """For each column of values, the column that gives each name, in its own group of columns."""
    values = [index for index, heading in enumerate(headings) if heading.holds_values]
    places: dict[str, set[int]] = {}
    for index, heading in enumerate(headings):
        if heading.name:
            places.setdefault(heading.name, set()).add(index)
    keys: dict[int, dict[str, int]] = {index: {} for index in values}
    for name, columns in places.items():
        follows = min(columns) > values[0] and max(columns) > values[-1]
        current, unused = min(columns) if len(columns) == 1 else None, False
        for index in sorted([*columns, *values], reverse=follows):
            if index not in columns:
                unused = False
                if current is not None:
                    keys[index][name] = current
            elif unused and is_known(name):
                raise InputError(f"line {line}: two columns give {name} for the same values")
            else:
                current, unused = index, True
    return keys


def pasted_levels(levels: Sequence[Row], first_row: Row) -> list[Row]:
    """The header of pasted text, with its words joined into fields and put over their columns."""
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


def _is_name(field: Field) -> bool:
    heading = read_heading(field.text)
    return bool(heading.name) and (is_known(heading.name) or not heading.quantity)


def _phrases(words: Sequence[Field]) -> list[Field]:
    """Each assignment joins the heading before it, until a name comes round again."""
    phrases: list[Field] = []
    for word in words:
        new = read_heading(word.text)
        last = read_heading(phrases[-1].text) if phrases else _BLANK
        extends = new.assigned and not new.quantity and (last.holds_values or last.quantity)
        repeats = dict(last.assigned).keys() & dict(new.assigned).keys()
        if (extends and not repeats) or (phrases and word.text in ("%", "(%)", "[%]")):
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
