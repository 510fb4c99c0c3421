"""The number present at a time."""

from __future__ import annotations

from abc import abstractmethod
from typing import Protocol

from exactq.core.exact import Real
from exactq.core.method import Plan
from exactq.laws.arguments import FROM_STATE, STATE, TIME
from exactq.laws.count import Probabilities
from exactq.laws.quantity import probability, quantity, through


class TransientLaw(Probabilities):
    """The law of the number present at one time, from one state."""

    @abstractmethod
    def mean(self) -> Plan: ...

    @abstractmethod
    def variance(self) -> Plan: ...


class HasTransient(Protocol):
    def transient(self, t: Real, i: int, /) -> TransientLaw: ...


_OF_A_TRANSIENT = (
    probability(TransientLaw.pmf, "P(j are present at t)", STATE),
    probability(TransientLaw.cdf, "P(at most j at t)", STATE),
    probability(TransientLaw.sf, "P(more than j at t)", STATE),
    quantity(TransientLaw.mean, "the mean"),
    quantity(TransientLaw.variance, "the variance"),
)
TRANSIENT = through(
    HasTransient.transient, "transient.", _OF_A_TRANSIENT, TIME, FROM_STATE.optional(0)
)
