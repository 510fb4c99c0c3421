"""The family (1.2) of Ferreira (2001), for which the busy period of M/G/∞ is exponential."""

from __future__ import annotations

from flint import acb, arb, arb_series, ctx, fmpq

from exactq.core import exact
from exactq.core.arithmetic import Scalar, between, magnitude, power_of_two, working_precision
from exactq.core.errors import InputError
from exactq.core.exact import Real, ball
from exactq.core.limits import checkpoint
from exactq.core.method import Plan, degenerate, operations
from exactq.core.parameters import shown
from exactq.laws.service.abilities import Expansion, Service, Settling
from exactq.laws.service.deterministic import Deterministic
from exactq.laws.service.family import (
    POSITIVE,
    UNCHECKED,
    Algebra,
    Expression,
    Family,
    Formulas,
    Piece,
)
from exactq.numerics.quadrature import meromorphic_integral
from exactq.numerics.roots import increasing_root


def _largest_beta(arrival_rate: Real, rho: Real) -> Real:
    """The beta at which the law has no atom at 0."""
    return arrival_rate / (exact.exp(rho) - 1)


class Ferreira(Service):
    """1 − G(t) = (κ/λ)·x/(exp(κt) + x), with κ = λ + beta > 0 and x = exp(rho) − 1."""

    name = "ferreira"

    def __init__(self, arrival_rate: Real, rho: Real, beta: Real) -> None:
        self.arrival_rate, self.rho, self.decay = arrival_rate, rho, arrival_rate + beta
        self.arguments = (rho, beta)
        self.has_atom = beta <= 0 or beta < _largest_beta(arrival_rate, rho)

    @property
    def mean(self) -> Real:
        return self.rho / self.arrival_rate

    def atom(self) -> Real:
        """P(S = 0)."""
        return 1 - (1 - exact.exp(-self.rho)) * self.decay / self.arrival_rate

    def moments(self, order: int) -> list[Scalar]:
        moments: list[Scalar] = [fmpq(1), exact.scalar(self.mean)]
        moments += [arb.fac_ui(n) * self._weight(n, fmpq(0)) for n in range(2, order + 1)]
        return moments[: order + 1]

    def weights(self, s: Scalar, terms: int) -> list[Scalar]:
        weights: list[Scalar] = [self._weight(k, s) for k in range(terms)]
        if self.has_atom:
            weights[0] += ball(self.atom())
        return weights

    def weights_cost(self, terms: int, bits: int) -> float:
        return operations(terms * bits * (300 + bits), bits)

    def _weight(self, k: int, s: Scalar) -> arb:
        """∫ t^k/k!·exp(−st)·G′(t) dt. FLINT's Lerch function fails for a large rho."""
        decay = ball(self.decay)
        integral = logistic_integral(k, s / decay, ball(self.rho).expm1().log(), ctx.prec)
        return integral * decay ** (1 - k) / (ball(self.arrival_rate) * arb.fac_ui(k))

    def excess(self, t: arb_series, piece: int) -> arb_series:
        odds = (-t * ball(self.decay)).exp() * ball(self.rho).expm1()
        logarithm = (odds + 1).log().coeffs()
        return arb_series([odds[0].log1p(), *logarithm[1:]], prec=t.prec) / ball(self.arrival_rate)

    def tails(self, t: Real) -> tuple[Scalar, Scalar]:
        return (fmpq(0), fmpq(1)) if t == 0 and not self.has_atom else super().tails(t)

    def quantile(self, p: Real) -> Plan | None:
        return degenerate(fmpq(0)) if self.has_atom and p <= self.atom() else None

    def settling(self, rate: Real) -> Settling | None:
        if rate != self.arrival_rate:
            return None
        return Settling(self.decay, self.atom if self.has_atom else None)

    def expansion(self, rate: Real) -> Expansion | None:
        def compute(count: int, bits: int) -> list[arb]:
            return [ball(self.rho).expm1() / ball(self.decay) ** (k + 1) for k in range(count)]

        return Expansion(compute) if rate == self.arrival_rate else None


def logistic_integral(k: int, s: arb, centre: arb, bits: int) -> arb:
    """∫₀^∞ t^k·exp(−st) times the logistic density 1/(2·cosh((t − centre)/2))², for s ≥ 0."""
    if not (s + centre).is_finite():
        return arb.nan()

    def integrand(t: acb) -> acb:
        return t**k * (-s * t).exp() * (((t - centre) / 2).sech() / 2) ** 2

    def fall(t: arb, power: int) -> arb:
        """Minus the slope of the integrand's logarithm, for this power of t."""
        return s + ((t - centre) / 2).tanh() - power / t

    with working_precision(ctx.prec + max(magnitude(centre), 0) + k.bit_length()):
        peak = increasing_root(lambda t: fall(t, k + 1), arb(1), 12 + magnitude(abs(centre) + 1))
        if not peak > 0:
            return arb.nan()
        end = peak.mid()
        height = integrand(acb(end)).real.mid()
        while integrand(acb(end)).real.mid() > height * power_of_two(-bits):
            checkpoint()
            end = (end * 5 / 4).mid()
        # The integrand is log-concave, so past the end it is below its logarithm's tangent.
        rest = integrand(acb(end)).real / fall(end, k) if fall(end, k) > 0 else arb.nan()
        tolerance = (height * peak.min(arb(1)) * power_of_two(-ctx.prec)).mid()
        return meromorphic_integral(integrand, end, tolerance) + between(fmpq(0), rest)


def _build(arrival_rate: Real, rho: Real, beta: Real) -> Service:
    if beta < -arrival_rate or (beta > 0 and beta > _largest_beta(arrival_rate, rho)):
        raise InputError(
            f"beta must be at least -lambda and at most lambda/(exp(rho) - 1), not {shown(beta)}"
        )
    # At the lower end, (1.2) puts all its mass at 0.
    return Ferreira(arrival_rate, rho, beta) if beta > -arrival_rate else Deterministic(fmpq(0))


def _formulas(algebra: Algebra, rate: Expression, rho: Expression, beta: Expression) -> Formulas:
    algebra.require(-rate, "<", beta, "a derivation needs beta above -lambda")
    odds = algebra.exp(rho) - 1
    if not (algebra.is_proved(beta, "<=", 0) or algebra.is_proved(beta, "=", rate / odds)):
        algebra.require(beta, "<=", rate / odds, "beta must be at most lambda/(exp(rho) - 1)")

    def excess(t: Expression) -> Expression:
        return algebra.log(1 + odds * algebra.exp(-(rate + beta) * t)) / rate

    pieces = [Piece(0, algebra.infinity, excess)]
    # Both are integrations by parts, twice.
    return Formulas(
        lambda n: rho / rate if n == 1 else n * (n - 1) * algebra.damped_moment(pieces, n - 2, 0),
        lambda x: 1 - x * rho / rate + x**2 * algebra.damped_moment(pieces, 0, x),
        pieces,
    )


_ARGUMENTS = {"rho": POSITIVE, "beta": UNCHECKED}
FAMILIES = [Family("ferreira", _ARGUMENTS, _build, _formulas, needs_arrival_rate=True)]
