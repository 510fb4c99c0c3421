"""LaTeX's tabular and its relatives. Each one in a document is a sheet."""

from __future__ import annotations

import re
from collections.abc import Iterator

from exactq.core.errors import InputError
from exactq.tables.markup import plain
from exactq.tables.readers.decoding import LineCounter, line_ends, lines
from exactq.tables.readers.macros import expanded, macros_in
from exactq.tables.sheet import (
    MAX_COLUMNS,
    Field,
    FieldCount,
    Row,
    Sheet,
    comment,
    limit_columns,
    limit_fields,
    row_of,
)

_GROUP = r"\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"
_OPTION = r"(?:\s*\[[^][]*+\])?"
_PLAIN_TABLES = (
    "tabular|longtable|array|(?:long|tall)?tblr|(?:long)?tabu|(?:super|x)tabular|NiceTabular"
)
_BEGIN = re.compile(
    rf"\\begin\{{(?:(?:tabular[*xy]|xltabular)\}}{_GROUP}|(?:{_PLAIN_TABLES})\}}|table\}}(?=\{{))"
    rf"{_OPTION}(?P<columns>{_GROUP})?"
)
_REPEATED = re.compile(r"\*\{([0-9]{1,2})\}\{((?:[^{}]|\{[^{}]*\})*+)\}")
_COLUMN = re.compile(rf"@\{{(?P<mark>[.,])\}}|{_GROUP}|\[[^][]*+\]|.")
_PERCENT = re.compile(r"\\.|(%[^\r\n]*|^[ \t\ufeff]*#[^\r\n]*)", re.MULTILINE)
_DISABLED = re.compile(
    r"\\(?:iffalse(?![A-Za-z])|begin\{comment\}).*?"
    r"(?:(\\(?:fi|else)(?![A-Za-z])|\\end\{comment\})|\Z)",
    re.DOTALL,
)
_CAPTION = re.compile(rf"\\(?:sub)?caption\*?{_OPTION}({_GROUP})")
_ROUNDING = re.compile(r"round-mode\s*=\s*(?:places|figures)")
_TOKEN = re.compile(
    r"(?P<row>\\\\\*?(?:\[[^][]*+\])?|\\tabularnewline|\\cr\b)|\\(?P<edge>begin|end)\{[^{}]*\}"
    r"|\\.|[{}&]"
)
_RULES = re.compile(
    r"(?:\s|\\(?:hline|hdashline|(?:top|mid|bottom)rule|addlinespace|end(?:first)?head"
    rf"|end(?:last)?foot){_OPTION}"
    rf"|\\specialrule{_GROUP * 3}|\\morecmidrules"
    rf"|\\(?:cline|Xhline|arrayrulecolor|hhline|noalign|rowcolor|caption|label|cmidrule){_OPTION}(?:\([lr]*\))?{_GROUP})*+"
)
_SPAN = re.compile(
    rf"\s*\\multi(?:column\s*\{{(?P<columns>[0-9]{{1,6}})\}}{_GROUP}"
    rf"|row{_OPTION}\s*\{{(?P<rows>-?[0-9]{{1,6}})\}}{_OPTION}(?:{_GROUP}|\*){_OPTION})\s*\{{"
)


def is_latex(text: str) -> bool:
    begins = re.search(rf"\\begin\{{(?:xltabular|{_PLAIN_TABLES}|table\}}\{{)", text)
    return bool(begins or ("&" in text and len(re.findall(r"\\\\ *[\r\n]", text[:20_000])) > 1))


def read_latex(text: str) -> list[Sheet]:
    limit_fields(text.count("&") + line_ends(text))
    code = _DISABLED.sub(_blanked, _PERCENT.sub(_blanked, text))
    rounds = "siunitx rounds the numbers, but they were judged as the source has them"
    notes = (rounds,) if _ROUNDING.search(code) else ()
    remarks = [
        (offset, comment(plain(line.lstrip(" \t%#")), number))
        for number, offset, line in lines(text)
        if line.lstrip().startswith(("%", "#"))
    ]
    remarks = sorted([*remarks, *_captions(code)], key=lambda remark: -remark[0])
    scanner = _Scanner(code)
    sheets: list[Sheet] = []
    begin = _BEGIN.search(code)
    while begin or not sheets:
        # Rows that were copied without their environment are a table too.
        rows = scanner.rows(begin.end() if begin else 0)
        if begin and (marks := _decimal_columns(begin["columns"] or "")):
            rows = [row if row.comment else _with_decimals_joined(row, marks) for row in rows]
        first_line = rows[0].line if rows else 0
        above = []
        while remarks and (remarks[-1][1].line < first_line):
            above.append(remarks.pop()[1])
        while remarks and remarks[-1][0] < scanner.position:
            remarks.pop()
        sheets.append(Sheet(above + rows, separator="&", notes=notes))
        begin = _BEGIN.search(code, scanner.position)
    return sheets


