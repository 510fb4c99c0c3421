"""Computing a grid into a stream, or into a file that appears only when it is complete."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from typing import TextIO

from exactq.core.errors import InputError
from exactq.core.version import VERSION
from exactq.grids.batches import Block
from exactq.grids.formats import FORMATS, Format
from exactq.grids.journal import Journal
from exactq.grids.points import Grid
from exactq.grids.request import STATUSES
from exactq.grids.scheduling import blocks
from exactq.grids.workers import Workers
from exactq.output.files import FilePath, is_stream, replacing


@dataclass
class Tally:
    """What a run has found so far. `advance` is told of every step, for a progress bar."""

    advance: Callable[[int], None] = lambda points: None
    points: int = 0
    resumed: int = 0  # points that an earlier run finished
    refused: bool = False
    counts: dict[str, int] = field(default_factory=lambda: dict.fromkeys(STATUSES, 0))
    reasons: dict[str, str] = field(default_factory=dict)

    def add(self, block: Block) -> Block:
        self.points += block.points
        self.refused = block.refusal is not None
        for status, count in block.counts.items():
            self.counts[status] += count
        self.reasons = block.reasons | self.reasons
        self.advance(block.points)
        return block


def write(grid: Grid, to: FilePath | TextIO, format: str, workers: Workers, tally: Tally) -> None:
    """Write the grid. A file goes on from where an earlier run of the same request stopped."""
    form = FORMATS[format](grid)
    if not isinstance(to, str | os.PathLike):
        with closing(blocks(grid, form.row, workers)) as computed:
            for text in _document(form, map(tally.add, computed)):
                to.write(text)
                to.flush()
    elif is_stream(to):
        with replacing(to) as stream:
            write(grid, stream, format, workers, tally)
    else:
        _write_file(grid, to, form, workers, tally)


def _document(form: Format, rows: Iterable[Block]) -> Iterator[str]:
    """The head comes with the first row, so that bad input at that point prints nothing."""
    started = False
    for block in rows:
        if block.points:
            yield block.text if started else form.head() + block.text.removeprefix(form.lead_in)
            started = True
    yield form.tail


def _write_file(grid: Grid, path: FilePath, form: Format, workers: Workers, tally: Tally) -> None:
    journal = Journal(path, _identity(grid, form))
    keep = True
    try:
        for block in journal.blocks():
            tally.resumed += tally.add(block).points
        with closing(blocks(grid, form.row, workers, tally.points)) as computed:
            for block in computed:
                journal.append(block)
                tally.add(block)
        with replacing(path) as stream:
            copied = Tally()
            stream.writelines(_document(form, map(copied.add, journal.blocks())))
            if copied.points != len(grid):
                tally.points = copied.points
                raise InputError(f"{journal.path} was changed during the run")
        keep = False
    except BaseException as stop:
        # A run that met bad input would only meet it again.
        keep = not tally.refused and not journal.is_empty()
        if keep:
            stop.add_note(
                f"the finished points ({tally.points:,} of {len(grid):,}) are in {journal.path}; "
                "run it again to finish"
            )
        raise
    finally:
        journal.close(keep=keep)


def _identity(grid: Grid, form: Format) -> str:
    """All that the rows depend on."""
    request = grid.request
    subject = (request.model, request.quantities, request.parameters, grid.axes)
    return repr((VERSION, type(form).__name__, subject, tuple(request.options)))
