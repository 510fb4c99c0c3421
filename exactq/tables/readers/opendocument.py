"""An OpenDocument spreadsheet or text, in which each cell keeps the digits that it showed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from xml.etree.ElementTree import Element

from exactq.tables.markup import field_of
from exactq.tables.readers.archive import parsed_xml, parts, readable, tree_of
from exactq.tables.readers.equations import (
    LOWERED,
    RAISED,
    attribute,
    child,
    from_mathml,
    in_font,
    name_of,
    with_scripts,
)
from exactq.tables.readers.markdown import with_typed_tables
from exactq.tables.readers.outline import (
    Block,
    Paragraph,
    Spanning,
    bounded_count,
    introduced,
    spanned_rows,
)
from exactq.tables.sheet import Field, FieldCount, Sheet, limit_columns

MAIN_PART = "content.xml"

_UNSEEN = ("annotation", "note", "frame", "tracked-changes", "shapes")
_SHOWN = re.compile(r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?)(?P<exponent>[eE][-+]?[0-9]{1,3})?")
_MOST_SPACES = 200


def read_opendocument(data: bytes) -> list[Sheet]:
    with readable("OpenDocument file"):
        root = tree_of(data, MAIN_PART)
        reader = _Reader(root, _formulas(data))
        book = child(root, "body", "spreadsheet")
        if book is None:
            return introduced(with_typed_tables(list(reader.blocks(root)), reader.count))
        return [
            replace(reader.table(table, 1), name=attribute(table, "name") or "")
            for table in book
            if name_of(table) == "table" and attribute(table, "style-name") not in reader.hidden
        ]


def _formulas(data: bytes) -> dict[str, str]:
    """The TeX of each equation, by the folder of the archive that holds it."""
    formulas = {}
    for name, xml in parts(data, lambda name: name.endswith(f"/{MAIN_PART}")):
        if b"MathML" in xml[:500]:
            root = parsed_xml(xml)
            formulas[name.rpartition("/")[0]] = from_mathml(root) if name_of(root) == "math" else ""
    return formulas


class _Reader:
    def __init__(self, root: Element, formulas: dict[str, str]) -> None:
        self._formulas = formulas
        self.count = FieldCount()
        self._read = FieldCount()  # the cells of the file, before merged ones are repeated
        self.hidden: set[str | None] = set()
        self._scripts: dict[str | None, str] = {}
        self._line = 0
        for style in child(root, "automatic-styles") or ():
            if attribute(child(style, "table-properties"), "display") == "false":
                self.hidden.add(attribute(style, "name"))
            position = attribute(child(style, "text-properties"), "text-position") or "0"
            if not position.startswith("0"):
                is_lowered = position.startswith(("sub", "-"))
                self._scripts[attribute(style, "name")] = LOWERED if is_lowered else RAISED

    def blocks(self, element: Element) -> Iterator[Block]:
        for each in element:
            name = name_of(each)
            if name == "table":
                yield self.table(each, self._line + 1)
                continue
            if name in ("p", "h"):
                self._line += 1
                yield Paragraph(with_scripts(self._runs(each, "")), self._line, name == "h")
            if name not in ("annotation", "tracked-changes"):
                yield from self.blocks(each)

    def table(self, table: Element, line: int) -> Sheet:
        lines: list[tuple[int, list[Spanning]]] = []
        covered = 0  # the last line that a merged cell reaches
        for row in _rows(table):
            repeats = bounded_count(attribute(row, "number-rows-repeated"))
            cells = self._cells(row, line)
            covered = max([covered, *(line + cell.rows - 1 for cell in cells)])
            # A sheet ends in a million empty rows, which are written as one.
            needed = repeats if cells else min(repeats, max(covered - line + 1, 0))
            self._read.add(needed * max(len(cells), 1))
            for at in range(line, line + needed):
                own = [cell._replace(field=cell.field._replace(line=at)) for cell in cells]
                lines.append((at, own))
            line += repeats
        self._line = line - 1
        return Sheet(spanned_rows(lines, self.count))

    def _cells(self, row: Element, line: int) -> list[Spanning]:
        """Its cells up to the last that has something, without those that a merged one covers."""
        cells: list[Spanning] = []
        blanks = 0
        for cell in (each for each in row if name_of(each) == "table-cell"):
            repeats = bounded_count(attribute(cell, "number-columns-repeated"))
            columns = bounded_count(attribute(cell, "number-columns-spanned"))
            rows = bounded_count(attribute(cell, "number-rows-spanned"))
            field = self._field(cell, line)
            if not field.text and columns == rows == 1:
                blanks += repeats
                continue
            limit_columns(len(cells) + blanks + repeats, line)
            cells += [Spanning(Field("", line))] * blanks
            cells += [Spanning(field, columns, rows)] * repeats
            blanks = 0
        return cells

    def _field(self, cell: Element, line: int) -> Field:
        paragraphs = (each for each in cell if name_of(each) not in _UNSEEN)
        text = " ".join(with_scripts(self._runs(each, "")) for each in paragraphs).strip()
        kind, value = attribute(cell, "value-type"), attribute(cell, "value")
        if kind in ("date", "time"):
            return Field(f"(the date {text})", line)
        if kind in ("float", "percentage", "currency") and value:
            return _number(field_of(text, line), Decimal(value))
        if not text and not kind and attribute(cell, "formula"):
            return Field("(a formula with no saved result)", line)
        return field_of(text, line)

    def _runs(self, element: Element, kind: str) -> Iterator[tuple[str, str]]:
        name = name_of(element)
        if name == "s":
            yield kind, " " * min(bounded_count(attribute(element, "c")), _MOST_SPACES)
        elif name in ("tab", "line-break"):
            yield kind, "\t" if name == "tab" else " "
        elif name == "frame":
            folder = (attribute(child(element, "object"), "href") or "").strip("./")
            yield kind, self._formulas.get(folder, "")
        elif name not in _UNSEEN:
            if name == "span":
                kind = self._scripts.get(attribute(element, "style-name"), kind)
            yield kind, in_font(element.text or "")
            for each in element:
                yield from self._runs(each, kind)
                yield kind, in_font(each.tail or "")


def _rows(element: Element) -> Iterator[Element]:
    for each in element:
        if name_of(each) == "table-row":
            yield each
        elif name_of(each) in ("table-header-rows", "table-rows", "table-row-group"):
            yield from _rows(each)


def _number(field: Field, value: Decimal) -> Field:
    """The digits that were shown, with a point for whichever decimal mark the program used."""
    if not value.is_finite() or abs(value.adjusted()) > 400:
        return Field(str(value), field.line)
    stored = f"{float(value):.15g}"  # any more digits are the residue of binary arithmetic
    match = _SHOWN.search(field.text)
    if match is None:  # a column too narrow shows only ###
        return Field(stored, field.line, stored=stored)
    percent = "%" if "%" in field.text else ""
    readings = [re.sub(f"[^0-9{mark}]", "", match["digits"]).replace(",", ".") for mark in ".,"]
    # The one with more decimals first: 0,01 read as a whole number would be within a unit too.
    for digits in sorted(readings, key=lambda each: -len(each.partition(".")[2])):
        if digits.count(".") > 1 or re.search("[0-9]/[0-9]", field.text):
            continue
        text = ("-" if value < 0 else "") + digits + (match["exponent"] or "")
        unit = Decimal(1).scaleb(int(Decimal(text).as_tuple().exponent))
        if percent and abs(Decimal(text) - 100 * value) <= unit:
            return Field(text + percent, field.line, stored=stored)
        if abs(Decimal(text) - value) <= unit:
            return Field(text + percent, field.line, stored=stored + percent)
    is_fraction = re.fullmatch("[-0-9 ]+/[0-9]+", field.text)
    return Field(field.text if is_fraction else stored, field.line, stored=stored)
