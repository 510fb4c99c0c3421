"""A model's parameters: those that are given, and those that follow from them."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from flint import fmpq

from exactq.catalog.definitions import Model
from exactq.catalog.names import ALIASES, find_model, with_canonical_names
from exactq.catalog.quantities import one_server
from exactq.catalog.time_powers import TIME_POWERS, time_power
from exactq.core.errors import InputError, UndeterminedError, nearest, quoted, unknown_name
from exactq.core.exact import Real
from exactq.core.formula import Formula, Name, parse
from exactq.core.parameters import REQUIRED, Parameter, in_range
from exactq.core.reading import Scope, may_have_names, read_number, value_of
from exactq.laws.service.by_name import read_service

LOADS = ("rho", "a")
_RATES = ("lambda", "mu")
_BY_STATE = ("birth", "death", "join")
_LOOKS_VARIABLE = {
    "t": ((*_RATES, *LOADS, *_BY_STATE, "theta", "service", "P"), "rates do not vary in time"),
    "i": (_BY_STATE, "the state in a rate is called n"),
    "j": (_BY_STATE, "the state in a rate is called n"),
}


@lru_cache(maxsize=256)
def implied_names(model: Model) -> tuple[str, ...]:
    """The names that have a value in this model, though they are not among its parameters."""
    own = {parameter.name for parameter in model.parameters}
    symbols = model.name.partition("+")[0].split("/")
    holds = {
        "rho": model.saturating_rate is not None,
        "a": "lambda" in own and bool(own & {"mu", "service"}),
        "mu": "service" in own,
        "c": symbols[2:3] == ["1"],
        "K": symbols[2:4] == ["c", "c"],
    }
    return tuple(name for name in holds if holds[name] and name not in own)


@lru_cache(maxsize=256)
def _by_name(model: Model) -> Mapping[str, Parameter]:
    return {parameter.name: parameter for parameter in model.parameters}


class Inputs:
    """The user's parameters for one model. Each is read when it is first needed."""

    def __init__(self, model: str, parameters: Mapping[str, object]) -> None:
        self.model, written_in = find_model(model)
        if not isinstance(parameters, (dict, Mapping)):
            raise InputError(f"the parameters must be a dict, not {type(parameters).__name__}")
        self.given = given = with_canonical_names(parameters)
        for name, text in written_in.items():
            if name in given and Scope(given, ALIASES).value(name) != read_number(text):
                raise InputError(f"{model} sets {name} = {text}, not {quoted(given[name])}")
            given[name] = text
        self.scope = Scope(given, ALIASES)
        self._own = _by_name(self.model)
        self.values: dict[str, Any] = {}  # of the parameters that were read, defaults included
        self.lacks_unit = False  # whether mu was left out, and so is taken as 1
        self._powers: dict[str, fmpq | None] = {"lambda": fmpq(-1), "mu": fmpq(-1)}

    def read(self, parameters: Sequence[Parameter], owner: str) -> list[Any]:
        """The values, in order. `owner` is what needs them, for a message."""
        given, values = self.given, self.values
        load = None
        for parameter in parameters:
            if parameter.name not in given and parameter.default is REQUIRED:
                load = self._load() if parameter.name in _RATES else None
                if load is None:
                    raise self._missing(parameter, [p.name for p in parameters], owner)
        if load is not None:
            self._define_rates(load, owner)
        read = []
        for parameter in parameters:
            has_value = parameter.name in given or parameter.default is REQUIRED
            value = parameter.read(self.scope) if has_value else parameter.default
            values[parameter.name] = value
            read.append(value)
        return read

    def read_given(self, owner: str) -> None:
        """Check what is given of the model, for a formula that needs no queue."""
        given = [p for p in self.model.parameters if p.name in self.given]
        is_whole = all(p in given for p in self.model.parameters if p.default is REQUIRED)
        self.read([p for p in given if p.numeric or is_whole], owner)
        self.scope.used.update(p.name for p in given)
        if not all(rate in self.given for rate in _RATES) and (load := self._load()):
            self.scope.value(load)  # it stands for a rate, and so is no slip either

    def read_written(self, parameter: Parameter, formula: Formula, owner: str) -> Any:
        """The value of an argument in brackets, which the other parameters do not see."""
        if parameter.numeric:
            value: object = value_of(formula, lambda name: self.number(name, owner))
        elif isinstance(formula, Name):
            value = formula.name
        else:
            raise InputError(f"{parameter.name} in the brackets of {owner} must be a word")
        return parameter.read(Scope({parameter.name: value}, {}))

    def number(self, name: str, owner: str) -> Real:
        """The value of a name in a formula of quantities."""
        name, own = ALIASES.get(name, name), self._own
        if name in own and own[name].numeric:
            self.read([own[name]], owner)
        if self.scope.knows(name):
            return self.scope.value(name)
        if name in implied_names(self.model):
            return self._implied(name, owner)
        default = self.values.get(name)
        return fmpq(default) if isinstance(default, int) else self.scope.value(name)

    def time_power(self, name: str) -> fmpq | None:
        """How a name's value changes with the unit of time, where mu is left out."""
        name = ALIASES.get(name, name)
        if name not in self._powers:
            self._powers[name] = None  # for a name that is defined in terms of itself
            given = self.given.get(name)
            formula = parse(str(given)) if may_have_names(given) else None
            self._powers[name] = time_power(formula, self.time_power) if formula else fmpq(0)
        return self._powers[name]

    def check_unit(self, name: str, value: object, power: fmpq | None, owner: str) -> None:
        """Where mu is left out, a time or a rate has a meaning only as 0 or a formula in mu."""
        if power is not None and isinstance(value, fmpq) and not value:
            return
        if name not in TIME_POWERS or power != TIME_POWERS[name]:
            kinds: dict[int | None, str] = {1: "is a time", -1: "is a rate"}
            why = kinds.get(TIME_POWERS.get(name), "depends on the unit of time")
            raise needs_mu(owner, f"{name} {why}")

    def check_fixed(self, names: Sequence[str], varied: str, owner: str) -> None:
        """Refuse a parameter that is written in terms of one that `owner` varies, as K=c+5 is."""
        for name in names:
            if self.scope.rests_on(name, varied):
                raise InputError(
                    f"{owner} finds {varied} while {name} stays fixed, "
                    f"so {name} cannot depend on {varied}"
                )

    def warn_of_frozen_rates(self) -> None:
        """A rate written in t, or in the i or j of a state, looks as if it varied, and does not."""
        texts = "".join([text for text in self.given.values() if type(text) is str])
        for argument, (names, remark) in _LOOKS_VARIABLE.items():
            if argument in texts and argument in self.values:
                for name in names:
                    if name in self.given and self.scope.rests_on(name, argument):
                        message = f"{name} uses {argument} as a constant, since {remark}"
                        warnings.warn(message, stacklevel=2)

    def unused(self) -> tuple[str, ...]:
        """The names that were given, and that nothing needed."""
        if len(self.scope.used) == len(self.given):
            return ()
        unused = [name for name in self.given if name not in self.scope.used]
        # A load that only repeats the rates is harmless; one that differs is probably a slip.
        return tuple(name for name in unused if not (name in LOADS and self._agrees(name)))

    def unwanted(self, name: str, owner: str) -> InputError:
        """The error for a name that nothing needed."""
        if name in LOADS and name in implied_names(self.model) and "lambda" in self.values:
            other = "lambda" if "lambda" in self.given else "rho"
            return InputError(
                f"{name} disagrees with {other}, and no formula uses it; give one of them"
            )
        names = _spellings(list(self.values))
        if nearest(name, names):
            return unknown_name("parameter", name, names, f" for {owner}")
        takes = ", ".join(self.values) or "none"
        return InputError(f"unknown parameter {quoted(name)} for {owner}; it takes {takes}")

    def _load(self) -> str | None:
        """The load that stands for a missing rate: rho if it can, and otherwise a."""
        loads = [name for name in LOADS if name in self.given and name in implied_names(self.model)]
        return loads[-1 if self._lacks_servers() else 0] if loads else None

    def _lacks_servers(self) -> bool:
        """Whether the model has a number of servers that is not given, as when it is sought."""
        servers = self._own.get("c")
        return servers is not None and servers.default is REQUIRED and "c" not in self.given

    def _full_rate(self, load: str, scope: Scope, owner: str) -> Real:
        """The arrival rate at which this load is 1."""
        if "service" in self._own and "service" not in self.given:
            raise self._missing(self._own["service"], list(self._own), owner)
        if load == "a":
            return one_server(scope) if "mu" in self._own else _mean_rate(scope)
        if self._lacks_servers():
            raise InputError(f"rho is the load on each of c servers, so {owner} needs lambda or a")
        assert self.model.saturating_rate is not None
        return self.model.saturating_rate(scope)

    def _define_rates(self, load: str, owner: str) -> None:
        """Give lambda and mu the values that follow from the load."""
        scope, own = self.scope, self._own
        if "mu" in own and not scope.knows("mu"):
            if "lambda" not in self.given:
                self.lacks_unit = True
                scope.define("mu", fmpq(1))
            elif not self._define_mu(load, owner):
                raise self._missing(own["mu"], list(own), owner)
        if not scope.knows("lambda"):
            # An `a` on which the service depends is the user's own, as in uniform(a, b).
            if load == "a" and self._service_uses_a(owner):
                raise self._missing(own["lambda"], list(own), owner)
            size = in_range(load, scope.value(load), at_least=0)
            scope.define("lambda", size * self._full_rate(load, scope, owner))

    def _service_uses_a(self, owner: str) -> bool:
        probe = Scope({"mu": 1, **self.given} if self.lacks_unit else self.given, ALIASES)
        self._full_rate("a", probe, owner)
        return "a" in probe.used

    def _define_mu(self, load: str, owner: str) -> bool:
        """Whether lambda and the load determine mu."""
        scope = self.scope
        # With rho=lambda/mu, or lambda=rho*mu, every mu would fit.
        stated = ("lambda", load, "c") if load == "rho" else ("lambda", load)
        if any(scope.rests_on(name, "mu") for name in stated) or scope.rests_on("lambda", load):
            return False
        arrival_rate, size = scope.value("lambda"), scope.value(load)
        if arrival_rate <= 0 or size <= 0:
            return False
        scope.define("mu", fmpq(1))  # the arrival rate at a given load is proportional to mu
        scope.define("mu", arrival_rate / (size * self._full_rate(load, scope, owner)))
        return True

    def _implied(self, name: str, owner: str) -> Real:
        if name == "c":
            return fmpq(1)
        if name == "K":
            return self.number("c", owner)
        needs = {"rho": ("lambda", "c"), "a": ("lambda",), "mu": ()}[name]
        self.read([p for p in self.model.parameters if p.name in (*needs, "mu", "service")], owner)
        if name == "mu":
            return _mean_rate(self.scope)
        return self.scope.value("lambda") / self._full_rate(name, self.scope, owner)

    def _agrees(self, load: str) -> bool:
        if load not in implied_names(self.model) or "lambda" not in self.values:
            return False
        try:
            rate = self.scope.value(load) * self._full_rate(load, self.scope, "")
        except InputError:
            return False
        return bool(rate == self.values["lambda"])

    def _missing(self, parameter: Parameter, wanted: Sequence[str], owner: str) -> InputError:
        """The error for a missing parameter, which a misspelt one often explains."""
        for name in self.given:
            if name not in wanted and nearest(name, _spellings([parameter.name])):
                return unknown_name("parameter", name, _spellings([parameter.name]))
        return InputError(f"{owner} needs {parameter.name}, {parameter.summary}")


def needs_mu(owner: str, reason: str) -> InputError:
    return UndeterminedError(f"{owner} needs mu, the service rate of one server, since {reason}")


def _mean_rate(scope: Scope) -> Real:
    mean = read_service(scope).finite_mean("a load")
    if mean == 0:
        raise InputError("a load needs a mean service time above 0")
    return 1 / mean


def _spellings(names: list[str]) -> list[str]:
    return [alias for alias, name in ALIASES.items() if name in names and alias != "lam"] + names
