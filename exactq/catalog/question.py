"""One quantity of one model at exact parameters: read, checked, and ready to be enclosed."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from exactq.catalog.definitions import Model, Quantity
from exactq.catalog.names import ALIASES, METHODS, find_model, find_quantity, with_canonical_names
from exactq.core.accuracy import Accuracy
from exactq.core.arithmetic import isolated
from exactq.core.enclosure import Enclosure
from exactq.core.errors import InputError, nearest, quoted, unknown_name
from exactq.core.method import Plan, SharedWork
from exactq.core.parameters import REQUIRED, Parameter, in_range
from exactq.core.precision import enclose
from exactq.core.reading import Scope, read_number


class Question(NamedTuple):
    model: Model
    quantity: Quantity
    values: Mapping[str, Any]  # every parameter and argument, defaults included
    unused: tuple[str, ...]  # names that were given, and that nothing needed
    plan: Plan

    def methods(self) -> list[str]:
        """The names of the methods that apply."""
        return list({method.name: None for method in self.plan})

    @isolated
    def answer(
        self, accuracy: Accuracy, method: str = "auto", shared: SharedWork | None = None
    ) -> Enclosure:
        """The enclosure. `shared` is the same for all the points of one curve."""
        if method == "auto":
            plan = [each for each in self.plan if not each.by_name_only]
        else:
            if method not in METHODS:
                raise unknown_name("method", str(method), METHODS)
            plan = [each for each in self.plan if each.name == method or each.stands_in]
            if not plan:
                raise InputError(
                    f"method {method!r} does not apply to this {self.quantity.name} of "
                    f"{self.model.name}; use {' or '.join(self.methods())}"
                )
        return enclose(plan, accuracy, self.quantity.bounds, shared)


@isolated
def ask(
    model: str, quantity: str, parameters: Mapping[str, object], *, strict: bool = True
) -> Question:
    """Read a request. Unless `strict`, names that nothing needs are allowed, as in a table."""
    if not (isinstance(model, str) and isinstance(quantity, str)):
        kind, name = ("quantity", quantity) if isinstance(model, str) else ("model", model)
        raise InputError(f"the {kind} must be given by its name, not as {quoted(name)}")
    family, scope = _scope(model, parameters)
    asked = find_quantity(family, quantity)
    own = () if asked.standalone else family.parameters
    values = _read(family, own + asked.arguments, scope, quantity)
    unused = _unused(family, scope)
    if strict and unused:
        raise _unwanted(unused[0], values, f"{quantity} of {family.name}")
    queue = [] if asked.standalone else [family.build(*[values[p.name] for p in own])]
    plan = asked.plan(*queue, *[values[argument.name] for argument in asked.arguments])
    return Question(family, asked, values, unused, plan)


@isolated
def read_model(
    model: str, parameters: Mapping[str, object]
) -> tuple[Model, Mapping[str, Any], object]:
    """Check a model's parameters alone. Returns the model, their values and the queue."""
    family, scope = _scope(model, parameters)
    values = _read(family, family.parameters, scope, family.name)
    return family, values, family.build(*values.values())


def _scope(model: str, parameters: Mapping[str, object]) -> tuple[Model, Scope]:
    family, written_in = find_model(model)
    if not isinstance(parameters, (dict, Mapping)):
        raise InputError(f"the parameters must be a dict, not {type(parameters).__name__}")
    given = with_canonical_names(parameters)
    for name, text in written_in.items():
        if name in given and Scope(given, ALIASES).value(name) != read_number(text):
            raise InputError(f"{model} sets {name} = {text}, not {quoted(given[name])}")
        given[name] = text
    return family, Scope(given, ALIASES)


def _read(
    model: Model, parameters: tuple[Parameter, ...], scope: Scope, owner: str
) -> dict[str, Any]:
    given = scope.given
    by_load = (
        "rho" in given and "lambda" not in given and any(p.name == "lambda" for p in parameters)
    )
    implied = "lambda" if by_load and model.saturating_rate else None
    for parameter in parameters:
        name = parameter.name
        if name not in given and parameter.default is REQUIRED and name != implied:
            raise _missing(parameter, [each.name for each in parameters], scope, owner)
    if by_load and model.saturating_rate:
        load = in_range("rho", scope.value("rho"), at_least=0)
        scope.define("lambda", load * model.saturating_rate(scope))
    return {
        p.name: p.read(scope) if p.name in given or p.name == implied else p.default
        for p in parameters
    }


def _unused(model: Model, scope: Scope) -> tuple[str, ...]:
    if len(scope.used) == len(scope.given):
        return ()
    unused = [name for name in scope.given if name not in scope.used]
    # A rho that only repeats the rates is harmless; one that differs is probably a slip.
    if "rho" in unused and model.saturating_rate and "lambda" in scope.used:
        try:
            if scope.value("rho") * model.saturating_rate(scope) == scope.value("lambda"):
                unused.remove("rho")
        except InputError:
            pass
    return tuple(unused)


def _missing(parameter: Parameter, wanted: list[str], scope: Scope, owner: str) -> InputError:
    """The error for a missing parameter, which a misspelt one often explains."""
    for name in scope.given:
        if name not in wanted and nearest(name, _spellings([parameter.name])):
            return unknown_name("parameter", name, _spellings([parameter.name]))
    return InputError(f"{owner} needs {parameter.name}, {parameter.summary}")


def _unwanted(name: str, values: Mapping[str, object], owner: str) -> InputError:
    if name == "rho" and "lambda" in values:
        return InputError("rho disagrees with lambda, and no formula uses it; give one of them")
    if nearest(name, _spellings(list(values))):
        return unknown_name("parameter", name, _spellings(list(values)), f" for {owner}")
    return InputError(f"unknown parameter {quoted(name)} for {owner}; it takes {', '.join(values)}")


def _spellings(names: list[str]) -> list[str]:
    return [alias for alias, name in ALIASES.items() if name in names and alias != "lam"] + names
