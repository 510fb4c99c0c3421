"""`derive`: from the names that `evaluate` takes to a formula."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import groupby

from exactq.catalog.evaluation import seconds
from exactq.catalog.names import ALIASES, QUANTITY_NAMES, find_model, with_canonical_names
from exactq.core import limits
from exactq.core.arithmetic import isolated
from exactq.core.errors import InputError, nearest, quoted, unknown_name
from exactq.core.reading import read_number
from exactq.symbolic.derive.derivation import Derivation
from exactq.symbolic.derive.models import DERIVABLE
from exactq.symbolic.derive.work import Work

__all__ = ["Derivation", "derive"]

DEFAULT_SECONDS = 30


@isolated
@limits.contained
def derive(
    model: str,
    quantity: str,
    parameters: Mapping[str, object] | None = None,
    *,
    time_limit: float | None = DEFAULT_SECONDS,
) -> Derivation:
    """The formula for a quantity of a model, with the steps that lead to it.

    A parameter that is not given stays a symbol. A value may be a number or a formula in other
    names, such as `rho*mu`. `time_limit` is in seconds.
    """
    for kind, name in (("model", model), ("quantity", quantity)):
        if not isinstance(name, str):
            raise InputError(f"the {kind} must be given by its name, not as {quoted(name)}")
    if not isinstance(parameters, Mapping | None):
        raise InputError(f"the parameters must be a dict, not {type(parameters).__name__}")
    family, written_in = find_model(model)
    _check_derivable(family.name, quantity)
    given = with_canonical_names(parameters or {})
    work = Work({**given, **written_in}, ALIASES)
    with limits.time_limit(None if time_limit is None else seconds(time_limit)):
        for name, text in written_in.items():
            if name in given and read_number(given[name], name) != read_number(text):
                raise InputError(f"{model} sets {name} = {text}, not {quoted(given[name])}")
        result = DERIVABLE[family.name][quantity](work, family.name)
    for name in work.given:
        if name not in work.asked:
            where = f" for {quantity} of {family.name}"
            raise unknown_name("parameter", name, dict.fromkeys(work.asked), where)
    return work.finished(model.strip() if written_in else family.name, quantity, result)


def _check_derivable(model: str, quantity: str) -> None:
    if model not in DERIVABLE:
        raise InputError(f"nothing is derived for {model}; choose from {', '.join(DERIVABLE)}")
    if quantity not in DERIVABLE[model]:
        meant = None if quantity in QUANTITY_NAMES else nearest(quantity, DERIVABLE[model])
        hint = f"did you mean {meant!r}? " if meant else ""
        raise InputError(
            f"cannot derive {quoted(quantity)} for {model}; {hint}these can be derived: "
            + "; ".join(grouped(DERIVABLE[model]))
        )


def grouped(quantities: Iterable[str]) -> list[str]:
    """One text for each group, such as `busy_period.lst, .mean`."""
    parts = sorted((name.partition(".") for name in quantities), key=lambda part: part[0])
    return [
        group + ", ".join(f".{name}" for _, _, name in members)
        for group, members in groupby(parts, key=lambda part: part[0])
    ]
