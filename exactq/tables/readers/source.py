"""From what the user hands over (a path, a stream, rows) to the ways of reading it as sheets."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from exactq.core.errors import InputError, quoted
from exactq.output.files import quoted_path
from exactq.tables.readers import docx, opendocument
from exactq.tables.readers.archive import part_names
from exactq.tables.readers.decoding import decode, line_ends
from exactq.tables.readers.delimited import is_delimited, read_delimited, separators
from exactq.tables.readers.latex import is_latex, read_latex
from exactq.tables.readers.markdown import is_document, is_markdown, read_document, web_blocks
from exactq.tables.readers.notebook import is_notebook, read_notebook
from exactq.tables.readers.outline import introduced
from exactq.tables.readers.pasted import read_pasted
from exactq.tables.readers.pdf import is_pdf, read_pdf
from exactq.tables.readers.row_names import without_row_names
from exactq.tables.readers.structured import is_json, read_json, read_objects
from exactq.tables.readers.web import is_web_page
from exactq.tables.readers.workbook import read_workbook
from exactq.tables.sheet import MAX_FILE_BYTES, PASTED, Document, FieldCount, limit_fields

_LAST_REMARK = re.compile(r"\ufeff?(?:#[^\r\n]*+[\r\n]++(?=#))*+(#)[^\r\n]*+\s++[-+.]?[0-9]")
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted office file; save it as xlsx, docx or CSV",
    b"{\\rtf": "in rich text format; save it as docx",
    b"\x1f\x8b": "compressed; unpack it first",
    b"\x89PNG": "a picture, not a table",
    b"\xff\xd8\xff": "a picture, not a table",
}


def path_of(source: Any) -> Path | None:
    """The file that the source names. Text of several lines, JSON or LaTeX is a table itself."""
    if isinstance(source, str):
        is_table = "\n" in source or "\r" in source or is_json(source) or is_latex(source)
        return None if is_table and not os.path.exists(source[:5000]) else Path(source)
    return Path(source) if isinstance(source, os.PathLike) else None


def file_of(source: Any) -> Path | None:
    """The file that the source names, or from which it is being read."""
    name = path_of(source) or (hasattr(source, "read") and getattr(source, "name", None))
    return Path(name).absolute() if isinstance(name, str | Path) else None


def readings(
    source: Any, encoding: str | None = None, page: int | None = None
) -> Iterator[Document]:
    """The source read in each format that it may be in, the likeliest first.

    The content decides, since a file's extension is often wrong and a stream has none.
    `page` picks one page of a PDF, counted from 1.
    """
    content = _content(source)
    if page is not None and (type(page) is not int or page < 1):
        raise InputError(f"the page must be a whole number from 1, not {quoted(page)}")
    if isinstance(content, bytes) and is_pdf(content):
        yield Document("pdf", read_pdf(content, page))
    elif page is not None:
        raise InputError("only a PDF has pages to choose from")
    elif content is None:
        yield Document("rows", read_objects(source))
    elif isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
        yield _office_file(content)
    elif isinstance(content, bytes):
        for signature, what in _OTHER_FORMATS.items():
            if content.startswith(signature):
                raise InputError(f"the file is {what}")
        yield from _text_readings(*decode(content, encoding))
    else:
        yield from _text_readings(content, "utf-8")


def _office_file(content: bytes) -> Document:
    names = part_names(content)
    if docx.MAIN_PART in names:
        return _with_tables(Document("docx", docx.read_word(content)))
    if opendocument.MAIN_PART in names:
        return _with_tables(Document("ods", opendocument.read_opendocument(content)))
    if "[Content_Types].xml" not in names:
        raise InputError("the file is a zip archive; unpack it first")
    return Document("xlsx", read_workbook(content), workbook=content)


def _with_tables(document: Document) -> Document:
    if not document.sheets:
        raise InputError("the document has no table; one in a picture cannot be read")
    return document


def _content(source: Any) -> str | bytes | None:
    content = source
    try:
        if path := path_of(source):
            with path.open("rb") as stream:
                content = stream.read(MAX_FILE_BYTES + 1)
        elif hasattr(source, "read") and not hasattr(source, "columns"):
            content = source.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        name = quoted_path(path_of(source) or "the stream")
        raise InputError(f"cannot read {name}: {cause}") from None
    if not isinstance(content, str | bytes):
        return None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"the file is past the limit of {MAX_FILE_BYTES >> 20} MB")
    return content


def _text_readings(text: str, encoding: str) -> Iterator[Document]:
    if not text.strip("\ufeff \t\r\n"):
        raise InputError("the file is empty")
    limit_fields(line_ends(text))
    if is_json(text) and is_notebook(text):
        yield _with_tables(Document("notebook", read_notebook(text)))
        return
    if is_json(text):
        yield Document("json", read_json(text), text, encoding)
        return
    if is_web_page(text, or_a_part=not is_markdown(text)):
        yield _with_tables(Document("html", introduced(web_blocks(text, FieldCount()))))
        return
    # A formula in Markdown may have an array, or a line that ends as a row does.
    is_prose = is_document(text) and not re.search(r"\\begin\{(?:x?l?tabular|longtable|tblr)", text)
    if is_latex(text) and not is_prose:
        yield Document("latex", read_latex(text), text, encoding)
    is_laid_out = is_document(text) or not is_delimited(text)
    documents = list(_laid_out(text, encoding)) if is_laid_out else []
    yield from documents
    if is_latex(text) and is_prose:
        yield Document("latex", read_latex(text), text, encoding)
    if documents and is_document(text):
        return  # cut at its commas, its prose would look like rows
    if bare := without_row_names(text):
        yield from islice(_plain_readings(bare, text, encoding), 1)
    yield from _plain_readings(text, text, encoding)
    if not is_laid_out:
        yield from _laid_out(text, encoding)
    # NumPy's savetxt makes a comment of the header.
    if remark := _LAST_REMARK.match(text):
        bare = f"{text[: remark.start(1)]} {text[remark.end(1) :]}"
        yield from _plain_readings(bare, text, encoding)


def _laid_out(text: str, encoding: str) -> Iterator[Document]:
    """The text as a document, if it has a table that its bars or its alignment show."""
    sheets = read_document(text)
    separators = {sheet.separator for sheet in sheets}
    if separators - {PASTED}:
        kind = "markdown" if "|" in separators or is_document(text) else "text"
        yield Document(kind, sheets, text, encoding)


def _plain_readings(text: str, original: str, encoding: str) -> Iterator[Document]:
    for separator in separators(text):
        if separator == " ":
            yield Document("text", [read_pasted(text)], original, encoding)
        elif separator != "|":
            yield Document("csv", [read_delimited(text, separator)], original, encoding)
