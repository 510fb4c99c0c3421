"""What every law offers: its moments, and the statistics that follow from them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from flint import arb, fmpq

from exactq.core import exact
from exactq.core.arithmetic import Scalar
from exactq.core.errors import UndefinedError
from exactq.core.method import INFINITE, Goal, Method, Plan, Value, degenerate

_ORDINALS = ("first", "second", "third", "fourth")


class Law(ABC):
    """The law of a non-negative random variable, which may be infinite."""

    moment_method = "formula"

    @abstractmethod
    def has_moment(self, order: int) -> bool:
        """Whether the moment of this order, at least 1, is finite. It is decided by proof."""

    @abstractmethod
    def moments(self, order: int, goal: Goal) -> Sequence[Scalar]:
        """The raw moments of orders 0 to `order`, which `has_moment` has found finite."""

    def moments_cost(self, order: int, goal: Goal) -> float:
        """The estimated seconds of `moments`."""
        return 0.0

    def moment(self, order: int) -> Plan:
        if order == 0:
            return degenerate(fmpq(1))
        if not self.has_moment(order):
            return degenerate(INFINITE)
        return self._from_moments(order, lambda moments: moments[order])

    def mean(self) -> Plan:
        return self.moment(1)

    def variance(self) -> Plan:
        return self._from_moments(2, _variance) if self.has_moment(2) else degenerate(INFINITE)

    def skewness(self) -> Plan:
        return self._shape("skewness", 3, _skewness)

    def beta1(self) -> Plan:
        return self._shape("beta1", 3, _beta1)

    def beta2(self) -> Plan:
        return self._shape("beta2", 4, _beta2)

    def _shape(self, name: str, order: int, combine: Callable[[Sequence[Scalar]], Value]) -> Plan:
        if not self.has_moment(order):
            first = next(n for n in range(1, order + 1) if not self.has_moment(n))
            raise UndefinedError(
                f"{name} does not exist: the {_ORDINALS[first - 1]} moment is infinite"
            )

        def ratio(moments: Sequence[Scalar]) -> Value:
            if _variance(moments) == 0:
                raise UndefinedError(f"{name} does not exist: the variance is zero")
            return combine(moments)

        return self._from_moments(order, ratio)

    def _from_moments(self, order: int, combine: Callable[[Sequence[Scalar]], Value]) -> Plan:
        return [
            Method(
                self.moment_method,
                lambda goal: combine(self.moments(order, goal)),
                lambda goal: self.moments_cost(order, goal),
            )
        ]


def moments_from_series(coefficients: Sequence[Scalar], order: int) -> list[Scalar]:
    """Raw moments from the Taylor coefficients of E[exp(xT)]; missing coefficients are zero."""
    moments, factorial = [], 1
    for n in range(order + 1):
        moments.append(coefficients[n] * factorial if n < len(coefficients) else fmpq(0))
        factorial *= n + 1
    return moments


def _variance(m: Sequence[Scalar]) -> Scalar:
    return m[2] - m[1] * m[1]


def _third_central(m: Sequence[Scalar]) -> Scalar:
    return m[3] - m[1] * (3 * m[2] - 2 * m[1] * m[1])


def _beta1(m: Sequence[Scalar]) -> Scalar:
    third, variance = _third_central(m), _variance(m)
    return third * third / (variance * variance * variance)


def _beta2(m: Sequence[Scalar]) -> Scalar:
    fourth = m[4] - m[1] * (4 * m[3] - m[1] * (6 * m[2] - 3 * m[1] * m[1]))
    variance = _variance(m)
    return fourth / (variance * variance)


def _skewness(m: Sequence[Scalar]) -> Value:
    variance = _variance(m)
    ratio = _third_central(m) / variance
    if isinstance(ratio, fmpq) and isinstance(variance, fmpq):
        return ratio / exact.sqrt(variance)
    return ratio / arb(variance).sqrt()
