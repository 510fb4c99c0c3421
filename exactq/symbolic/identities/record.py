"""One identity of the catalogue."""

from typing import NamedTuple


class Identity(NamedTuple):
    """`note` says what the statement means, and where it is less general than its source."""

    name: str
    statement: str
    source: str
    note: str
    assumptions: tuple[str, ...] = ()


def cited(paper: str, *identities: Identity) -> tuple[Identity, ...]:
    """The identities, each of whose sources is a place in this paper."""
    return tuple(each._replace(source=f"{paper}, {each.source}") for each in identities)
