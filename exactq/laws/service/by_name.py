"""From what users write, such as `pareto(0.4, 5)`, to a checked service law."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from flint import fmpq

from exactq.core.errors import InputError, quoted, unknown_name
from exactq.core.exact import Real
from exactq.core.formula import Call, Name, parse
from exactq.core.parameters import in_range, shown, whole
from exactq.core.reading import Scope, as_formula, value_of
from exactq.laws.service.abilities import Service
from exactq.laws.service.bounded import Deterministic, Power, Uniform
from exactq.laws.service.custom import Custom, ServiceLaw
from exactq.laws.service.ferreira import Ferreira, largest_beta
from exactq.laws.service.gamma import Gamma, Hyperexponential
from exactq.laws.service.pareto import Pareto

MAX_PHASES = 100
_MEMBERS = ("breakpoints", "moment", "excess", "transform")  # of a ServiceLaw


@dataclass(frozen=True, repr=False)
class NamedLaw:
    """A law by its name and arguments. They are checked by the queue that it is given to."""

    _name: str
    _arguments: tuple[object, ...]

    def __repr__(self) -> str:
        return f"{self._name}({', '.join(map(str, self._arguments))})"


def _positive(name: str, value: Real) -> Real:
    return in_range(name, value, above=0)


def _erlang(k: Real, rate: Real) -> Service:
    return Gamma(fmpq(whole("k", k, at_least=1)), _positive("rate", rate))


def _uniform(a: Real, b: Real) -> Service:
    return Uniform(in_range("a", a, at_least=0), in_range("b", b, above=a))


def _hyperexponential(*numbers: Real) -> Service:
    if len(numbers) % 2 or len(numbers) > 2 * MAX_PHASES:
        raise InputError(f"it takes up to {MAX_PHASES} pairs (p1, rate1, p2, rate2, …)")
    shares: dict[Real, Real] = {}
    total: Real = fmpq(0)
    for index, (share, rate) in enumerate(zip(numbers[::2], numbers[1::2], strict=True), 1):
        total = total + in_range(f"p{index}", share, at_least=0, at_most=1)
        _positive(f"rate{index}", rate)
        if share > 0:
            shares[rate] = shares.get(rate, fmpq(0)) + share
    if total != 1:
        raise InputError(f"the weights p1, p2, … must sum to 1, not {shown(total)}")
    if len(shares) == 1:
        return Gamma(fmpq(1), *shares)
    return Hyperexponential([(share, rate) for rate, share in shares.items()])


def _ferreira(arrival_rate: Real, rho: Real, beta: Real) -> Service:
    _positive("lambda", arrival_rate)
    _positive("rho", rho)
    if beta < -arrival_rate or (beta > 0 and beta > largest_beta(arrival_rate, rho)):
        raise InputError(
            f"beta must be at least -lambda and at most lambda/(exp(rho) - 1), not {shown(beta)}"
        )
    # At the lower end, (1.2) puts all its mass at 0.
    return Ferreira(arrival_rate, rho, beta) if beta > -arrival_rate else Deterministic(fmpq(0))


# Each law with the names of its arguments; None is any number of them.
LAWS: Mapping[str, tuple[Sequence[str] | None, Callable[..., Service]]] = {
    "exponential": (["rate"], lambda rate: _erlang(fmpq(1), rate)),
    "deterministic": (["time"], lambda time: Deterministic(_positive("time", time))),
    "erlang": (["k", "rate"], _erlang),
    "gamma": (["shape", "rate"], lambda a, b: Gamma(_positive("shape", a), _positive("rate", b))),
    "hyperexponential": (None, _hyperexponential),
    "uniform": (["a", "b"], _uniform),
    "power": (["c"], lambda c: Power(_positive("c", c))),
    "pareto": (
        ["scale", "shape"],
        lambda k, theta: Pareto(_positive("scale", k), _positive("shape", theta)),
    ),
    "ferreira": (["rho", "beta"], _ferreira),
}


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
    return _named_law(call, scope)


def _named_law(call: Call, scope: Scope) -> Service:
    name = call.function.lower()
    if name not in LAWS:
        raise unknown_name("service law", call.function, LAWS)
    wanted, build = LAWS[name]
    if wanted is not None and len(call.arguments) != len(wanted):
        raise InputError(f"service: write {name}({', '.join(wanted)})")
    try:
        values = [value_of(argument, scope.value) for argument in call.arguments]
        if name == "ferreira":  # the one law that depends on its queue
            if not scope.knows("lambda"):
                raise InputError("it needs lambda, the arrival rate")
            values.insert(0, scope.value("lambda"))
        return build(*values)
    except InputError as error:
        raise InputError(f"service {name}: {error}") from None
