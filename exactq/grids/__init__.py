"""Grids of reference values: lists and ranges in, a table of certified values out."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import TextIO

from exactq.core.accuracy import Accuracy
from exactq.core.errors import InputError
from exactq.grids.formats import FORMATS
from exactq.grids.points import read_grid
from exactq.grids.request import Options
from exactq.grids.workers import choose_workers
from exactq.grids.writing import Tally, write
from exactq.output.files import FilePath, format_of

__all__ = ["write_grid"]

_BINARY = (io.RawIOBase, io.BufferedIOBase)


def write_grid(
    output: FilePath | TextIO,
    model: str,
    quantities: str | Sequence[str],
    parameters: Mapping[str, object],
    *,
    digits: int | None = None,
    eps: object = None,
    method: str = "auto",
    cross_check: bool = False,
    time_limit: float | None = None,
    format: str | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
) -> dict[str, int]:
    """Write the quantities at every combination of the parameters, as `exactq eval` does.

    A parameter is one value, a list, a range, an array, or text such as `"0:10:0.5"`. The last
    varies fastest. `output` is a text stream, or a path whose ending gives the default `format`.
    A file is replaced only when complete, and the same call goes on from where it was stopped.

    `jobs` is a number of processes. With an `executor`, it says how many workers that has.
    Returns how many values are `certified`, `undefined`, `undecided` and `conflicting`.
    """
    path = Path(output) if isinstance(output, str | os.PathLike) else None
    if path is None and (not hasattr(output, "write") or isinstance(output, _BINARY)):
        raise InputError(f"the output must be a path or a text stream, not {type(output).__name__}")
    chosen = format_of(path, format, list(FORMATS))
    options = Options(Accuracy.of(digits, eps), method, cross_check, time_limit)
    grid = read_grid(model, quantities, parameters, options)
    tally = Tally()
    write(grid, output, chosen, choose_workers(jobs, executor), tally)
    return tally.counts
