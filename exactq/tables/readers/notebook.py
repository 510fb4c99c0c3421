"""A Jupyter notebook: the tables of its Markdown cells and of its outputs. No code is run."""

from __future__ import annotations

import html
import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from exactq.core.errors import InputError
from exactq.tables.readers.latex import is_latex, read_latex
from exactq.tables.readers.markdown import read_document, web_blocks
from exactq.tables.readers.outline import Block, Paragraph, introduced
from exactq.tables.sheet import FieldCount, Sheet

_COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_OVERWRITTEN = re.compile(r"(?m)^[^\n]*\r(?!\n)")  # as by a progress bar
# An output is stored in several forms. The first of these that has a table stands for all.
_FORMS = ("text/html", "text/markdown", "text/plain", "text/latex")


def is_notebook(text: str) -> bool:
    return re.search(r'"nbformat"\s*:', text) is not None and '"cell_type"' in text


def read_notebook(text: str) -> list[Sheet]:
    try:
        notebook = json.loads(text.lstrip("\ufeff"))
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: the notebook is damaged: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError("the notebook is damaged") from None
    if not isinstance(notebook, dict) or not isinstance(notebook.get("cells"), list):
        raise InputError("the notebook has no list of cells; save it with Jupyter 4 or later")
    count = FieldCount()
    blocks: list[Block] = []
    for number, cell in enumerate(notebook["cells"], 1):
        try:
            for block in _blocks(cell if isinstance(cell, dict) else {}, count):
                if isinstance(block, Sheet):
                    block = replace(block, place=f"cell {number}")
                blocks.append(block)
        except InputError as error:
            raise InputError(f"cell {number}: {error}") from None
    return introduced(blocks)


def _blocks(cell: dict[str, Any], count: FieldCount) -> Iterator[Block]:
    if cell.get("cell_type") == "markdown":
        source = _text(cell.get("source"))
        sheets = read_document(source, count=count)
        yield from sheets
        end = max((row.line for sheet in sheets for row in sheet.rows), default=0)
        for number, line in enumerate(source.split("\n")[end:], end + 1):
            yield Paragraph(html.unescape(line.lstrip("#-*> ")), number, line.startswith("#"))
        return
    given = cell.get("outputs")
    outputs: list[Any] = [*given, {}] if isinstance(given, list) else []
    printed = ""  # what a program prints may be cut into outputs anywhere
    for output in outputs:
        if isinstance(output, dict) and output.get("output_type") == "stream":
            printed += _text(output.get("text")) if output.get("name") != "stderr" else ""
            continue
        yield from _output("text/plain", printed, count)
        printed = ""
        data = output.get("data") if isinstance(output, dict) else None
        for form in _FORMS if isinstance(data, dict) else ():
            blocks = _output(form, _text((data or {}).get(form)), count)
            if any(isinstance(block, Sheet) for block in blocks):
                yield from blocks
                break


def _output(form: str, text: str, count: FieldCount) -> list[Block]:
    if form == "text/html":
        return web_blocks(text, count)
    if form == "text/latex":
        sheets = read_latex(text) if is_latex(text) else []
        count.add(sum(len(row.fields) for sheet in sheets for row in sheet.rows))
        return list(sheets)
    text = _OVERWRITTEN.sub("", _COLOUR.sub("", text))
    if sheets := read_document(text, count=count):
        return list(sheets)
    return [Paragraph(line, 1) for line in text.strip().split("\n")[-3:]]


def _text(value: object) -> str:
    """A notebook holds a text as one string, or as the list of its lines."""
    parts = value if isinstance(value, list) else [value]
    text = "".join(part for part in parts if isinstance(part, str))
    return text.encode(errors="replace").decode()  # JSON lets half a surrogate pair through
