"""Lines such as `Mean wait: 0.25` or `L = 1.5`, in which a program prints its measures."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from exactq.tables.markup import plain
from exactq.tables.readers.placed_words import Line
from exactq.tables.sheet import Field, Row

_DIGITS = r"[.,]?[0-9](?:[0-9]|[.,/][0-9]|[eE][-+]?[0-9])*+"
_POWER = r"\ ?(?:×|x|\\times)\ ?10\^\{?[-−+]?[0-9]++\}?"
_NUMBER = rf"[-+−]?(?:{_DIGITS}(?:{_POWER})?|∞|(?i:inf(?:inity)?|nan)\b)"
_PAIR = re.compile(
    rf"""\s*(?P<name>(?:\([^()]*+\)|\[[^][]*+\]|[^=:(\[])+?)
    (?:\s*(?::\s*=|[=:≈]|\\approx|[-=]>|\.{{3,}}+:?|\ is:?\ )\s*+)
    (?P<value>{_NUMBER}(?:\ ?%|\ ?[^\W\d]*/[a-z]+|[a-z]{{1,3}}|(?:\ [^\W\d]+){{1,3}}?)??)
    (?:\s*\([^()]*\))?\.?(?:\s*$|\s*[,;|:]\s+|\s{{2,}}|\t|\ (?=\S+\ ?[=:]))""",
    re.VERBOSE,
)
_BULLET = re.compile(r'\s*(?:\[1\] "|[-*•] )?')
_RUNS_ON = re.compile(r" (?:and|or|so|if|for|then|the|we|is|are|with|to)\b| per$")
_EMPHASIS = re.compile(r"\*\*(?![0-9(])|(?<=\s)\*\*|[$`]")
R_NAME = re.compile(r"\s*\$`?([^$`]+)`?\s*")
_LONGEST_LINE = 400
_MOST_WORDS = 14  # of a name; more make a sentence


def pairs_in(line: Line) -> list[Row]:
    """A row of two fields for each pair, if the line has nothing else."""
    if line.is_comment or not line.words or len(line.text) > _LONGEST_LINE:
        return []
    if not re.search(r"[=:≈>]|\\approx|\.\.\.| is ", line.text):
        return []
    indent = len(line.text) - len(line.text.lstrip())
    text = _EMPHASIS.sub(lambda marks: " " * len(marks[0]), line.text).rstrip(' \t",;')
    matches = list(_matches(text))
    if not matches or matches[-1].end() < len(text):
        return []
    span = line.words[0].field.span
    offset = (span[0] if span else 0) - indent
    rows = []
    for match in matches:
        name = plain(match["name"].strip(" .\t\"'"))
        if not re.search(r"[^\W\d]", name) or len(name.split()) > _MOST_WORDS:
            return []
        has_cells = re.search(r"[^\s.]  +[^\s.(\[]", line.text[slice(*match.span("name"))].strip())
        if has_cells or _RUNS_ON.search(match["value"]):
            return []
        start, end = match.span("value")
        value = Field(plain(match["value"]), line.number, (offset + start, offset + end))
        rows.append(Row(line.number, (Field(name, line.number), value)))
    # A name that comes again, as in `mu=2  mu=4`, heads columns.
    return rows if len({row.fields[0].text for row in rows}) == len(rows) else []


def listed_pair(above: Line, line: Line) -> list[Row]:
    """R prints an item of a list as `$name` over `[1] value`."""
    name = R_NAME.fullmatch(above.text)
    if not name or len(line.words) != 2 or line.words[0].field.text != "[1]":
        return []
    return [Row(line.number, (Field(name[1].strip(), line.number), line.words[1].field))]


def as_records(lines: Sequence[Sequence[Row]]) -> list[Row]:
    """Lines that each give the same several names, as a header and its rows."""
    lines = [pairs for pairs in lines if pairs]
    names = {tuple(pair.fields[0].text for pair in pairs) for pairs in lines}
    if len(lines) < 2 or len(names) > 1 or len(lines[0]) < 2:
        return []
    header = Row(lines[0][0].line, tuple(pair.fields[0] for pair in lines[0]))
    return [header, *(Row(ps[0].line, tuple(pair.fields[1] for pair in ps)) for ps in lines)]


def _matches(text: str) -> Iterator[re.Match[str]]:
    bullet = _BULLET.match(text)
    position = bullet.end() if bullet else 0
    while position < len(text) and (match := _PAIR.match(text, position)):
        yield match
        position = match.end()
