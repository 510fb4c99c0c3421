"""The report for programs: JSON and CSV, with one record for each cell."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from exactq.core.version import VERSION
from exactq.output.escaping import plain_text, spreadsheet_text

if TYPE_CHECKING:
    from exactq.tables.report import Report


def json_lines(report: Report) -> Iterator[str]:
    yield f'{{"format": 1, "version": {json.dumps(VERSION)}, "columns": ['
    for count, column in enumerate(columns := report.columns, 1):
        yield "  " + json.dumps(column.record()) + "," * (count < len(columns))
    yield '], "cells": ['
    for count, cell in enumerate(report.cells, 1):
        yield "  " + json.dumps(cell.record()) + "," * (count < len(report.cells))
    yield f'], "notes": {json.dumps(report.notes)}, "summary": {json.dumps(report.summary)}}}'


def csv_lines(report: Report) -> Iterator[str]:
    yield csv_line(report.cells[0].record())
    for cell in report.cells:
        parameters = " ".join(f"{name}={text}" for name, text in cell.parameters.items())
        record = cell.record() | {"parameters": parameters}
        yield csv_line("" if value is None else str(value) for value in record.values())


def csv_line(fields: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(spreadsheet_text(plain_text(f)) for f in fields)
    return line.getvalue()
