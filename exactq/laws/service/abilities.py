"""What the queues need to know of a service law."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable

from flint import arb, arb_series, fmpq

from exactq.core.arithmetic import Scalar, series_terms
from exactq.core.errors import InputError
from exactq.core.exact import Irrational, Real, ball
from exactq.core.method import operations


class Service(ABC):
    """The law G of a service time S. It is `str()`ed as users write it."""

    name: str
    arguments: tuple[Real, ...]
    breakpoints: tuple[Real, ...] = ()  # the times at which the formula for G changes
    shortest: Real = fmpq(0)  # no service takes less
    end: Real | None = None  # the longest possible service, where one is known

    def __str__(self) -> str:
        return f"{self.name}({', '.join(map(str, self.arguments))})"

    def key(self) -> Hashable:
        """What identifies the law, among the work that the points of a curve share."""
        return self.name, self.arguments

    def has_moment(self, order: int) -> bool:
        return True

    @property
    @abstractmethod
    def mean(self) -> Real:
        """E[S], once `has_moment(1)` has found it finite."""

    def finite_mean(self, purpose: str) -> Real:
        """E[S], or an error that names the parameter which makes it infinite."""
        if not self.has_moment(1):
            raise InputError(f"{purpose} needs a finite mean service time{self._mean_hint()}")
        return self.mean

    def _mean_hint(self) -> str:
        return ""

    def load(self, rate: Real) -> Real:
        """rate·E[S], for a finite mean."""
        if isinstance(rate, Irrational) and isinstance(self.mean, Irrational):
            # A rate that was given as rho/E[S] cancels in a quotient, though not in a product.
            quotient = rate / (1 / self.mean)
            if isinstance(quotient, fmpq):
                return quotient
        return rate * self.mean

    def longest(self) -> Real | None:
        """The longest possible service, or None if there is none."""
        return self.end

    @abstractmethod
    def moments(self, order: int) -> list[Scalar]:
        """The raw moments of orders 0 to `order`, which `has_moment` has found finite."""

    @abstractmethod
    def weights(self, s: Scalar, terms: int) -> list[Scalar]:
        """E[S^k·exp(−sS)]/k! for k below `terms`, with s > 0. The first is the transform."""

    def weights_cost(self, terms: int, bits: int) -> float:
        return operations(200 + 10 * terms, bits)

    @abstractmethod
    def excess(self, t: arb_series, piece: int) -> arb_series:
        """E[(S − t)⁺] = ∫ₜ^∞ (1 − G), for a t that is past exactly `piece` breakpoints."""

    def tails(self, t: Real) -> tuple[Scalar, Scalar]:
        """G(t) and 1 − G(t)."""
        survival = -self.excess_near(t, 2)[1]
        return 1 - survival, survival

    def limited_mean(self, t: Real) -> Scalar:
        """E[min(S, t)] = ∫₀ᵗ (1 − G)."""
        return ball(self.mean) - self.excess_near(t, 1)[0] if t > 0 else fmpq(0)

    def density(self, t: Real) -> arb:
        """The derivative of G, from the right."""
        return 2 * self.excess_near(t, 3)[2]

    def excess_near(self, t: Real, terms: int) -> arb_series:
        """The Taylor series of the excess at t, from the right."""
        piece = sum(1 for point in self.breakpoints if point <= t)
        with series_terms(terms):
            return self.excess(arb_series([ball(t), 1], prec=terms), piece)


def tails_of(cdf: Scalar) -> tuple[Scalar, Scalar]:
    """The pair that `tails` returns, from its first member."""
    return cdf, 1 - cdf
