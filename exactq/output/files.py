"""Output files, which are replaced only when complete."""

from __future__ import annotations

import errno
import io
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TextIO, TypeAlias

from exactq.core.errors import InputError, quoted, unknown_name

FilePath: TypeAlias = str | os.PathLike[str]

NAME_KEPT = 50  # of a file's name in that of a file beside it, which must fit in 255 bytes
_LONGEST_PATH = 200  # in a message
_FORMAT_OF_ENDING = {
    ".txt": "text",
    ".json": "json",
    ".csv": "csv",
    ".md": "markdown",
    ".markdown": "markdown",
    ".tex": "latex",
    ".html": "html",
    ".htm": "html",
    ".xlsx": "xlsx",
    ".png": "png",
    ".svg": "svg",
    ".pdf": "pdf",
}


def format_of(path: Path | None, named: str | None, formats: Sequence[str]) -> str:
    """The format that is named, or else the one that the path ends in, or else the first."""
    if named is not None:
        if named not in formats:
            raise unknown_name("format", str(named), formats)
        return named
    implied = _FORMAT_OF_ENDING.get(path.suffix.lower() if path else "", formats[0])
    if implied not in formats:
        raise InputError(f"cannot write {quoted(path)} as {implied}; use {', '.join(formats)}")
    return implied


@contextmanager
def replacing(path: FilePath) -> Iterator[TextIO]:
    """A UTF-8 stream that becomes the file at `path` if the block succeeds, and else vanishes."""
    with replacing_bytes(path) as raw:
        stream = io.TextIOWrapper(raw, encoding="utf-8", errors="backslashreplace", newline="")
        yield stream
        stream.detach()


@contextmanager
def replacing_bytes(path: FilePath) -> Iterator[BinaryIO]:
    """As `replacing`, for bytes. A link is followed, and an old file's permissions are kept."""
    if is_stream(path):
        with writing_to(path), open(path, "ab") as device:
            yield device
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:NAME_KEPT]}.{os.urandom(4).hex()}.tmp")
    check_replaceable(path)
    with writing_to(path):
        stream = open(draft, "xb")  # noqa: SIM115 (closed below, before it is renamed)
    try:
        yield stream
        with writing_to(path):
            stream.flush()
            os.fsync(stream.fileno())
            stream.close()
            with suppress(FileNotFoundError):
                shutil.copymode(target, draft)
            draft.replace(target)
    finally:
        with suppress(OSError):
            stream.close()
        draft.unlink(missing_ok=True)


def quoted_path(path: FilePath) -> str:
    return quoted(os.fspath(path), _LONGEST_PATH)


def is_stream(path: FilePath) -> bool:
    """Whether the path is a pipe or a device, which is written to and never replaced."""
    if os.fspath(path).startswith(("/dev/std", "/dev/fd/")):
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


@contextmanager
def writing_to(path: FilePath) -> Iterator[None]:
    """Turn the system's refusal into an error that names the user's file."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        reason = "its folder does not exist" if error.errno == errno.ENOENT else error.strerror
        raise InputError(f"cannot write {quoted_path(path)}: {reason}") from None


def check_replaceable(path: FilePath) -> None:
    """Refuse a path that `replacing` would refuse, before any work is done for it."""
    with writing_to(path):
        if os.path.isdir(path) or os.fspath(path)[-1:] in ("", "/", os.sep):
            raise OSError(errno.EISDIR, "it is a folder")
        if os.path.exists(path) and not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, "it is read-only")
        os.stat(os.path.dirname(os.path.realpath(path)))
