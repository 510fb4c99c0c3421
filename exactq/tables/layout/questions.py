"""From the names that hold for a cell, in the table's own spelling, to the catalogue's question."""

from __future__ import annotations

import re
from collections.abc import Mapping
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from exactq.catalog.definitions import Model, Quantity
from exactq.catalog.names import find_model, find_quantity
from exactq.core.errors import InputError, quoted
from exactq.core.parameters import REQUIRED
from exactq.tables.layout.headings import is_known, usual_name, usual_quantity

_NAME_IN_A_FORMULA = re.compile(r"(?<![\w.])[^\W\d]\w*+(?! ?\()")


class Request(NamedTuple):
    model: str
    quantity: str
    parameters: Mapping[str, object]
    spelling: Mapping[str, str]  # the catalogue's spelling of each of the table's names
    defaulted: tuple[str, ...] = ()  # the optional names whose field in the row is empty


def request_of(given: Mapping[str, object], blank: tuple[str, ...]) -> Request:
    """What to ask. `blank` are the names that a column would give, but not in this row."""
    for name in ("model", "quantity"):
        if name not in given:
            advice = f"give one, or put a line '# {name} = ...' above the header"
            raise InputError(f"the {name} is empty" if name in blank else f"no {name}; {advice}")
    names = tuple(name for name in given if name not in ("model", "quantity"))
    model, quantity = str(given["model"]), str(given["quantity"])
    quantity, spelling, defaulted = _resolved(model, quantity, names, blank)
    parameters = {spelling[name]: _respelt(given[name], spelling) for name in names}
    return Request(model, quantity, parameters, spelling, defaulted)


@lru_cache(maxsize=256)
def _resolved(
    model: str, quantity: str, names: tuple[str, ...], blank: tuple[str, ...]
) -> tuple[str, dict[str, str], tuple[str, ...]]:
    family, written_in = find_model(model)
    asked = _quantity(family, quantity, names + blank)
    wanted = asked.arguments + (() if asked.standalone else family.parameters)
    exact = {parameter.name for parameter in wanted}
    spelling = {name: name for name in names}
    defaulted = []
    for parameter in wanted:
        name, other_case = parameter.name, parameter.name.swapcase()
        if name in names or name in written_in:
            continue
        if other_case in names and other_case not in exact:
            spelling[other_case] = name
        elif parameter.default is not REQUIRED:
            _refuse_misspelling(name, names)
            defaulted += [name] * (name in blank)
        elif {name, other_case} & set(blank) and not (name == "lambda" and "rho" in names):
            raise InputError(f"{name} is empty in this row")
    return asked.name, spelling, tuple(defaulted)


def _refuse_misspelling(optional: str, names: tuple[str, ...]) -> None:
    """A misspelt `start` would otherwise leave its default in force."""
    for name in names:
        is_close = get_close_matches(name.casefold(), [optional], cutoff=0.8)
        if is_close and not is_known(name) and name != "state":
            raise InputError(f"unknown parameter {quoted(name)}; did you mean {optional!r}?")


def _quantity(model: Model, text: str, names: tuple[str, ...]) -> Quantity:
    """The quantity of this name, or the only one with this statistic that the names can answer."""
    name = usual_quantity(text) or text
    given = {each.casefold() for each in names}
    fitting = [
        quantity
        for quantity in model.quantities
        if quantity.name.partition(".")[2] == name
        and all(a.name in given or a.default is not REQUIRED for a in quantity.arguments)
    ]
    if len(fitting) > 1:
        choices = " or ".join(quantity.name for quantity in fitting)
        raise InputError(f"{quoted(text)} may be {choices}; write the quantity in full")
    return fitting[0] if fitting else find_quantity(model, name)


def _respelt(value: object, spelling: Mapping[str, str]) -> object:
    """A formula with each name as the table gives it, whatever its letter case."""
    if not isinstance(value, str):
        return value

    def respell(match: re.Match[str]) -> str:
        name = usual_name(match[0])
        if name in spelling or (len(name) == 1 and name in "nNeE"):
            return spelling.get(name, name)
        return next((new for old, new in spelling.items() if old.lower() == name.lower()), name)

    return _NAME_IN_A_FORMULA.sub(respell, value)
