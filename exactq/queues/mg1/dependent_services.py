"""M/S/1: Haight's (2) and (8), for services that depend on each other.

His Theorem 3 rests on Tanner's count of cyclic shifts, so it needs the first n services to keep
their joint law when they are shifted cyclically. Exchangeable services do.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from operator import add, mul

from flint import arb, arb_series, fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.errors import InputError, PrecisionError, quoted
from exactq.core.exact import Real, ball
from exactq.core.formula import Add, Call, Formula, Invert, Multiply, Name, Negate, Power, names_in
from exactq.core.limits import checkpoint, may_be_long
from exactq.core.method import Goal, Method, Plan, degenerate
from exactq.core.parameters import shown
from exactq.core.reading import Scope, function_called, value_of
from exactq.laws.count import Probabilities
from exactq.laws.service.custom import transform_weights
from exactq.numerics.series import products_cost
from exactq.numerics.special import power

TotalTransform = Callable[[int, arb_series], object]
"""(n, s) ↦ E[exp(−s·(S₁ + … + Sₙ))], for a power series s."""

_VARIABLES = ("n", "s")
_SERIES_FUNCTIONS = {"exp": "exp", "log": "log", "ln": "log", "sqrt": "sqrt"}


class DependentServices:
    def __init__(self, arrival_rate: Real, transform: TotalTransform) -> None:
        self.arrival_rate, self.transform = arrival_rate, transform

    def customers_served(self, start: int) -> DependentServed:
        return DependentServed(self, start)


class DependentServed(Probabilities):
    def __init__(self, queue: DependentServices, start: int) -> None:
        self._rate, self._transform, self._start = queue.arrival_rate, queue.transform, start

    def pmf(self, n: int) -> Plan:
        return self._between(n, n)

    def cdf(self, n: int) -> Plan:
        return self._between(self._start, n)

    def _between(self, first: int, last: int) -> Plan:
        if last < self._start or self._rate == 0:
            return degenerate(fmpq(first <= self._start <= last))

        def cost(goal: Goal) -> float:
            return products_cost(4 * (last - first + 1), last - self._start + 1, goal.bits)

        def run(goal: Goal) -> Scalar:
            total = sum(map(self._term, range(first, last + 1)), arb(0))
            if total > 1:
                raise InputError("transform is not that of a law: it gives a probability above 1")
            return total

        return [Method("lagrange", run, cost)]

    def _term(self, n: int) -> Scalar:
        checkpoint()
        rate, arrivals = ball(self._rate), n - self._start
        weights = transform_weights(lambda s: self._transform(n, s), rate, arrivals + 1)
        return fmpq(self._start, n) * power(rate, arrivals) * weights[arrivals]


def read_transform(scope: Scope) -> TotalTransform:
    """The parameter `transform`: a function of n and s, or a formula in them."""
    given = scope.raw("transform")
    if callable(given):
        may_be_long()  # the user's code has no checkpoints
        function: TotalTransform = given
        return function
    if not isinstance(given, str):
        raise InputError(f"transform must be a formula in n and s, not {quoted(given)}")
    return _TransformFormula(given, scope)


class _TransformFormula:
    def __init__(self, text: str, scope: Scope) -> None:
        self._text = text
        try:
            self._formula = scope.formula("transform", _VARIABLES)
            constants = (name for name in names_in(self._formula) if name not in _VARIABLES)
            self._values = {name: scope.value(name) for name in constants}
        except InputError as error:
            raise InputError(f"transform: {error}") from None

    def __str__(self) -> str:
        return self._text

    def _check_total(self, values: dict[str, Real]) -> None:
        """A transform is 1 at s = 0, if its formula has a value there."""
        try:
            total = value_of(self._formula, {**values, "s": fmpq(0)}.__getitem__)
            wrong = total != 1
        except (InputError, PrecisionError):
            return
        if wrong:
            raise InputError(f"transform must be 1 at s = 0, not {shown(total)}")

    def __call__(self, n: int, s: arb_series) -> arb_series:
        values = {**self._values, "n": fmpq(n)}
        self._check_total(values)

        def series(formula: Formula) -> arb_series:
            if "s" not in names_in(formula):
                return arb_series([ball(value_of(formula, values.__getitem__))], prec=s.prec)
            match formula:
                case Name():
                    return s
                case Add(parts) | Multiply(parts):
                    return reduce(add if isinstance(formula, Add) else mul, map(series, parts))
                case Negate(operand):
                    return -series(operand)
                case Invert(operand):
                    return 1 / series(operand)
                case Power(base, exponent):
                    return series(base) ** series(exponent)
                case Call(name, arguments) if name.lower() in _SERIES_FUNCTIONS:
                    function_called(formula)
                    method = _SERIES_FUNCTIONS[name.lower()]
                    result: arb_series = getattr(series(arguments[0]), method)()
                    return result
            raise InputError("transform: s may appear only in arithmetic, exp, log and sqrt")

        return series(self._formula)
