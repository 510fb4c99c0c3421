"""Finding models, quantities, methods and parameters by the names that users write."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache

from exactq.catalog import general, markovian
from exactq.catalog.definitions import Model, Quantity
from exactq.core.errors import InputError, quoted, unknown_name
from exactq.core.formula import spelled_out

MODELS: Mapping[str, Model] = {model.name: model for model in markovian.MODELS + general.MODELS}
METHODS: Mapping[str, str] = {
    "auto": "the cheapest method that can meet the request",
    "formula": "a closed form or a finite recursion, exact where the result is rational",
    "root": "a bracket around the root, with the sign at each end proved",
    **markovian.METHODS,
    **general.METHODS,
}
QUANTITY_NAMES = tuple({q.name: None for model in MODELS.values() for q in model.quantities})
ALIASES: Mapping[str, str] = {
    "lam": "lambda",
    "arrival_rate": "lambda",
    "service_rate": "mu",
    "servers": "c",
    "capacity": "K",
}

_FOLDED = {name.casefold(): model for name, model in MODELS.items()}
# Kendall symbols with numbers written in: each group is the value of a parameter.
_WRITTEN_IN = (
    (r"m/m/1/(?P<K>\d+)", "M/M/1/K"),
    (r"m/m/(?P<c>\d+)", "M/M/c"),
    (r"m/m/(?P<c>\d+)/(?:(?P=c)|c)", "M/M/c/c"),
    (r"m/m/(?:c|(?P<c>\d+))/(?:k|(?P<K>\d+))", "M/M/c/K"),
    (r"m/m/(?P<c>\d+)\+m", "M/M/c+M"),
    (r"m/m/(?:c|(?P<c>\d+))/(?:k|(?P<K>\d+))\+m", "M/M/c/K+M"),
    (r"m/e_?(?P<k>\d+)/1", "M/Ek/1"),
    (r"e_?(?P<k>\d+)/m/1", "Ek/M/1"),
)


@lru_cache(maxsize=256)
def find_model(name: str) -> tuple[Model, Mapping[str, str]]:
    """The model, and the parameters written into its name, as in `M/M/3/10`."""
    folded = "".join(name.split()).casefold().replace("∞", "inf").replace("|", "/")
    folded = folded.replace("–", "-").replace("infinity", "inf").replace("/oo", "/inf")
    if folded in _FOLDED:
        return _FOLDED[folded], {}
    for pattern, family in _WRITTEN_IN:
        if match := re.fullmatch(pattern, folded):
            return MODELS[family], {key: text for key, text in match.groupdict().items() if text}
    raise unknown_name("model", name, MODELS)


@lru_cache(maxsize=1024)
def find_quantity(model: Model, name: str) -> Quantity:
    for quantity in model.quantities:
        if quantity.name == name:
            return quantity
    if name in QUANTITY_NAMES:
        others = [m.name for m in MODELS.values() if any(q.name == name for q in m.quantities)]
        raise InputError(f"{model.name} has no quantity {name}; these do: {', '.join(others)}")
    names = (quantity.name for quantity in model.quantities)
    raise unknown_name("quantity", name, names, f" for {model.name}")


@lru_cache(maxsize=1024)
def canonical(name: str) -> str:
    """The usual spelling of a parameter's name: `lambda` for `λ` or `arrival_rate`."""
    name = spelled_out(name.strip())
    return ALIASES.get(name, name)


def with_canonical_names(parameters: Mapping[str, object]) -> dict[str, object]:
    named: dict[str, object] = {}
    for name, value in parameters.items():
        if not isinstance(name, str):
            raise InputError(f"the name of a parameter must be text, not {quoted(name)}")
        usual = canonical(name)
        if usual in named:
            raise InputError(f"{usual} is given twice, once as {name}")
        named[usual] = value
    return named
