"""The law of a time, and the quantities of a busy period or a first passage."""

from __future__ import annotations

from abc import abstractmethod
from typing import Protocol

from exactq.core.errors import PrecisionError
from exactq.core.exact import Real
from exactq.core.method import OutOfReach, Plan
from exactq.laws.arguments import FROM_STATE, LAPLACE, LEVEL, ORDER, START, TIME, TO_STATE
from exactq.laws.law import Law
from exactq.laws.plan_values import compare
from exactq.laws.quantity import ANY_REAL, Quantity, probability, quantity, through


class TimeDistribution(Law):
    """The least that is asked of the law of a time, such as a wait."""

    @abstractmethod
    def cdf(self, t: Real) -> Plan: ...

    @abstractmethod
    def sf(self, t: Real) -> Plan:
        """1 − cdf, so it includes never ending."""

    @abstractmethod
    def quantile(self, p: Real) -> Plan:
        """The least t at which the cdf reaches p; infinity if it never does."""


class TimeLaw(TimeDistribution):
    """The law of a duration, such as a busy period."""

    @abstractmethod
    def pdf(self, t: Real) -> Plan: ...

    @abstractmethod
    def lst(self, s: Real) -> Plan:
        """The Laplace–Stieltjes transform, for s ≥ 0."""

    @abstractmethod
    def finite_probability(self) -> Plan: ...

    def ends_likelier_than(self, p: Real) -> bool:
        """Whether the cdf, which only tends to the probability of ending, ever reaches p."""
        try:
            return compare(self.finite_probability(), p) > 0
        except OutOfReach:
            raise PrecisionError(
                "cannot decide whether p is below the probability of ending at all"
            ) from None


class HasBusyPeriod(Protocol):
    def busy_period(self, start: int, /) -> TimeLaw: ...


class HasFirstPassage(Protocol):
    def first_passage(self, i: int, j: int, /) -> TimeLaw: ...


_OF_A_DURATION: tuple[Quantity[TimeLaw], ...] = (
    probability(TimeLaw.cdf, "P(it ends by t)", TIME),
    probability(TimeLaw.sf, "P(it lasts past t)", TIME),
    quantity(TimeLaw.pdf, "the density at t", TIME, time_power=-1),
    quantity(TimeLaw.quantile, "the least t with cdf ≥ p", LEVEL, time_power=1),
    probability(TimeLaw.lst, "the Laplace–Stieltjes transform", LAPLACE),
    quantity(TimeLaw.moment, "the raw moment of order n", ORDER, time_power=None),
    quantity(TimeLaw.mean, "the mean", time_power=1),
    quantity(TimeLaw.variance, "the variance", time_power=2),
    quantity(TimeLaw.skewness, "the skewness", bounds=ANY_REAL),
    quantity(TimeLaw.beta1, "Pearson's β₁, the squared skewness"),
    quantity(TimeLaw.beta2, "Pearson's β₂, the kurtosis"),
    probability(TimeLaw.finite_probability, "P(it ends)"),
)
BUSY_PERIOD = through(HasBusyPeriod.busy_period, "busy_period.", _OF_A_DURATION, START)
FIRST_PASSAGE = through(
    HasFirstPassage.first_passage, "first_passage.", _OF_A_DURATION, FROM_STATE, TO_STATE
)
