"""The start of the integrals of M/G/∞, for gamma service whose shape a is not whole.

There λH(t) = ρ − λt + x^(a+1)·κ(x), with x = t/δ and κ entire. Polynomials in t would need a piece
for every bit, so exp(λH) is expanded in powers of x^(a+1)·κ instead.
"""

from __future__ import annotations

from flint import arb, arb_poly, fmpq

from exactq.core.arithmetic import exact_power_of_two, magnitude, plus_or_minus, power_of_two
from exactq.core.exact import Real, ball
from exactq.core.limits import checkpoint
from exactq.laws.service.abilities import GammaForm
from exactq.numerics.series import exponential

_REST_FACTOR = 43  # above exp(1 + e) + 1
_BITS_PER_TERM = 8  # λδ and bδ are at most 1/R, with R = 2^this


def head_length(rate: Real, law: GammaForm) -> fmpq:
    """δ."""
    return exact_power_of_two(-(magnitude(ball(rate + law.rate)) + _BITS_PER_TERM))


def head_integrals(rate: Real, law: GammaForm, length: fmpq, count: int, bits: int) -> list[arb]:
    """∫ t^k/k!·(exp(λH) − 1 − λH) dt from 0 to δ = `length`, for k below `count`."""
    terms, load = bits // _BITS_PER_TERM + 1, ball(rate * law.shape / law.rate)
    a, arrivals, stages = ball(law.shape), ball(rate * length), ball(law.rate * length)
    first = arrivals * stages**a / a.gamma()
    kappa = arb_poly(
        [first * c / ((a + j) * (a + j + 1)) for j, c in enumerate(exponential(-stages, terms))]
    )

    def integrals(m: int, polynomial: arb_poly) -> list[arb]:
        """∫₀¹ x^(k + m(a + 1))·polynomial dx."""
        degree = max(polynomial.degree(), 0)
        monomials = arb_poly([1 / (m * (a + 1) + (n + 1)) for n in range(degree + count)])
        product = arb_poly(polynomial.coeffs()[::-1]) * monomials
        return [product[degree + k] for k in range(count)]

    term = arb_poly(exponential(-arrivals, terms)) * load.exp()
    rows = [integrals(0, arb_poly([-1 - load, arrivals])), integrals(1, -kappa)]
    for m in range(terms):
        checkpoint()
        rows.append(integrals(m, term))
        term = (term * kappa).truncate(terms - m - 1) * (1 / arb(m + 1))
    # On |x| = R, term m is at most exp(ρ + 1)·(e/R)^m/m!, and it is cut after terms − m terms.
    error = plus_or_minus(_REST_FACTOR * load.exp() * power_of_two(-_BITS_PER_TERM * terms))
    return [
        length * scale * (sum((row[k] for row in rows), arb(0)) + error)
        for k, scale in enumerate(exponential(arb(length), count))
    ]
