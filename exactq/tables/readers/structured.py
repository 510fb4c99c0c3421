"""Tables that are already structured: JSON, Python rows and DataFrames."""

from __future__ import annotations

import json
import numbers
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from flint import fmpq

from exactq.core.errors import InputError, quoted
from exactq.tables.markup import field_of
from exactq.tables.readers.decoding import LineCounter
from exactq.tables.sheet import MAX_FIELDS, Field, Row, Sheet, comment, limit_fields, row_of

_SCALAR = re.compile(r'"(?:[^"\\]|\\.)*+"|[^\s,:\[\]{}"\ufeff]+')
_SPACE = re.compile(r"[\s\ufeff]*")
_ASIDE = re.compile(r"(?:```|//)[^\r\n]*")  # a code fence or a comment
_START = re.compile(rf"(?:[\s\ufeff]|{_ASIDE.pattern})*+" + r'(?:\{\s*["}]|\[\s*[\[{\]"])')


class _Pairs(list[tuple[str, Any]]):
    """A JSON object, with its members in the order of the text."""


class _Decimal(str):
    """A JSON number that is not an integer, as it was written."""


def is_json(text: str) -> bool:
    return _START.match(text) is not None


def read_json(text: str) -> list[Sheet]:
    """One JSON document, or one on each line. Numbers keep the digits that were written."""
    limit_fields(text.count(",") + text.count("{"))
    # Blanking keeps every offset.
    text = re.sub(rf"(?m)^[ \t\ufeff]*+{_ASIDE.pattern}", lambda aside: " " * len(aside[0]), text)
    decoder = json.JSONDecoder(
        object_pairs_hook=_Pairs, parse_float=_Decimal, parse_int=str, parse_constant=str
    )
    line_at = LineCounter(text)
    places = ((line_at(match.start()), match.span()) for match in _SCALAR.finditer(text))
    documents, position = [], 0
    try:
        while (position := _SPACE.match(text, position).end()) < len(text):  # type: ignore[union-attr]
            document, position = decoder.raw_decode(text, position)
            documents.append(_located(document, places))
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    return read_objects(documents[0] if len(documents) == 1 else documents)


def _located(node: Any, places: Iterator[tuple[int, tuple[int, int]]]) -> Any:
    """The same tree, with each scalar as a field that knows its place."""
    if isinstance(node, _Pairs):
        members = {}
        for key, value in node:
            line, _ = next(places)
            if key in members:
                raise InputError(f"line {line}: the key {quoted(key)} is given twice")
            members[key] = _located(value, places)
        return members
    if isinstance(node, list):
        return [_located(item, places) for item in node]
    return _field(node, *next(places))


def read_objects(table: Any) -> list[Sheet]:
    """Rows (lists after a header, or dicts), a dict of columns, or a DataFrame."""
    if hasattr(table, "to_frame") and not hasattr(table, "columns"):  # a Series
        table = table.to_frame(table.name or "value")
    if hasattr(table, "columns") and hasattr(table, "index"):
        return [Sheet(_rows(_frame_rows(table)))]
    if names := getattr(getattr(table, "dtype", None), "names", None):  # NumPy's records
        table = {name: table[name] for name in names}
    if hasattr(table, "to_dicts"):  # a DataFrame of Polars
        return [Sheet(_rows(table.to_dicts()))]
    if isinstance(table, Mapping):
        return [Sheet(rows) for rows in _from_mapping(table)]
    if not _is_list(table):
        raise InputError(f"expected a path, rows or a DataFrame, not {type(table).__name__}")
    return [Sheet(_rows(table))]


