"""What a service law can do. Queues ask for these abilities, and never for a law's class."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import NamedTuple

from flint import arb, arb_series, fmpq

from exactq.core.arithmetic import Scalar, series_terms
from exactq.core.errors import InputError, UndeterminedError
from exactq.core.exact import Irrational, Real, ball
from exactq.core.method import Plan, operations

TRANSFORM = "a transform"
DISTRIBUTION = "a distribution function"


class Branch(NamedTuple):
    share: Real
    rate: Real


class GammaMixture(NamedTuple):
    """The transform Σ share·(rate/(rate + s))^shape. Several branches have the shape 1."""

    shape: Real
    branches: tuple[Branch, ...]

    @property
    def whole_shape(self) -> int | None:
        return int(self.shape.p) if isinstance(self.shape, fmpq) and self.shape.q == 1 else None

    @property
    def slowest(self) -> Real:
        return min(branch.rate for branch in self.branches)

    @property
    def fastest(self) -> Real:
        return max(branch.rate for branch in self.branches)


class GammaForm(NamedTuple):
    """A mixture of one branch."""

    shape: Real
    rate: Real


class Phase(NamedTuple):
    entry: Real  # the probability that a service begins here
    time: Real  # the mean time that a service spends here
    rate: Real  # at which it is left
    onward: Mapping[int, Real]  # the probability of each next phase; otherwise the service ends


class PhaseType(NamedTuple):
    """The time until a Markov chain leaves its phases, which are made only when needed."""

    size: int
    phase: Callable[[int], Phase]


class Expansion(NamedTuple):
    """J_k = ∫₀^∞ t^k/k!·(exp(λ·excess(t)) − 1) dt by a series, for the busy period of M/G/∞."""

    compute: Callable[[int, int], list[arb]]  # from how many J_k, and the bits to aim for
    length: Real | int = 0  # about how many terms come before the series falls


class Settling(NamedTuple):
    """The form exp(λ·excess(t)) − 1 = (exp(ρ) − 1)·exp(−decay·t)."""

    decay: Real
    atom: Callable[[], Real] | None  # P(S = 0), unless that is 0


class Service(ABC):
    """The law G of a service time S. It must have moments, and every other ability is optional."""

    name: str
    arguments: tuple[Real, ...]

    def __str__(self) -> str:
        return f"{self.name}({', '.join(map(str, self.arguments))})"

    def key(self) -> Hashable:
        """What identifies the law, among the work that the points of a curve share."""
        return self.name, self.arguments

    def lacks(self, ability: str, asked: str = "this quantity") -> InputError:
        return lacking(self.name, ability, asked)

    # Moments.

    def has_moment(self, order: int) -> bool:
        """Whether the moment of this order is finite."""
        return True

    @property
    @abstractmethod
    def mean(self) -> Real:
        """E[S], once `has_moment(1)` has found it finite."""

    @abstractmethod
    def moments(self, order: int) -> list[Scalar]:
        """The raw moments of orders 0 to `order`, which `has_moment` has found finite."""

    def standardized(self) -> Service:
        """A law that differs only in origin and scale, where that makes the moments rational."""
        return self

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

    # The transform.

    def weights(self, s: Scalar, terms: int) -> list[Scalar]:
        """E[S^k·exp(−sS)]/k! for k below `terms`, with s > 0. The first is the transform."""
        raise self.lacks(TRANSFORM)

    def weights_cost(self, terms: int, bits: int) -> float:
        return operations(200 + 10 * terms, bits)

    # The distribution, piece by piece. The rest follows from `excess`, though a law may do better.

    breakpoints: tuple[Real, ...] = ()  # the times at which the formula for G changes

    def excess(self, t: arb_series, piece: int) -> arb_series:
        """E[(S − t)⁺] = ∫ₜ^∞ (1 − G), for a t that is past exactly `piece` breakpoints."""
        raise self.lacks(DISTRIBUTION)

    def require_distribution(self) -> None:
        if type(self).excess is Service.excess:
            raise self.lacks(DISTRIBUTION)

    def excess_near(self, t: Real, terms: int) -> arb_series:
        """The Taylor series of the excess at t, from the right."""
        piece = sum(1 for point in self.breakpoints if point <= t)
        with series_terms(terms):
            return self.excess(arb_series([ball(t), 1], prec=terms), piece)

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

    def quantile(self, p: Real) -> Plan | None:
        """For 0 < p < 1. None leaves it to a search, for which G must cross p continuously."""
        return None

    # The delay, and the end.

    shortest: Real = fmpq(0)  # no service takes less
    end: Real | None = None  # the longest possible service, if the law has one
    fixed_time: Real | None = None  # what every service takes, where that is known

    def longest(self) -> Real | None:
        """The longest possible service, or None if there is none."""
        self.require_distribution()
        return self.end

    # Forms for which some queue has a method of its own.

    gamma_mixture: GammaMixture | None = None

    @cached_property
    def gamma_form(self) -> GammaForm | None:
        mixture = self.gamma_mixture
        if mixture is None or len(mixture.branches) > 1:
            return None
        return GammaForm(mixture.shape, mixture.slowest)

    @property
    def exponential_rate(self) -> Real | None:
        form = self.gamma_form
        return form.rate if form and form.shape == 1 else None

    def phase_type(self) -> PhaseType | None:
        """Each branch of a mixture whose shape is whole is that many phases in a row."""
        mixture = self.gamma_mixture
        if mixture is None or (stages := mixture.whole_shape) is None:
            return None

        def phase(index: int) -> Phase:
            branch, stage = divmod(index, stages)
            share, rate = mixture.branches[branch]
            onward = {index + 1: fmpq(1)} if stage < stages - 1 else {}
            return Phase(share if stage == 0 else fmpq(0), share / rate, rate, onward)

        return PhaseType(stages * len(mixture.branches), phase)

    def expansion(self, rate: Real) -> Expansion | None:
        """At this arrival rate. None leaves the integrals to quadrature."""
        return None

    def settling(self, rate: Real) -> Settling | None:
        """At this arrival rate, if the law has that form."""
        return None


def lacking(law: str, ability: str, asked: str = "this quantity") -> InputError:
    return UndeterminedError(f"{asked} is not available for {law} service, which lacks {ability}")


def tails_of(cdf: Scalar) -> tuple[Scalar, Scalar]:
    """The pair that `tails` returns, from its first member."""
    return cdf, 1 - cdf
