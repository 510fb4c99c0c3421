"""From what users write, such as `pareto(0.4, 5)`, to a checked service law."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module

from exactq.core.errors import InputError, quoted, unknown_name
from exactq.core.formula import Call, Name, parse
from exactq.core.parameters import in_range
from exactq.core.reading import Scope, as_formula, value_of
from exactq.laws.service.abilities import Service
from exactq.laws.service.custom import Custom, ServiceLaw
from exactq.laws.service.family import Family

# The files of this folder that hold a law. Each lists the ways to write it as `FAMILIES`.
_FILES = (
    "deterministic",
    "gamma",
    "hyperexponential",
    "uniform",
    "power",
    "pareto",
    "ferreira",
    "lognormal",
    "known_moments",
)
LAWS: Mapping[str, Family] = {
    family.name: family
    for file in _FILES
    for family in import_module(f"{__package__}.{file}").FAMILIES
}
_MEMBERS = ("breakpoints", "moment", "excess", "transform")  # of a ServiceLaw


@dataclass(frozen=True, repr=False)
class NamedLaw:
    """A law by its name and arguments. They are checked by the queue that it is given to."""

    _name: str
    _arguments: tuple[object, ...]

    def __repr__(self) -> str:
        return f"{self._name}({', '.join(map(str, self._arguments))})"


def read_service(scope: Scope) -> Service:
    """The law that the parameter `service` gives."""
    given = scope.raw("service")
    if isinstance(given, ServiceLaw):
        return Custom(given)
    missing = [member for member in _MEMBERS if not hasattr(given, member)]
    if 0 < len(missing) < len(_MEMBERS):
        raise InputError(f"service: to be a ServiceLaw, it also needs {' and '.join(missing)}")
    try:
        if isinstance(given, NamedLaw):
            call: object = Call(given._name, tuple(map(as_formula, given._arguments)))
        else:
            call = parse(given) if isinstance(given, str) else given
    except InputError as error:
        raise InputError(f"service: {error}") from None
    if isinstance(call, Name) and call.name.lower() in LAWS:
        call = Call(call.name, ())
    if not isinstance(call, Call):
        raise InputError(
            f"service must be a law such as exponential(1), or a ServiceLaw, not {quoted(given)}"
        )
    family = family_called(call.function)
    try:
        return _built(family, call, scope)
    except InputError as error:
        raise InputError(f"service {family.name}: {error}") from None


def family_called(name: str) -> Family:
    if name.lower() not in LAWS:
        raise unknown_name("service law", name, LAWS)
    return LAWS[name.lower()]


def _built(family: Family, call: Call, scope: Scope) -> Service:
    family.check_count(len(call.arguments))
    values = [value_of(argument, scope.value) for argument in call.arguments]
    for (name, ends), value in zip(family.arguments.items(), values, strict=False):
        in_range(name, value, **ends)
    if not family.needs_arrival_rate:
        return family.build(*values)
    if not scope.knows("lambda"):
        raise InputError("it needs lambda, the arrival rate")
    return family.build(in_range("lambda", scope.value("lambda"), above=0), *values)
