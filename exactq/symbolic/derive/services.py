"""Service laws as formulas."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import perm

import sympy

from exactq.core.errors import InputError, quoted, unknown_name
from exactq.core.formula import Call, Name, parse
from exactq.core.reading import Scope
from exactq.laws.service.by_name import LAWS, MAX_PHASES, read_service
from exactq.symbolic.derive import inert
from exactq.symbolic.derive.derivation import readable
from exactq.symbolic.derive.rational_functions import tidy
from exactq.symbolic.derive.size_limits import applied, exp, power, substituted
from exactq.symbolic.derive.unknown_law import UnknownLaw
from exactq.symbolic.derive.work import Work
from exactq.symbolic.sympy_text import Expression, to_text

Function = Callable[[Expression], Expression]
Piece = tuple[Expression, Expression, Function]
_MOST_PHASES_WRITTEN_OUT = 20


@dataclass(frozen=True)
class Service:
    moment: Callable[[int], Expression]
    transform: Function
    excess: list[Piece]  # t ↦ ∫ₜ^∞ (1 − G) on each range of t; it is 0 beyond the last
    tail_index: Expression = sympy.oo  # only the moments of lower orders are finite
    unknown: UnknownLaw | None = None

    def moments(self, order: int) -> list[Expression]:
        if self.unknown is not None:
            return self.unknown.moments(order)
        return [self.moment(n) for n in range(1, order + 1)]


def integral(work: Work, pieces: list[Piece], order: int, decay: Expression = 0) -> Expression:
    """∫ t^order·exp(−decay·t)·f(t) dt, in closed form on each piece that sums exponentials."""
    # Were t positive, sympy would seek the signs of polynomials in it, of any degree.
    t, total = work.fresh("t"), sympy.S.Zero
    for low, high, function in pieces:
        terms = [term * exp(-decay * t) for term in sympy.Add.make_args(function(t))]
        slopes = [tidy(term.diff(t) / term) for term in terms if not term.has(sympy.Integral)]
        if len(slopes) < len(terms) or any(slope.has(t) for slope in slopes):
            total += inert.Integral(t**order * exp(-decay * t) * function(t), (t, low, high))
            continue
        for term, slope in zip(terms, slopes, strict=True):
            primitive = term * _by_parts(t, order, slope)
            top = 0 if high is sympy.oo else substituted(primitive, {t: high})
            total += top - substituted(primitive, {t: low})
    return total


def _by_parts(t: Expression, order: int, slope: Expression) -> Expression:
    """The p for which p(t)·exp(slope·t) has the derivative t^order·exp(slope·t)."""
    if slope == 0:
        return t ** (order + 1) / (order + 1)
    terms = (perm(order, m) * t ** (order - m) / power(-slope, m) for m in range(order + 1))
    return sympy.Add(*terms) / slope


def deterministic(work: Work, time: Expression) -> Service:
    return Service(
        lambda n: power(time, n), lambda x: exp(-x * time), [(0, time, lambda t: time - t)]
    )


def gamma(work: Work, shape: Expression, rate: Expression) -> Service:
    def excess(t: Expression) -> Expression:
        if shape.is_Integer and shape <= _MOST_PHASES_WRITTEN_OUT:
            terms = ((shape - m) * power(rate * t, m) / sympy.factorial(m) for m in range(shape))
            return sympy.Add(*terms) * exp(-rate * t) / rate
        v = work.fresh("v", positive=True)
        density = power(rate, shape) * v ** (shape - 1) * exp(-rate * v)
        density /= applied(sympy.gamma, shape)
        return inert.Integral((v - t) * density, (v, t, sympy.oo))

    return Service(
        lambda n: sympy.Mul(*((shape + k) / rate for k in range(n))),
        lambda x: power(rate / (rate + x), shape),
        [(0, sympy.oo, excess)],
    )


def _hyperexponential(work: Work, *numbers: Expression) -> Service:
    if len(numbers) % 2 or len(numbers) > 2 * MAX_PHASES:
        raise InputError(f"it takes up to {MAX_PHASES} pairs (p1, rate1, p2, rate2, …)")
    phases = list(zip(numbers[::2], numbers[1::2], strict=True))
    for share, rate in phases:
        work.in_range("a weight", share, at_least=0)
        work.in_range("a rate", rate, above=0)
    total = tidy(sympy.Add(*numbers[::2]))
    work.require(
        total, 1, f"the weights p1, p2, … must sum to 1, not {quoted(readable(total))}", "="
    )

    def mixed(of_rate: Function) -> Expression:
        return sympy.Add(*(share * of_rate(rate) for share, rate in phases))

    return Service(
        lambda n: mixed(lambda rate: sympy.factorial(n) / power(rate, n)),
        lambda x: mixed(lambda rate: rate / (rate + x)),
        [(0, sympy.oo, lambda t: mixed(lambda rate: exp(-rate * t) / rate))],
    )


def _uniform(work: Work, a: Expression, b: Expression) -> Service:
    work.require(a, b, "b must be above a")
    waiting: list[Piece] = [(0, a, lambda t: (a + b) / 2 - t)] if a != 0 else []
    return Service(
        lambda n: (power(b, n + 1) - power(a, n + 1)) / ((n + 1) * (b - a)),
        lambda x: (exp(-a * x) - exp(-b * x)) / (x * (b - a)),
        [*waiting, (a, b, lambda t: (b - t) ** 2 / (2 * (b - a)))],
    )


def _power(work: Work, c: Expression) -> Service:
    v = work.fresh("v", positive=True)
    return Service(
        lambda n: c / (c + n),
        lambda x: inert.Integral(c * v ** (c - 1) * exp(-x * v), (v, 0, 1)),
        [(0, 1, lambda t: (c + t ** (c + 1)) / (c + 1) - t)],
    )


def _pareto(work: Work, scale: Expression, shape: Expression) -> Service:
    work.require(1, shape, "a derivation needs a finite mean, so the shape must be above 1")
    v = work.fresh("v", positive=True)
    density = shape * power(scale, shape) / v ** (shape + 1)
    return Service(
        lambda n: shape * power(scale, n) / (shape - n),
        lambda x: inert.Integral(density * exp(-x * v), (v, scale, sympy.oo)),
        [
            (0, scale, lambda t: shape * scale / (shape - 1) - t),
            (scale, sympy.oo, lambda t: power(scale, shape) * t ** (1 - shape) / (shape - 1)),
        ],
        shape,
    )


def _ferreira(work: Work, rho: Expression, beta: Expression) -> Service:
    rate = work.real("lambda", above=0)
    work.require(-rate, beta, "a derivation needs beta above -lambda")
    largest = rate / (exp(rho) - 1)
    if not (work.is_at_most(beta, 0) or work.is_equal(beta, largest)):
        work.require(beta, largest, "beta must be at most lambda/(exp(rho) - 1)", "<=")

    def excess(t: Expression) -> Expression:
        return sympy.log(1 + (exp(rho) - 1) * exp(-(rate + beta) * t)) / rate

    pieces: list[Piece] = [(0, sympy.oo, excess)]
    # Both are integrations by parts, twice.
    return Service(
        lambda n: rho / rate if n == 1 else n * (n - 1) * integral(work, pieces, n - 2),
        lambda x: 1 - x * rho / rate + x**2 * integral(work, pieces, 0, x),
        pieces,
    )


def _unknown(work: Work) -> Service:
    work.say(
        "The service has the distribution function G, the transform H and the moments m1, m2, ..."
    )
    v = work.fresh("v", positive=True)
    tail = 1 - sympy.Function("G")(v)
    law = work.unknown_law = UnknownLaw(work)
    return Service(
        lambda n: law.moments(n)[-1],
        sympy.Function("H"),
        [(0, sympy.oo, lambda t: inert.Integral(tail, (v, t, sympy.oo)))],
        unknown=law,
    )


_BUILDERS: dict[str, Callable[..., Service]] = {
    "exponential": lambda work, rate: gamma(work, sympy.S.One, rate),
    "deterministic": deterministic,
    "erlang": lambda work, k, rate: gamma(work, work.checked_whole("k", k, 1), rate),
    "gamma": gamma,
    "hyperexponential": _hyperexponential,
    "uniform": _uniform,
    "power": _power,
    "pareto": _pareto,
    "ferreira": _ferreira,
}
_RANGES: dict[str, dict[str, int]] = {"beta": {}, "a": {"at_least": 0}}


def service_of(work: Work, model: str) -> Service:
    """The law that the model's name or the parameter `service` gives, or else an unknown one."""
    kind = model.split("/")[1]
    if kind != "G":
        mu = work.real("mu", above=0)
        phases = work.whole("k", 1) if kind == "Ek" else sympy.S.One
        return deterministic(work, 1 / mu) if kind == "D" else gamma(work, phases, phases * mu)
    work.given.asked.append("service")
    if "service" not in work.given.values:
        return _unknown(work)
    try:
        return _named(work, work.given.values["service"])
    except InputError as error:
        raise InputError(f"service: {str(error).removeprefix('service ')}") from None


def _named(work: Work, given: object) -> Service:
    call = parse(given) if isinstance(given, str) else None
    if not isinstance(call, Call | Name):
        raise InputError(f"a derivation needs a law such as exponential(mu), not {quoted(given)}")
    name = (call.function if isinstance(call, Call) else call.name).lower()
    if name not in _BUILDERS:
        raise unknown_name("service law", name, _BUILDERS)
    wanted = LAWS[name][0]
    if isinstance(call, Name) or (wanted is not None and len(wanted) != len(call.arguments)):
        raise InputError(f"write {name}({', '.join(wanted or ['p1', 'rate1', '…'])})")
    values = [work.given.expression(argument) for argument in call.arguments]
    for label, value in zip(wanted or (), values, strict=False):
        work.in_range(label, value, **_RANGES.get(label, {"above": 0}))
    rate = work.given.value("lambda") if name == "ferreira" else sympy.S.One
    if not sympy.Tuple(rate, *values).free_symbols:
        law = f"{name}({', '.join(map(to_text, values))})"
        read_service(Scope({"service": law, "lambda": to_text(rate)}, {}))
    return _BUILDERS[name](work, *values)
