"""Service laws in sympy: the algebra with which each writes its own formulas."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import perm

import sympy

from exactq.core.errors import InputError, quoted
from exactq.core.formula import Call, Name, parse
from exactq.core.reading import Scope
from exactq.laws.service.abilities import DISTRIBUTION, TRANSFORM, lacking
from exactq.laws.service.by_name import LAWS, family_called, read_service
from exactq.laws.service.family import Formulas, Function, Piece
from exactq.symbolic.derive import inert
from exactq.symbolic.derive.derivation import readable
from exactq.symbolic.derive.rational_functions import tidy
from exactq.symbolic.derive.size_limits import applied, exp, power, substituted
from exactq.symbolic.derive.unknown_law import UnknownLaw, require_a_law
from exactq.symbolic.derive.work import Work
from exactq.symbolic.sympy_text import Expression, to_text


@dataclass(frozen=True)
class SymbolicService:
    name: str
    formulas: Formulas
    unknown: UnknownLaw | None = None

    @property
    def tail_index(self) -> Expression:
        return sympy.oo if self.formulas.tail_index is None else self.formulas.tail_index

    def moment(self, order: int) -> Expression:
        return self.formulas.moment(order)

    def moments(self, order: int) -> list[Expression]:
        if self.unknown is not None:
            return self.unknown.moments(order)
        return [self.moment(n) for n in range(1, order + 1)]

    def transform(self, x: Expression) -> Expression:
        if self.formulas.transform is None:
            raise lacking(self.name, TRANSFORM)
        return self.formulas.transform(x)

    def excess(self) -> Sequence[Piece]:
        if self.formulas.excess is None:
            raise lacking(self.name, DISTRIBUTION)
        return self.formulas.excess


class SympyAlgebra:
    """The `Algebra` of one derivation."""

    one, pi, infinity = sympy.S.One, sympy.pi, sympy.oo
    exp, power, log = staticmethod(exp), staticmethod(power), staticmethod(sympy.log)

    def __init__(self, work: Work) -> None:
        self._work = work

    def gamma(self, x: Expression) -> Expression:
        return applied(sympy.gamma, x)

    def total(self, terms: Sequence[Expression]) -> Expression:
        return sympy.Add(*terms)

    def integer(self, x: Expression) -> int | None:
        return int(x) if x.is_Integer else None

    def integral(self, integrand: Function, low: Expression, high: Expression) -> Expression:
        v = self._work.fresh("v", positive=True)
        return inert.Integral(integrand(v), (v, low, high))

    def damped_moment(self, pieces: Sequence[Piece], order: int, decay: Expression) -> Expression:
        # Were t positive, sympy would seek the signs of polynomials in it, of any degree.
        t, total = self._work.fresh("t"), sympy.S.Zero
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

    def in_range(self, name: str, value: Expression, **ends: int) -> Expression:
        return self._work.in_range(name, value, **ends)

    def whole(self, name: str, value: Expression, at_least: int) -> Expression:
        return self._work.checked_whole(name, value, at_least)

    def require(self, small: Expression, relation: str, large: Expression, rule: str) -> None:
        if relation == "=":
            small = tidy(small)
            rule += f", not {quoted(readable(small))}"
        self._work.require(small, large, rule, relation)

    def require_moments(self, moments: Sequence[Expression]) -> None:
        require_a_law(self._work, moments)

    def is_proved(self, small: Expression, relation: str, large: Expression) -> bool:
        decide = self._work.is_equal if relation == "=" else self._work.is_at_most
        return decide(small, large)


def _by_parts(t: Expression, order: int, slope: Expression) -> Expression:
    """The p for which p(t)·exp(slope·t) has the derivative t^order·exp(slope·t)."""
    if slope == 0:
        return t ** (order + 1) / (order + 1)
    terms = (perm(order, m) * t ** (order - m) / power(-slope, m) for m in range(order + 1))
    return sympy.Add(*terms) / slope


def service_of(work: Work, model: str) -> SymbolicService:
    """The law that the model's name or the parameter `service` gives, or else an unknown one."""
    kind = model.split("/")[1]
    if kind != "G":
        mu = work.real("mu", above=0)
        if kind == "D":
            return _with_values(work, "deterministic", 1 / mu)
        phases = work.whole("k", 1) if kind == "Ek" else sympy.S.One
        return _with_values(work, "gamma", phases, phases * mu)
    work.given.asked.append("service")
    if "service" not in work.given.values:
        return _unknown(work)
    try:
        return _named(work, work.given.values["service"])
    except InputError as error:
        raise InputError(f"service: {str(error).removeprefix('service ')}") from None


def _with_values(work: Work, name: str, *values: Expression) -> SymbolicService:
    return SymbolicService(name, LAWS[name].formulas(SympyAlgebra(work), *values))


def _named(work: Work, given: object) -> SymbolicService:
    call = parse(given) if isinstance(given, str) else None
    if isinstance(call, Name):
        call = Call(call.name, ())
    if not isinstance(call, Call):
        raise InputError(f"a derivation needs a law such as exponential(mu), not {quoted(given)}")
    family = family_called(call.function)
    family.check_count(len(call.arguments))
    values = [work.given.expression(argument) for argument in call.arguments]
    for (name, ends), value in zip(family.arguments.items(), values, strict=False):
        work.in_range(name, value, **ends)
    rate = work.real("lambda", above=0) if family.needs_arrival_rate else sympy.S.One
    if not sympy.Tuple(rate, *values).free_symbols:
        law = f"{family.name}({', '.join(map(to_text, values))})"
        read_service(Scope({"service": law, "lambda": to_text(rate)}, {}))
    if family.needs_arrival_rate:
        values.insert(0, rate)
    return _with_values(work, family.name, *values)


def _unknown(work: Work) -> SymbolicService:
    work.say(
        "The service has the distribution function G, the transform H and the moments m1, m2, ..."
    )
    law = work.unknown_law = UnknownLaw(work)

    def excess(t: Expression) -> Expression:
        return SympyAlgebra(work).integral(lambda v: 1 - sympy.Function("G")(v), t, sympy.oo)

    formulas = Formulas(
        lambda n: law.moments(n)[-1], sympy.Function("H"), [Piece(0, sympy.oo, excess)]
    )
    return SymbolicService("unknown", formulas, law)
