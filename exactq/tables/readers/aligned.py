"""The tables among lines of prose, each as a sheet with what is written above it as comments."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from exactq.tables.readers.blocks import AlignedBlock, is_wrapped, read_block
from exactq.tables.readers.columns import strips
from exactq.tables.readers.data_frames import Grid, as_vector
from exactq.tables.readers.pairs import R_NAME, as_records, listed_pair, pairs_in
from exactq.tables.readers.placed_words import CAPTION, Line
from exactq.tables.sheet import ALIGNED, PAIRS, PASTED, Row, Sheet, row_of

_MOST_ASIDES = 3  # lines of words that may interrupt a table
_MOST_PASTED_LEVELS = 4
_NEAR = 10  # lines


@dataclass
class _Table:
    separator: str
    grid: Grid
    run: list[Line] = field(default_factory=list)  # its lines of data
    above: list[Line] = field(default_factory=list)  # those of its header


def read_aligned(lines: Sequence[Line]) -> tuple[list[Sheet], list[Row]]:
    """The sheets, and as comments whatever follows the last of them."""
    finder = _Finder(lines)
    finder.read()
    sheets = [Sheet(table.grid.rows(), separator=table.separator) for table in finder.tables]
    return sheets, _comments(finder.pending)


class _Finder:
    def __init__(self, lines: Sequence[Line]) -> None:
        self.wrapped = {line.number for line in lines if _ends_in_backslash(line)}
        self.lines = lines = [
            line._replace(words=line.words[:-1]) if _ends_in_backslash(line) else line
            for line in lines
        ]
        self.pairs = [
            pairs_in(line) or listed_pair(above, line)
            for above, line in pairwise([Line(0), *lines])
        ]
        self.is_data = [
            line.has_data() and not pairs and not CAPTION.match(line.text)
            for line, pairs in zip(lines, self.pairs, strict=True)
        ]
        for index, pairs in enumerate(self.pairs):
            # `rho  mu=2  c=1` over numbers is their header.
            if len(pairs) > 1 and not re.search("[,;:]", lines[index].text):
                below = (at for at in range(index + 1, len(lines)) if lines[at].words)
                if self.is_data[next(below, index)]:
                    self.pairs[index] = []
        self.tables: list[_Table] = []
        self.pending: list[Line] = []  # since the last table
        self._carried = 0  # how many of them a list of pairs has had already

    def read(self) -> None:
        index = 0
        while index < len(self.lines):
            if self.is_data[index]:
                end = self._end_of_run(index)
                self._add_run(list(self.lines[index:end]))
                if not self.pending:
                    self._carried = 0
            elif (end := self._end_of_pairs(index)) > index:
                self._add_pairs(index, end)
            else:
                end = index + 1
                self.pending.append(self.lines[index])
            index = end
        self._end_pasted()

    def _end_of_run(self, start: int) -> int:
        """A run goes on over rules, and over single lines that keep to its columns."""
        end = start + 1
        for index in range(start + 1, len(self.lines)):
            line, following = self.lines[index], self.lines[index + 1 : index + 2]
            first = self.lines[start : start + 2]
            if index > start + 1 and _starts_again(first, [line, *following]):
                break
            if self.is_data[index] or self._is_a_row(index, self.lines[max(start, end - 20) : end]):
                end = index + 1
            elif not line.rules and not is_wrapped(line, self.lines[end - 1], following):
                break
            elif line.words:
                end = index + 1
        return end

    def _is_a_row(self, index: int, run: Sequence[Line]) -> bool:
        """Whether a line with no numbers in columns is a row all the same, as `2  unstable` is."""
        line, rows = self.lines[index], [line for line in run if line.words]
        if not line.words or line.is_comment or self.pairs[index] or CAPTION.match(line.text):
            return False
        columns = strips(rows)
        if not columns:
            return False
        found = len(strips([*rows, line]))
        if line.words[0].is_figure and len(line.words) == 1:  # such as a label between two rows
            return found == len(columns) or (
                found > 0 and line.words[0].right < columns[0].extent[0]
            )
        if found != len(columns):
            return False
        is_labelled = (
            not rows[-1].words[0].is_figure and rows[-1].words[0].left == line.words[0].left
        )
        is_inside = index + 1 < len(self.lines) and self.is_data[index + 1]
        return is_labelled and line.is_spaced() and is_inside and not self.lines[index - 1].rules

    def _end_of_pairs(self, start: int) -> int:
        """Two pairs or more make a table, which goes on over a blank line or a subheading."""
        end, count, asides = start, 0, 0
        for index in range(start, len(self.lines) if self.pairs[start] else start):
            if self.pairs[index]:
                end, count, asides = index + 1, count + len(self.pairs[index]), 0
            else:
                asides += bool(self.lines[index].words)
                if asides > 1 or index > end + 3 or self.is_data[index]:
                    break
        is_section = bool(self.tables) and any(self.is_data[end : end + 1])
        return end if count > 1 and not is_section else start

    def _add_pairs(self, start: int, end: int) -> None:
        self._end_pasted()
        rows = [
            row
            for line, pairs in zip(self.lines[start:end], self.pairs[start:end], strict=True)
            if not R_NAME.fullmatch(line.text)
            for row in pairs or _comments([line])
        ]
        comments = _comments(self.pending[self._carried :])
        if records := as_records(self.pairs[start:end]):
            self.tables.append(_Table(ALIGNED, Grid(records[:1], records[1:], comments)))
            self.pending, self._carried = [], 0
            return
        self.tables.append(_Table(PAIRS, Grid([], rows, comments)))
        # They may also be the settings of a table that follows closely.
        ahead = self.is_data[end : end + _NEAR]
        own = [line._replace(is_comment=True) for line in self.lines[start:end]]
        is_near = any(ahead) or len(ahead) < _NEAR
        self.pending = self.pending[self._carried :] + own if is_near else []
        self._carried = len(self.pending)

    def _add_run(self, run: list[Line]) -> None:
        if vector := as_vector(run):
            self._end_pasted()
            vector.comments, self.pending = _comments(self.pending), []
            self.tables.append(_Table(ALIGNED, vector))
            return
        block = read_block(self.pending, run)
        last = self.tables[-1] if self.tables else None
        if last and block and block.taken and _only_interrupts(block.grid, last.grid):
            words = [line for line in self.pending[-block.taken :] if line.words]
            if len(words) == 1 and not words[0].is_spaced():
                block = read_block([], run)
        if last and not (block and block.grid.header) and self._continues(last, run, block):
            self.pending = []
            return
        if block is None:
            self._add_pasted(run)
            return
        taken, grid = block
        # A lone line with numbers is a formula or a page's foot, unless a table is just above.
        is_apart = not last or sum(bool(line.words) for line in self.pending) > _MOST_ASIDES
        if not grid.header and len(grid.body) == 1 and is_apart:
            self.pending += run
            return
        above = self.pending[len(self.pending) - taken :]
        self.pending = self.pending[: len(self.pending) - taken]
        self._end_pasted()
        grid.comments, self.pending = _comments(self.pending), []
        grid.goes_on = any(line.number in self.wrapped for line in [*above, *run[:2]])
        if not (last and last.separator == ALIGNED and last.grid.join(grid)):
            self.tables.append(_Table(ALIGNED, grid, run, above))

    def _continues(self, last: _Table, run: list[Line], block: AlignedBlock | None) -> bool:
        """Add rows that have no header to the table before them, if they can be its rows."""
        asides = [line for line in self.pending if line.words]
        if any(CAPTION.match(line.text) for line in asides):
            return False
        if last.separator == PASTED:
            # A formula that looked like a row must not swallow an aligned table below it.
            is_other = asides and block and run[0].is_spaced() and len(block.grid.body) > 2
            if block and is_other and block.grid.width != len(last.grid.body[-1].fields):
                return False
            last.grid.body += _pasted([*self.pending, *run])
            return True
        if last.separator != ALIGNED or len(asides) > _MOST_ASIDES:
            return False
        context = last.run[-40:]
        both = read_block(last.above, [*last.run[:3], *context[3:], *run]) if last.run else None
        if both and both.grid.width == last.grid.width and both.grid.body[0].line < run[0].number:
            rows = [row for row in both.grid.body if row.line >= run[0].number]
        elif block and block.grid.width == last.grid.width:
            rows = block.grid.body
        elif all(len(line.words) in (0, last.grid.width) for line in run):
            rows = _pasted(run)
        else:
            return False
        # A line of words among the rows, such as `λ = 2`, is one field.
        sections = [line.as_comment()._replace(comment=line.is_comment) for line in asides]
        last.grid.body += sections + rows
        return True

    def _add_pasted(self, run: list[Line]) -> None:
        """Lines whose alignment was lost. Only their meaning can tell which are the header."""
        start = len(self.pending)
        while start > max(len(self.pending) - _MOST_PASTED_LEVELS, 0):
            line = self.pending[start - 1]
            if line.is_blank and any(other.words for other in self.pending[start:]):
                break
            start -= 1
        rows = _pasted([*self.pending[start:], *run])
        self.tables.append(_Table(PASTED, Grid([], rows, _comments(self.pending[:start]))))
        self.pending = []

    def _end_pasted(self) -> None:
        """The lines right under a pasted table stay with it, since they may be rows."""
        if self.tables and self.tables[-1].separator == PASTED:
            ends = (i for i, line in enumerate(self.pending) if line.is_blank or line.is_comment)
            end = next(ends, len(self.pending))
            rows = [line for line in self.pending[:end] if any(w.is_figure for w in line.words[:1])]
            self.tables[-1].grid.body += _pasted(rows)


def _only_interrupts(grid: Grid, before: Grid) -> bool:
    """Whether its header is too short to be one, as `Page 3` is, and its rows fit the last one."""
    is_headed = [any(row.at(at).text for row in grid.header) for at in range(1, grid.width)]
    return grid.width == before.width and not all(is_headed)


def _starts_again(first: Sequence[Line], later: Sequence[Line]) -> bool:
    """Whether both are numbers under an empty corner, over the same row: a wrapped matrix."""
    if len(later) < 2 or not all(line.words for line in (*first, *later)):
        return False
    name, again = first[1].words[0], later[1].words[0]
    have_no_corner = min(first[0].words[0].left, later[0].words[0].left) >= name.right
    return have_no_corner and (name.extent, name.field.text) == (again.extent, again.field.text)


def _pasted(lines: Sequence[Line]) -> list[Row]:
    return [
        line.as_comment() if line.is_comment else row_of([w.field for w in line.words], line.number)
        for line in lines
        if line.words
    ]


def _comments(lines: Sequence[Line]) -> list[Row]:
    return [line.as_comment() for line in lines if line.words]


def _ends_in_backslash(line: Line) -> bool:
    return len(line.words) > 1 and line.words[-1].field.text == "\\"
