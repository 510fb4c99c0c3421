"""What the commands share: exit statuses, options, NAME=VALUE words, output and progress."""

from __future__ import annotations

import argparse
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from exactq.catalog.names import canonical
from exactq.cli.terminal import reconfigured
from exactq.cli.terminal import say as say
from exactq.core.errors import InputError, quoted
from exactq.core.parameters import seconds
from exactq.output.files import format_of, replacing

DONE = 0
FINDING = 1
BAD_INPUT = 2
UNDECIDED = 3

_ASSIGNMENT = re.compile(r"\s*([^\W\d]\w*)\s*=(.*)", re.DOTALL)
_QUIET_SECONDS = 1.0  # work that ends sooner shows no progress bar
_REDRAW_SECONDS = 0.1


def add_output_options(parser: argparse.ArgumentParser, formats: Sequence[str]) -> None:
    """`--format` and `--output`, which `chosen_format` and `output` read. The first is default."""
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=formats,
        metavar="FORMAT",
        help=f"{', '.join(formats)}; by default the one that --output ends in, or {formats[0]}",
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write a file, which is replaced only when complete"
    )
    parser.set_defaults(formats=formats)


def add_worker_options(parser: argparse.ArgumentParser) -> None:
    """`--jobs`, an integer, and `--scheduler`, an address or None."""
    from exactq.grids.workers import job_count

    jobs = _checked(job_count)
    parser.add_argument("-j", "--jobs", type=jobs, default=1, metavar="N", help="use N processes")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="use the Dask cluster at ADDRESS")


def add_time_limit_option(parser: argparse.ArgumentParser, of: str = "each value") -> None:
    """`--time-limit`, which gives `arguments.time_limit`, in seconds or None."""
    parser.add_argument(
        "--time-limit",
        type=_checked(seconds),
        metavar="SECONDS",
        help=f"give up on {of} after this long, and report it as undecided",
    )


def _checked(read: Callable[[str], object]) -> Callable[[str], object]:
    """A reader whose message survives argparse, which would replace that of a ValueError."""

    def checked(text: str) -> object:
        try:
            return read(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return checked


def split_words(words: Iterable[str]) -> tuple[list[str], dict[str, str]]:
    """The plain words in order, and the NAME=VALUE words under their usual names."""
    plain: list[str] = []
    assigned: dict[str, str] = {}
    for word in words:
        match = _ASSIGNMENT.fullmatch(word)
        if word.startswith("=") or (match and not match[2].strip()):
            raise InputError(f"{quoted(word)} is incomplete; write NAME=VALUE with no spaces")
        if match is None:
            plain.append(word)
        elif (name := canonical(match[1])) in assigned:
            raise InputError(f"{name} is given twice")
        else:
            assigned[name] = match[2].strip()
    return plain, assigned


def writes_a_file(arguments: argparse.Namespace) -> bool:
    return arguments.output not in (None, "-")


def chosen_format(arguments: argparse.Namespace) -> str:
    """The format that `--format` names, or else the one that `--output` ends in."""
    path = Path(arguments.output) if writes_a_file(arguments) else None
    return format_of(path, arguments.format, arguments.formats)


@contextmanager
def output(arguments: argparse.Namespace) -> Iterator[TextIO]:
    """Where results go: standard output, or the `--output` file once the block has succeeded."""
    if writes_a_file(arguments):
        with replacing(arguments.output) as stream:
            yield stream
    elif chosen_format(arguments) == "text":
        yield sys.stdout
    else:
        # What a program will read is UTF-8, whatever the terminal is.
        with reconfigured(sys.stdout, encoding="utf-8"):
            yield sys.stdout


@contextmanager
def progress(
    description: str, total: int | None, *, wanted: bool = True
) -> Iterator[Callable[[int], None]]:
    """Yields `advance(steps)`. The bar appears on a terminal's standard error, for long work."""
    if not wanted or not sys.stderr.isatty():
        yield lambda steps: None
        return

    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    bar = Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,  # no thread, so that worker processes can be forked safely
        redirect_stdout=False,
    )
    task = bar.add_task(description, total=total)
    next_drawing = time.monotonic() + _QUIET_SECONDS

    def advance(steps: int) -> None:
        nonlocal next_drawing
        bar.advance(task, steps)
        if time.monotonic() >= next_drawing:
            bar.start()
            bar.refresh()
            next_drawing = time.monotonic() + _REDRAW_SECONDS

    try:
        yield advance
    finally:
        bar.live.stop()