def _blanked(match: re.Match[str]) -> str:
    """Spaces for a comment, which keep every offset. The match is one if its group took part."""
    return re.sub(r"[^\r\n]", " ", match[0]) if match[1] else match[0]


def _captions(code: str) -> Iterator[tuple[int, Row]]:
    """Each as a comment that sets nothing, since it may be under its table or over it."""
    line_at = LineCounter(code)
    for match in _CAPTION.finditer(code):
        yield match.start(), comment(f"The caption: {plain(match[1])}", line_at(match.start()))


def _decimal_columns(specification: str) -> dict[int, str]:
    """The columns that hold only the decimals of the one before, as in r@{.}l, with their marks."""
    inner = specification.strip()[1:-1][:999]
    repeated = _REPEATED.sub(lambda match: match[2] * int(match[1]), inner)
    marks, count = {}, 0
    for match in _COLUMN.finditer(repeated):
        if match["mark"]:
            marks[count] = match["mark"]
        count += match[0].isalpha()
    return marks


def _with_decimals_joined(row: Row, marks: dict[int, str]) -> Row:
    fields: list[Field] = []
    for index, field in enumerate(row.fields):
        if index not in marks or not fields:
            fields.append(field)
        elif field.text and not field.merged:
            whole = fields[-1]
            span = whole.span and field.span and (whole.span[0], field.span[1])
            fields[-1] = Field(whole.text + marks[index] + field.text, whole.line, span)
    return row._replace(fields=tuple(fields))


class _Scanner:
    def __init__(self, code: str) -> None:
        self.code = code
        self.macros = macros_in(code)
        self.position = 0
        self._line = LineCounter(code)
        self._count = FieldCount()

    def rows(self, start: int) -> list[Row]:
        """The rows from `start` to the end of the environment."""
        grid: list[list[Field]] = []
        tall: list[tuple[int, int, int]] = []
        for spans in self._split(start):
            fields: list[Field] = []
            for span in spans:
                field, columns, height = self._field(*span)
                if height != 1:
                    tall.append((len(grid), len(fields), height))
                self._count.add(columns)
                fields += [field] + [field._replace(span=None, merged=True)] * (columns - 1)
            grid.append(fields)
        for row, column, height in tall:
            _fill_column(grid, row, column, height)
        return [row_of(fields, fields[0].line) for fields in grid if any(f.text for f in fields)]

    def _split(self, start: int) -> Iterator[list[tuple[int, int]]]:
        spans, depth, end = [], 0, len(self.code)
        for token in _TOKEN.finditer(self.code, start):
            if token["edge"] == "end" and depth <= 0:
                end = token.start()
                break
            depth += {"{": 1, "begin": 1, "}": -1, "end": -1}.get(token["edge"] or token[0], 0)
            if depth <= 0 and (token[0] == "&" or token["row"]):
                spans.append((start, token.start()))
                start = token.end()
                limit_columns(len(spans), self._line(spans[0][0]))
                if token["row"]:
                    yield spans
                    spans = []
        if depth > 0:
            raise InputError(f"line {self._line(start)}: a brace is opened and never closed")
        self.position = end
        yield [*spans, (start, end)]

    def _field(self, start: int, end: int) -> tuple[Field, int, int]:
        """A field, and the numbers of columns and of rows that it spans."""
        if rules := _RULES.match(self.code, start, end):
            start = rules.end()
        columns = height = 1
        while match := _SPAN.match(self.code, start, end):
            columns, height = int(match["columns"] or columns), int(match["rows"] or height)
            start, end = match.end(), max(self.code.rfind("}", start, end), match.end())
        text = plain(expanded(self.code[start:end].strip(), self.macros))
        field = Field(text, self._line(start), (start, end))
        return field, min(max(columns, 1), MAX_COLUMNS + 1), height


def _fill_column(grid: list[list[Field]], row: int, column: int, height: int) -> None:
    """Repeat a \\multirow in the empty fields that it covers, which are above it if height < 0."""
    for other in range(row, row + height, 1 if height > 0 else -1)[1:]:
        if not 0 <= other < len(grid) or column >= len(grid[other]) or grid[other][column].text:
            return
        line = grid[other][column].line
        grid[other][column] = Field(grid[row][column].text, line, merged=True)
