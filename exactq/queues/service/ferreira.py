"""The family (1.2) of Ferreira (2001), for which the busy period of M/G/∞ is exponential."""

from __future__ import annotations

from flint import acb, arb, arb_series, fmpq

from exactq.core import exact
from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real, ball
from exactq.core.limits import checkpoint
from exactq.core.method import operations
from exactq.queues.service.base import Service


def largest_beta(arrival_rate: Real, rho: Real) -> Real:
    """The beta at which the law has no atom at 0."""
    return arrival_rate / (exact.exp(rho) - 1)


class Ferreira(Service):
    """1 − G(t) = (κ/λ)·x/(exp(κt) + x), with κ = λ + beta > 0 and x = exp(rho) − 1."""

    name = "ferreira"

    def __init__(self, arrival_rate: Real, rho: Real, beta: Real) -> None:
        self.arrival_rate, self.rho, self.decay = arrival_rate, rho, arrival_rate + beta
        self.arguments = (rho, beta)
        self.has_atom = beta <= 0 or beta < largest_beta(arrival_rate, rho)

    @property
    def mean(self) -> Real:
        return self.rho / self.arrival_rate

    def atom(self) -> Real:
        """P(S = 0)."""
        return 1 - (1 - exact.exp(-self.rho)) * self.decay / self.arrival_rate

    def moments(self, order: int) -> list[Scalar]:
        moments: list[Scalar] = [fmpq(1), exact.scalar(self.mean)]
        moments += [
            arb.fac_ui(n) * self._tail_integral(n - 1, fmpq(0)) for n in range(2, order + 1)
        ]
        return moments[: order + 1]

    def weights(self, s: Scalar, terms: int) -> list[Scalar]:
        # Integration by parts turns each weight into two integrals of 1 − G.
        integrals = [arb(1), *(self._tail_integral(k, s) for k in range(terms))]
        return [integrals[k] - s * integrals[k + 1] for k in range(terms)]

    def weights_cost(self, terms: int, bits: int) -> float:
        return operations(terms * 3 * bits * bits, bits)

    def _tail_integral(self, k: int, s: Scalar) -> arb:
        """∫ t^k/k!·exp(−st)·(1 − G(t)) dt, which is Lerch's Φ."""
        checkpoint()
        x, decay = ball(self.rho).expm1(), ball(self.decay)
        lerch = acb(-x).lerch_phi(k + 1, acb(s / decay + 1)).real
        return x * lerch / (ball(self.arrival_rate) * decay**k)

    def excess(self, t: arb_series, piece: int) -> arb_series:
        odds = (-t * ball(self.decay)).exp() * ball(self.rho).expm1()
        logarithm = (odds + 1).log().coeffs()
        return arb_series([odds[0].log1p(), *logarithm[1:]], prec=t.prec) / ball(self.arrival_rate)

    def tails(self, t: Real) -> tuple[Scalar, Scalar]:
        return (fmpq(0), fmpq(1)) if t == 0 and not self.has_atom else super().tails(t)