def _from_mapping(table: Mapping[Any, Any]) -> list[list[Row]]:
    """The rows of each table in it."""
    if table.get("format") is not None and _field(table["format"]).text != "1":
        raise InputError("this format of JSON needs a later version of exactq")
    nested = {key: value for key, value in table.items() if key != "parameters"}
    lists = {key: list(value) for key, value in nested.items() if _is_list(value)}
    given = _flattened(table)
    settings = [
        comment(f"{key} = {field.text}", field.line)
        for key, field in ((key, _field(value)) for key, value in given.items())
        if key not in ("format", "version", "title", "description", "source", "caption")
    ]
    tables = [key for key, rows in lists.items() if rows and _is_nested(rows[0])]
    if tables:
        header = [lists[key] for key in ("columns", "header") if key in lists and key not in tables]
        return [settings + _rows(header[:1] + lists[key]) for key in tables]
    indexed = {key: value for key, value in nested.items() if isinstance(value, Mapping)}
    index = {label: None for column in indexed.values() for label in column}
    limit_fields(len(index) * len(indexed))
    columns = lists or {key: list(map(column.get, index)) for key, column in indexed.items()}
    if not columns or "value" in given:
        return [_rows([table])]
    if len(set(map(len, columns.values()))) > 1:
        raise InputError("the columns have different lengths")
    return [settings + _rows([list(columns), *zip(*columns.values(), strict=True)])]


def _rows(items: Iterable[Any]) -> list[Row]:
    listed = list(islice(items, MAX_FIELDS + 1))
    limit_fields(len(listed))
    listed = [item._asdict() if _is_named_tuple(item) else item for item in listed]
    records = [_flattened(item) if isinstance(item, Mapping) else None for item in listed]
    keys = list({key: None for record in records if record for key in record})
    limit_fields(len(keys) * len(listed))
    rows: list[Row] = []
    headed = False
    for item, record in zip(listed, records, strict=True):
        if record is not None:
            if not headed:
                rows.append(_row(keys, len(rows) + 1))
            headed, item = True, [record.get(key) for key in keys]
        rows.append(_row(item if _is_list(item) else [item], len(rows) + 1))
    return rows


def _row(values: Iterable[Any], line: int) -> Row:
    given = list(islice(values, MAX_FIELDS))
    line = next((value.line for value in given if isinstance(value, Field)), line)
    return row_of([_field(value, line) for value in given], line)


def _flattened(record: Mapping[Any, Any]) -> dict[Any, Any]:
    """A record's scalars, with those of its `parameters` in their place."""
    flat: dict[Any, Any] = {}
    for key, value in record.items():
        if key == "parameters" and isinstance(value, Mapping):
            flat.update(value)
        elif not _is_nested(value):
            flat[key] = value
    # Where there is no value, `exactq eval` says why in the status.
    value, status = flat.get("value"), flat.get("status")
    if not _field(value).text and _field(status).text == "undefined":
        flat["value"] = value._replace(text="undefined") if isinstance(value, Field) else status
    return flat


def _frame_rows(frame: Any) -> Iterator[list[Any]]:
    limit_fields(frame.size)
    keys = [level for level, name in enumerate(frame.index.names) if name is not None]
    names = [frame.index.names[level] for level in keys]
    for level, name in enumerate(frame.columns.names):
        labels = list(frame.columns.get_level_values(level))
        if name is not None:  # as in a pivot table, the labels are values of this name
            labels = [f"{name}={x}" if isinstance(x, numbers.Real) else x for x in labels]
        yield names + ["" if str(x).startswith("Unnamed: ") else x for x in labels]
    columns = [frame.index.get_level_values(level) for level in keys]
    columns += [frame.iloc[:, index] for index in range(frame.shape[1])]
    # Column by column, since a row would turn integers and float32 into float64.
    cells = [zip(column.array, column.isna(), strict=True) for column in columns]
    for row in zip(*cells, strict=True):
        yield [None if missing else value for value, missing in row]


def _is_named_tuple(value: Any) -> bool:
    return hasattr(value, "_asdict") and not isinstance(value, Field)


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Field)


def _is_nested(value: Any) -> bool:
    return isinstance(value, Mapping) or _is_list(value)


def _field(value: Any, line: int = 1, span: tuple[int, int] | None = None) -> Field:
    """A number's point is a decimal point, whatever marks the text of the table has."""
    if isinstance(value, Field):
        return value
    field = field_of(_text(value), line, span)
    is_decimal = isinstance(value, _Decimal | numbers.Number) and "." in field.text
    return field._replace(stored=field.text) if is_decimal else field


def _text(value: Any) -> str:
    if value is None:
        return ""
    if _is_nested(value):
        return "(a list)"
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        text = str(fmpq(int(value.numerator), int(value.denominator)))
        return text if isinstance(value, numbers.Integral) or "/" in text else text + "/1"
    return str(value).strip()
