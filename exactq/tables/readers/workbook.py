"""An xlsx workbook, in which a number is printed as its cell's format shows it."""

from __future__ import annotations

import io
import re
import warnings
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from typing import Any

from exactq.tables.markup import field_of
from exactq.tables.readers.archive import most_fields, parts, readable
from exactq.tables.sheet import Field, FieldCount, Sheet, limit_fields, row_of

_RANGE = re.compile(rb"""(?:mergeCell|hyperlink)\s[^<>]*?ref\s*=\s*["']([^"']*)""")
_DECORATION = re.compile(r'"[^"]*"|\[[^]]*\]|[\\_*].')
_SECTION = re.compile(rf"((?:{_DECORATION.pattern}|[^;])*);")
_CONDITION = re.compile(r"\[([<>=]{1,2}) ?(-?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]{1,3})?)\]")
_LITERAL_PERCENT = re.compile(r'" ?%"|\\%')
_PATTERN = re.compile(r"([0#?,]*?)(?:\.([0#?]*))?(,*)([eE][-+][0#]+)?(?![0#?,.])")
_SHOWN = Context(prec=1000, rounding=ROUND_HALF_UP)


def read_workbook(data: bytes) -> list[Sheet]:
    book = load_workbook(data)
    sheets = parts(data, lambda name: "worksheets/" in name)
    has_formulas = any(re.search(rb"<(?:\w+:)?f[ >]", xml) for _, xml in sheets)
    formulas = load_workbook(data, formulas=True) if has_formulas else None
    return [
        _sheet(sheet, formulas[sheet.title] if formulas else None)
        for sheet in book.worksheets
        if sheet.sheet_state == "visible"
    ]


def load_workbook(data: bytes, *, formulas: bool = False) -> Any:
    """The workbook, with its formulas' stored results in their place unless `formulas`."""
    with readable("xlsx workbook"), warnings.catch_warnings():
        _refuse_bombs(data)
        import openpyxl

        warnings.simplefilter("ignore")  # about features that a table does not need
        return openpyxl.load_workbook(io.BytesIO(data), data_only=not formulas, keep_links=False)


def _refuse_bombs(data: bytes) -> None:
    """Measure what loading would build."""
    count = FieldCount()
    for _, content in parts(data, lambda name: True):
        count.add(most_fields(content))
        count.add(sum(map(_area, _RANGE.findall(content))))


def _area(reference: bytes) -> int:
    from openpyxl.utils.cell import range_boundaries

    left, top, right, bottom = range_boundaries(reference.decode())
    return ((right or 1 << 14) - (left or 1) + 1) * ((bottom or 1 << 20) - (top or 1) + 1)


def _sheet(sheet: Any, formulas: Any) -> Sheet:
    # iter_rows would create every cell up to the farthest one that has a style.
    fields = {place: _field(cell) for place, cell in sheet._cells.items() if cell.value is not None}
    for place, cell in formulas._cells.items() if formulas else ():
        if cell.data_type == "f" and place not in fields and sheet.cell(*place).data_type == "n":
            fields[place] = Field("(a formula with no saved result)", place[0])
    for merged in sheet.merged_cells.ranges:
        first, *others = merged.cells
        if first in fields:
            fields |= {at: fields[first]._replace(line=at[0], merged=True) for at in others}
    widths = dict(sorted(fields))  # the last column of each line
    limit_fields(sum(widths.values()))
    rows = [
        row_of([fields.get((line, 1 + at), Field("", line)) for at in range(width)], line)
        for line, width in widths.items()
    ]
    return Sheet(rows, sheet.title)


def _field(cell: Any) -> Field:
    value = cell.value
    if cell.is_date and not isinstance(value, str):
        return Field(f"(the date {value})", cell.row)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return field_of(str(value).strip(), cell.row)
    number = Decimal(repr(value))
    if not number.is_finite() or abs(number.adjusted()) > 400:
        return Field(str(number), cell.row)
    # A spreadsheet keeps 15 digits; any more are the residue of its binary arithmetic.
    stored = f"{value:.15g}" if isinstance(value, float) else str(value)
    number_format = cell.number_format or "General"
    # A quoted percent sign is shown without multiplying the number by 100.
    unit = "%" if _LITERAL_PERCENT.search(_section(number, number_format)) else ""
    return Field(shown(number, number_format) + unit, cell.row, stored=stored + unit)


def _section(number: Decimal, number_format: str) -> str:
    """The part of a format, between semicolons, that applies to the number."""
    sections: list[str] = _SECTION.findall(number_format + ";")
    conditions = [_CONDITION.search(section) for section in sections[:2]]
    if not any(conditions):
        return sections[1] if number < 0 and len(sections) > 1 else sections[0]
    for index, condition in enumerate(conditions):
        if condition is None:  # such a section keeps its usual sign, unless it is the last
            applies = number >= 0 if index == 0 else number < 0 or len(sections) == 2
        else:
            signs, level = condition.groups()
            applies = {-1: "<", 0: "=", 1: ">"}[int(number.compare(Decimal(level)))] in signs
        if applies:
            return sections[index]
    return sections[2] if len(sections) > 2 else "General"


def shown(number: Decimal, number_format: str) -> str:
    """The digits that a number format shows, without its decoration."""
    section = _DECORATION.sub("", _section(number, number_format))
    if denominator := re.search(r"/(?:(\?{1,9})|([1-9][0-9]{0,8}))", section):
        if denominator[1]:
            return str(Fraction(number).limit_denominator(10 ** len(denominator[1]) - 1))
        return f"{round(number * int(denominator[2]))}/{denominator[2]}"
    start = re.search(r"\.?[0#?]", section)
    pattern = _PATTERN.match(section, start.start()) if start else None
    if pattern is None:
        return str(number).removesuffix(".0")
    decimals, scaled, exponent = min(len(pattern[2] or ""), 100), pattern[3], pattern[4]
    percent = "%" if "%" in section else ""
    number = number.scaleb(2 * len(percent), _SHOWN)
    if exponent:
        # With several places before the point, as in ##0.0E+0, the exponent is a multiple of them.
        decimals += number.adjusted() % max(len(pattern[1]), 1)
        rounded = Context(prec=decimals + 1, rounding=ROUND_HALF_UP).plus(number)
        return f"{rounded:.{decimals}E}{percent}" if number else f"{0:.{decimals}f}"
    place = 3 * min(len(scaled), 10) - decimals
    rounded = number.quantize(Decimal(1).scaleb(place), context=_SHOWN)
    return f"{rounded:{'E' if place > 0 else 'f'}}{percent}"
