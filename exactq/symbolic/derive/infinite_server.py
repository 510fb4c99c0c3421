"""M/G/∞: Takács's transform of the busy period, and the recursion for its moments."""

from __future__ import annotations

from functools import partial
from math import factorial

import sympy

from exactq.core.errors import InputError
from exactq.laws.service.family import Function, Piece
from exactq.symbolic.derive import inert, moments
from exactq.symbolic.derive.rational_functions import Field, Series, tidy
from exactq.symbolic.derive.services import SympyAlgebra, service_of
from exactq.symbolic.derive.size_limits import exp
from exactq.symbolic.derive.work import Work
from exactq.symbolic.sympy_text import Expression


class InfiniteServer:
    def __init__(self, work: Work, model: str) -> None:
        self.work, self.service = work, service_of(work, model)
        self.rate = work.arrival_rate(lambda: 1 / self.service.moment(1))
        self.load = tidy(self.rate * self.service.moment(1))

    def _surplus(self, order: int, decay: Expression) -> Expression:
        """∫ t^order·exp(−decay·t)·(p(t)·exp(ρ) − 1) dt, with p(t) the chance of being empty."""
        pieces = [
            Piece(low, high, partial(self._above_limit, excess))
            for low, high, excess in self.service.excess()
        ]
        return SympyAlgebra(self.work).damped_moment(pieces, order, decay)

    def _above_limit(self, excess: Function, t: Expression) -> Expression:
        return exp(self.rate * excess(t)) - 1

    def busy_period(self, name: str) -> Expression:
        work = self.work
        if work.whole("start", 1, default=1) != 1:
            raise InputError("Takács's transform is that of a busy period with start=1")
        s = work.real("s", at_least=0) if name == "lst" else work.fresh("s")
        takacs = self._takacs(work.fresh("s") if s == 0 else s)
        if name in moments.STATISTICS:
            return moments.statistic(work, name, "T", self._expansion)
        if name == "finite_probability" or s == 0:
            work.say("As s falls to 0, s P tends to exp(-ρ), so P grows and B tends to 1.")
            return sympy.S.One
        if self.service.unknown:
            return takacs
        rest = self._surplus(0, s)
        work.say(
            "Take the limit exp(-ρ) out of p(t), and put in the service law.",
            (work.fresh("P"), exp(-self.load) * (1 / s + rest)),
        )
        result = 1 + s * (1 - exp(self.load) / (1 + s * rest)) / self.rate
        return result if rest.has(sympy.Integral) else tidy(result)

    def _takacs(self, s: Expression) -> Expression:
        work, rate = self.work, self.rate
        t, v = work.fresh("t", positive=True), work.fresh("v", positive=True)
        empty = exp(-rate * inert.Integral(1 - sympy.Function("G")(v), (v, 0, t)))
        transform = inert.Integral(exp(-s * t) * empty, (t, 0, sympy.oo))
        p, b = work.fresh("P"), work.fresh("B")
        work.say(
            "From an empty start, the number present at t is Poisson, so the system is empty with "
            f"the probability p({t}). Let {p} be its Laplace transform.",
            (sympy.Function("p")(t), empty),
            (p, transform),
        )
        work.say(
            f"Idle periods of rate λ alternate with busy periods, whose transform is {b}.",
            (p, (1 + rate * b * p) / (rate + s)),
        )
        work.say(f"Solving for {b} gives Takács's transform.", (b, 1 + (s - 1 / p) / rate))
        return 1 + (s - 1 / transform) / rate

    def _expansion(self, order: int) -> tuple[Field, Series] | None:
        work, rate, growth = self.work, self.rate, exp(self.load)
        if not work.supposing(order, self.service.tail_index):
            work.say("The service has no moment of this order, and the busy period is no shorter.")
            return None
        self._say_recursion()
        given = [self._coefficient(n) for n in range(1, order)]
        if given and not self.service.unknown:
            named = ((work.fresh(f"C{n}"), value) for n, value in enumerate(given, 1))
            work.say("Integrating by parts, with this service law,", *named)
        field = Field(rate, growth, *given)
        s = field.variable(order)
        taylor = [field.of(value) / factorial(n) for n, value in enumerate(given, 1)]
        scaled = s.composed([field.one * -1 / field.of(growth), *taylor]) * -1  # s·P
        return field, (s - s / scaled) * (field.one / field.of(rate)) + 1

    def _coefficient(self, n: int) -> Expression:
        """Ferreira's (1.6)."""
        if self.service.unknown:
            return self.service.unknown.integral(n)
        return (-1) ** n * n * exp(-self.load) * self._surplus(n - 1, 0)

    def _say_recursion(self) -> None:
        work, x, growth = self.work, self.work.fresh("T"), exp(self.load)
        n, k, t, s = work.index("n"), work.index("k"), work.fresh("t"), work.fresh("s")
        c, falling = sympy.Function("C"), -sympy.Derivative(sympy.Function("p")(t), t)
        work.say(
            "By parts, s P is a power series in s whose first term is exp(-ρ). Below, "
            f"{work.fresh('C1')} is C(1).",
            (c(n), inert.Integral((-t) ** n * falling, (t, 0, sympy.oo))),
            (
                s * work.fresh("P"),
                1 / growth - inert.Sum(c(n) * s**n / sympy.factorial(n), (n, 1, sympy.oo)),
            ),
        )
        earlier = (-1) ** (n - k) * sympy.binomial(n, k) * moments.expectation(x ** (n - k)) * c(k)
        bracket = n * c(n - 1) / self.rate - inert.Sum(earlier, (k, 1, n - 1))
        work.say(
            "Multiply Takács's transform by s P, and compare the coefficients of s^n. This is "
            "Ferreira's (1.5), with the sign that it lacks.",
            (moments.expectation(x**n), (-1) ** (n + 1) * growth * bracket),
        )
