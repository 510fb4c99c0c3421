"""Office files are zip archives of XML. Each is measured before any of it is unpacked."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from xml.etree.ElementTree import Element, fromstring

from exactq.core.errors import InputError
from exactq.tables.sheet import MAX_FILE_BYTES, limit_fields

_MAX_PARTS = 10_000
_TAGS_OF_A_CELL = 4


@contextmanager
def readable(what: str) -> Iterator[None]:
    """Whatever a library raises at a damaged file becomes one message."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib, expat and the rest each have their own
        raise InputError(f"the file is not a readable {what} ({type(error).__name__})") from None


def _opened(data: bytes) -> zipfile.ZipFile:
    """zipfile never unpacks more than a part declares, so the declared sizes are a bound."""
    if data.count(b"PK\x01\x02") > _MAX_PARTS:
        raise InputError(f"the file is past the limit of {_MAX_PARTS:,} parts")
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
        raise InputError(f"the file unpacks past the limit of {MAX_FILE_BYTES >> 20} MB")
    return archive


def part_names(data: bytes) -> set[str]:
    with readable("xlsx, ODS or Word file"), _opened(data) as archive:
        return set(archive.namelist())


def parts(data: bytes, wanted: Callable[[str], bool]) -> Iterator[tuple[str, bytes]]:
    """The name and the content of each part whose name is wanted."""
    with _opened(data) as archive:
        for part in archive.infolist():
            if wanted(part.filename):
                with archive.open(part) as stream:
                    yield part.filename, stream.read(part.file_size)


def most_fields(xml: bytes) -> int:
    """How many fields a part may hold, once it is known to define no text of its own."""
    if b"<!ENTITY" in xml.replace(b"\0", b""):
        raise InputError("the file defines XML entities, which no office program does")
    return xml.count(b"<") // _TAGS_OF_A_CELL


def tree_of(data: bytes, name: str) -> Element:
    return parsed_xml(dict(parts(data, lambda each: each == name))[name])


def parsed_xml(xml: bytes) -> Element:
    limit_fields(most_fields(xml))
    return fromstring(xml)
