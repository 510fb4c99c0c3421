"""The row numbers that R and pandas write under no heading, so that the header is a field short."""

from __future__ import annotations

import re

from exactq.tables.readers.decoding import lines

_QUOTED = re.compile(r'"[0-9]+"[ \t,;]')
_QUOTED_HEADER = re.compile(r'"[^"0-9]')
_PRINTED = re.compile(r" *(?:[0-9]+|\[[0-9]+,\])(?= )")
_INDENTED_HEADER = re.compile(r" +(?=[^\W\d])")


def without_row_names(text: str) -> str | None:
    """The text with spaces in their place, which keeps every offset; None if it shows none.

    They are quoted, as by R's write.table, or to the left of the header, as in a printed frame.
    """
    rows = ((at, line) for _, at, line in lines(text) if line.strip() and line[0] != "#")
    _, header = next(rows, (0, ""))
    indent = _INDENTED_HEADER.match(header)
    if not indent and not _QUOTED_HEADER.match(header):
        return None
    pieces: list[str] = []
    position = 0
    for count, (offset, line) in enumerate(rows, 1):
        name = (_PRINTED if indent else _QUOTED).match(line)
        if indent and pieces and (again := _INDENTED_HEADER.match(line)):
            indent = again  # a wide frame goes on with its next columns
            continue
        if name is None or (indent and name.end() >= indent.end()):
            return None
        if not indent and (
            name[0][1:-2] != str(count) or not _is_longer(line, header, name[0][-1])
        ):
            return None
        pieces += [text[position:offset], " " * name.end()]
        position = offset + name.end()
    return "".join(pieces) + text[position:] if pieces else None


def _is_longer(line: str, header: str, separator: str) -> bool:
    """Whether the line has one field more than the header."""
    separators = [re.sub(r'"[^"]*"', "", each.rstrip()).count(separator) for each in (line, header)]
    return separators[0] == separators[1] + 1
