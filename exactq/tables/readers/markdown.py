"""A text document: pipe tables, drawn boxes, HTML tables and aligned output, among prose."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from exactq.tables.readers.aligned import read_aligned
from exactq.tables.readers.decoding import LineCounter, line_ends, lines
from exactq.tables.readers.delimited import is_delimited, read_delimited, separators
from exactq.tables.readers.outline import Block, Paragraph, introduced
from exactq.tables.readers.pipe_tables import TextLine, is_rule, read_barred, with_plain_strokes
from exactq.tables.readers.placed_words import Line, text_line, without_colours
from exactq.tables.readers.web import WebPage
from exactq.tables.sheet import MAX_FIELDS, PASTED, FieldCount, Sheet, limit_fields

_COMMENT = re.compile(r"\s*(?:<!--\s*#*|\\?#+)(.*)")
_FENCE = re.compile(r"\s*(?:```|~~~)[^`~]*|\s*</?(?:pre|code)\b[^<>]*>\s*|\.\. [\w-]+::\s*\w*")
_EMBEDDED = re.compile(
    r"^[ \t]*+(?P<fence>```|~~~)[^`~\r\n]*+\r?\n(?P<fenced>.*?)(?:^[ \t]*+(?P=fence)|\Z)"
    r"|(?<!`)<table\b",
    re.MULTILINE | re.DOTALL | re.IGNORECASE,
)
_TABLE_TAG = re.compile(r"<(/?)table\b[^<>]*+>?", re.IGNORECASE)
_OUTPUT_MARK = re.compile(r"\s*(?:##|#R?>)(?= |$)")
_BULLET = re.compile(r"(?:> ?)*+(?:[-*] (?=[^\W\d]|[$*`\\]))?")


def is_markdown(text: str) -> bool:
    text = with_plain_strokes(without_colours(text[:200_000]))
    return any("|" in line and is_rule(line) for _, _, line in lines(text))


def is_document(text: str) -> bool:
    """Whether its markup shows that it has prose around its tables."""
    return is_markdown(text) or _EMBEDDED.search(text[:200_000]) is not None


def read_document(text: str, first_line: int = 1, count: FieldCount | None = None) -> list[Sheet]:
    """A sheet for each table, with the lines since the table before as its comments."""
    count = count or FieldCount()
    limit_fields(max(map(text.count, "|,;")) + line_ends(text))
    count.add(len(text.split(None, MAX_FIELDS)))
    sheets: list[Sheet] = []
    loose: list[Line] = []
    for part in _parts(text, first_line, count):
        if isinstance(part, Line):
            loose.append(part)
        else:
            aligned, comments = read_aligned(loose)
            sheets += [*aligned, replace(part, rows=comments + part.rows)]
            loose = []
    return sheets + read_aligned(loose)[0]


def web_blocks(text: str, count: FieldCount) -> list[Block]:
    """The blocks of a web page, whose preformatted text may hold tables too."""
    return WebPage(lambda text, line: read_document(text, line, count), count).blocks(text)


def with_typed_tables(blocks: Sequence[Block], count: FieldCount) -> Iterator[Block]:
    """The blocks of an office document, in whose paragraphs a table may have been typed."""
    for is_table, group in groupby(blocks, lambda block: isinstance(block, Sheet)):
        run = list(group)
        prose = [block for block in run if isinstance(block, Paragraph)]
        text = "\n".join(re.sub("[\r\n\f]", " ", paragraph.text) for paragraph in prose)
        typed = [] if is_table else read_document(text, prose[0].line, count)
        for sheet in typed:
            rows = sheet.data()
            if rows and sheet.separator != PASTED:
                yield from (each for each in prose if each.line < rows[0].line)
                yield replace(sheet, rows=rows)
                prose = [each for each in prose if each.line > rows[-1].line]
                run = list(prose)
        yield from run


def _parts(text: str, first_line: int, count: FieldCount) -> Iterator[Line | Sheet]:
    """The tables that markup sets apart, and the other lines."""
    position = end = 0
    line_at = LineCounter(text, first_line)
    while match := _EMBEDDED.search(text, end):
        end = match.end() if match["fence"] else _end_of_table(text, match.start())
        part = match["fenced"] or ""
        is_csv = part and is_delimited(part) and _is_rectangular(part, separators(part)[0])
        if match["fence"] and not is_csv:
            continue
        yield from _plain_parts(text[position : match.start()], line_at(position), position)
        position, line = end, line_at(match.start())
        if is_csv:
            yield read_delimited(part, separators(part)[0], line + 1, match.start("fenced"))
        else:
            page = WebPage(lambda text, line: [], count)
            yield from introduced(page.blocks(text[match.start() : end], line, match.start()))
    yield from _plain_parts(text[position:], line_at(position), position)


def _end_of_table(text: str, start: int) -> int:
    depth = 0
    for tag in _TABLE_TAG.finditer(text, start):
        depth += -1 if tag[1] else 1
        if depth == 0:
            return tag.end()
    return len(text)


def _is_rectangular(text: str, separator: str) -> bool:
    """Whether most lines have as many separators as the last, which lines of code do not."""
    counts = [line.count(separator) for line in text.strip().splitlines()[:200]]
    is_even = 4 * counts.count(counts[-1]) >= 3 * len(counts) > 3
    return separator not in " |" and counts[-1] > 0 and is_even


def _plain_parts(text: str, first_line: int, offset: int) -> Iterator[Line | Sheet]:
    numbered = []
    for number, start, line in lines(with_plain_strokes(text)):
        shown = without_colours(line) if "|" in line else line
        numbered.append(TextLine(first_line + number - 1, offset + start, shown))
    for is_barred, run in _runs(list(_without_output_marks(numbered))):
        if is_barred and (found := read_barred(run)):
            yield from found
        elif is_barred:  # bars that part only some of the columns
            yield from (text_line(n, at, line.replace("|", " ")) for n, at, line in run)
        else:
            yield from map(_loose_line, run)


def _without_output_marks(numbered: Sequence[TextLine]) -> Iterator[TextLine]:
    """knitr writes each line of R's output behind a mark. A single one is a heading."""
    for is_marked, group in groupby(numbered, lambda line: bool(_OUTPUT_MARK.match(line.text))):
        run = list(group)
        for line in run:
            mark = _OUTPUT_MARK.match(line.text) if is_marked and len(run) > 1 else None
            yield line._replace(text=" " * mark.end() + line.text[mark.end() :]) if mark else line


def _runs(numbered: Sequence[TextLine]) -> Iterator[tuple[bool, Sequence[TextLine]]]:
    """The runs of lines with bars, with the rules and blank lines inside them, and the others."""
    done = index = 0
    while index < len(numbered):
        end, count = index, 0
        for at in range(index, len(numbered)):
            text = numbered[at].text
            if "|" in text and not _COMMENT.match(text):
                end, count = at + 1, count + 1
            elif not count or (text.strip() and not is_rule(text)):
                break
        if count > 1:
            yield False, numbered[done:index]
            yield True, numbered[index:end]
            done = end
        index = max(end, index + 1)
    yield False, numbered[done:]


def _loose_line(line: TextLine) -> Line:
    number, offset, text = line
    if _FENCE.fullmatch(text):
        return Line(number)
    if not text.lstrip().startswith("#") and (remark := _COMMENT.match(text)):
        words = html.unescape(remark[1].strip().removesuffix("-->"))
        return text_line(number, offset, f"# {words}")
    bullet = _BULLET.match(text)
    found = text_line(number, offset, " " * bullet.end() + text[bullet.end() :] if bullet else text)
    return found._replace(text=html.unescape(found.text)) if found.is_comment else found
