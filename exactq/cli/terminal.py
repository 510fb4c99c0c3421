"""The standard streams and signals, made safe for any terminal and any pipe."""

from __future__ import annotations

import codecs
import gc
import io
import os
import shutil
import signal
import sys
import threading
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from typing import Any, TextIO

from exactq.core.formula import spelled_out
from exactq.core.stopping import interruptible

_OBJECTS_BETWEEN_COLLECTIONS = 20_000
_PLAIN = {
    "–": "-", "—": "-", "−": "-", "×": "x", "·": "*", "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~",
    "±": "+/-", "∞": "inf", "→": "->", "√": "sqrt", "’": "'", "─": "-", "│": "|",
}  # fmt: skip


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    """Spell what the terminal cannot show: `lambda` for λ, and an escape as the last resort."""
    assert isinstance(error, UnicodeEncodeError)
    letters = unicodedata.normalize("NFKC", error.object[error.start : error.end])
    spelled = "".join(_PLAIN.get(letter) or spelled_out(letter) for letter in letters)
    return spelled.encode("ascii", "backslashreplace").decode(), error.end


codecs.register_error("exactq.in_ascii", _in_ascii)


@contextmanager
def prepared() -> Iterator[None]:
    """Inside this block any text can be printed, and Ctrl-C or SIGTERM is heard at once."""
    with ExitStack() as stack:
        # A long table is many small objects with no cycles, which the collector need not visit.
        stack.callback(gc.set_threshold, *gc.get_threshold())
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        for name in ("stdout", "stderr"):
            if getattr(sys, name) is None:  # it was closed before Python started
                setattr(sys, name, stack.enter_context(open(os.devnull, "w")))
                stack.callback(setattr, sys, name, None)
        for stream in (sys.stdout, sys.stderr):
            stack.enter_context(reconfigured(stream, errors="exactq.in_ascii"))
        if threading.current_thread() is threading.main_thread():
            before = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, before or signal.SIG_DFL)
        stack.enter_context(interruptible())
        stack.enter_context(warnings.catch_warnings())
        warnings.simplefilter("always", UserWarning)
        say_once = cache(say)
        warnings.showwarning = lambda message, *where, **more: say_once(f"warning: {message}")
        yield


def say(message: str) -> None:
    """One line on standard error."""
    print("exactq:", " ".join(message.splitlines()), file=sys.stderr)


@contextmanager
def reconfigured(stream: TextIO, **settings: Any) -> Iterator[None]:
    """Change a stream's encoding or error handler inside a block."""
    if not isinstance(stream, io.TextIOWrapper):
        yield
        return
    encoding, errors = stream.encoding, stream.errors
    stream.reconfigure(**{"errors": errors, **settings})
    try:
        yield
    finally:
        with suppress(OSError):  # a failed write is reported where the stream is flushed
            stream.reconfigure(encoding=encoding, errors=errors)


def width_and_colour() -> tuple[int, bool]:
    colour = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return shutil.get_terminal_size().columns, colour


def discard_output() -> None:
    """Point standard output at nothing, so that Python's last flush does not fail again."""
    with suppress(OSError), open(os.devnull, "w") as nothing:
        os.dup2(nothing.fileno(), sys.stdout.fileno())
