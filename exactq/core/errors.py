"""The errors that exactq raises."""

from __future__ import annotations

from collections.abc import Iterable
from textwrap import shorten
from typing import TYPE_CHECKING

from exactq.core.misspellings import nearest as nearest

if TYPE_CHECKING:
    from exactq.core.enclosure import Enclosure

_LONGEST_LIST = 130  # characters


class ExactqError(Exception):
    """The base of every error that exactq raises on purpose."""


class InputError(ExactqError, ValueError):
    """The input is malformed, out of range, or past a limit."""


class UndeterminedError(InputError):
    """The parameters are sound, but say too little of the queue to determine this quantity."""


class UndefinedError(ExactqError):
    """The quantity does not exist for these parameters."""


class UnstableError(UndefinedError):
    """There is no stationary law, because the queue grows without bound."""


class PrecisionError(ExactqError):
    """The accuracy was not reached within the limits.

    `enclosure` is the narrowest interval that was proved, or None if the work never began.
    """

    def __init__(self, message: str, enclosure: Enclosure | None = None) -> None:
        super().__init__(message)
        self.enclosure = enclosure


def quoted(text: object, width: int = 60) -> str:
    """The user's text, shortened and on one line, for a message."""
    shown = str(text)
    return repr(shown if len(shown) <= width else shown[: width - 1] + "…")


def unknown_name(
    kind: str, name: str, known: Iterable[str], where: str = "", *, listing: str | None = None
) -> InputError:
    """The error for an unknown name. `listing` says where to find the known ones, if many."""
    choices = list(dict.fromkeys(known))
    if meant := nearest(name, choices):
        hint = f"did you mean {meant!r}?"
    elif listing and len(", ".join(choices)) > _LONGEST_LIST:
        hint = listing
    else:
        hint = "choose from " + shorten(", ".join(choices), _LONGEST_LIST, placeholder=" …")
    return InputError(f"unknown {kind} {quoted(name)}{where}; {hint}")
