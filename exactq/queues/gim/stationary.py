"""The stationary law of Ek/M/1.

An arrival finds a geometric number present, whose ratio σ is the dual queue's root.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flint import arb, ctx, fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real, ball, scalar
from exactq.core.method import (
    Goal,
    Method,
    Plan,
    Value,
    complement,
    degenerate,
    operations,
    transformed,
)
from exactq.laws.count import BinomialMoments, CountDistribution
from exactq.laws.customer_time import CustomerTime
from exactq.laws.degenerate import Instant
from exactq.laws.law import Law, moments_from_series
from exactq.laws.stationary import Lossless, stable
from exactq.laws.time import TimeDistribution
from exactq.numerics.series import Series
from exactq.numerics.special import power
from exactq.queues.gim.served import dual

_ROOT_OPERATIONS = 10_000


class _Ratio:
    """σ, found once at each precision."""

    def __init__(self, load: Real, k: int) -> None:
        self._load, self._k = load, k
        self._known: dict[int, Scalar] = {}

    def __call__(self) -> Scalar:
        if ctx.prec not in self._known:
            root = dual(self._load, self._k).root(fmpq(1)) if self._load > 0 else fmpq(0)
            self._known[ctx.prec] = root
        return self._known[ctx.prec]

    def plan(self, value: Callable[[Scalar], Value]) -> Plan:
        return [
            Method("root", lambda _: value(self()), lambda g: operations(_ROOT_OPERATIONS, g.bits))
        ]


class _Geometric(BinomialMoments, CountDistribution):
    """P(N > n) = ρ·σ^(n + skipped): the number present, less the first `skipped` of them."""

    moment_method = "root"

    def __init__(self, load: Real, ratio: _Ratio, skipped: int) -> None:
        self._load, self._ratio, self._skipped = load, ratio, skipped

    def _tail(self, ratio: Scalar, n: int) -> Scalar:
        return scalar(self._load) * power(ratio, n + self._skipped)

    def pmf(self, n: int) -> Plan:
        if n == 0:
            return self.cdf(0)
        return self._ratio.plan(lambda x: (1 - x) * self._tail(x, n - 1))

    def cdf(self, n: int) -> Plan:
        return transformed(self.sf(n), complement)

    def sf(self, n: int) -> Plan:
        if n + self._skipped == 0:
            return degenerate(self._load)
        return self._ratio.plan(lambda x: self._tail(x, n))

    def has_moment(self, order: int) -> bool:
        return True

    def binomial_moments(self, order: int, goal: Goal) -> Series:
        x = self._ratio()
        mean, odds = self._tail(x, 0) / (1 - x), x / (1 - x)
        return Series([1, *(mean * power(odds, k) for k in range(order))], order + 1)


class _Exponential(CustomerTime):
    """The sojourn is exponential at the rate μ(1 − σ), and so is the wait of a share σ."""

    moment_method = "root"

    def __init__(self, service_rate: Real, ratio: _Ratio, *, is_wait: bool) -> None:
        self._service_rate, self._ratio, self._is_wait = service_rate, ratio, is_wait

    def typical(self) -> Real:
        return 1 / self._service_rate

    def _share(self, ratio: Scalar) -> Scalar:
        return ratio if self._is_wait else fmpq(1)

    def sf(self, t: Real) -> Plan:
        if not t:
            return self._ratio.plan(self._share)
        services = self._service_rate * t
        return self._ratio.plan(lambda x: self._share(x) * arb((x - 1) * ball(services)).exp())

    def has_moment(self, order: int) -> bool:
        return True

    def moments(self, order: int, goal: Goal) -> Sequence[Scalar]:
        x = self._ratio()
        mean = 1 / ((1 - x) * scalar(self._service_rate))
        later = (self._share(x) * power(mean, k) for k in range(1, order + 1))
        return moments_from_series([fmpq(1), *later], order)


class ErlangStationary(Lossless):
    def __init__(self, rate: Real, service_rate: Real, k: int) -> None:
        super().__init__(rate, stable(rate / service_rate), servers=1)
        self._service_rate, self._ratio = service_rate, _Ratio(self.load, k)

    def present(self) -> CountDistribution:
        return _Geometric(self.load, self._ratio, 0)

    def waiting(self) -> Law:
        return _Geometric(self.load, self._ratio, 1)

    def arrival_pmf(self, j: int) -> Plan:
        return self._ratio.plan(lambda x: (1 - x) * power(x, j))

    def admitted_wait(self) -> TimeDistribution:
        if not self.load:
            return Instant()
        return _Exponential(self._service_rate, self._ratio, is_wait=True)

    def admitted_sojourn(self) -> TimeDistribution:
        return _Exponential(self._service_rate, self._ratio, is_wait=False)
