"""One identity of the catalogue."""

from typing import NamedTuple


class Identity(NamedTuple):
    """`note` says what the statement means, and where it is less general than its source."""

    name: str
    statement: str
    assumptions: tuple[str, ...]
    source: str
    note: str
