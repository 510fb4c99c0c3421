"""E f(X(t)) for a finite birth–death chain, without transforms."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import count

from flint import arb, arb_mat, fmpq

from exactq.core.arithmetic import TINY, between
from exactq.core.limits import checkpoint
from exactq.numerics.geometric_tail import geometric_tail

_EDGE = [arb(0)]


def uniformized_mean(
    births: Sequence[arb], deaths: Sequence[arb], weights: Sequence[arb], start: int, tolerance: arb
) -> arb:
    """Σ Poisson(n)·(Pⁿf)(start) at time 1, for f ≥ 0. Every term is positive."""
    rate, down, stay, up = _one_step(births, deaths)
    largest = max(weight.upper() for weight in weights)
    poissons, rest = _poisson_weights(rate, tolerance / largest.max(tolerance))
    powers = _powers(down, stay, up, list(weights))
    terms = (poisson * values[start] for poisson, values in zip(poissons, powers, strict=False))
    return sum(terms, between(fmpq(0), largest * rest))  # Pⁿf ≤ max f


def uniformized_law(
    births: Sequence[arb], deaths: Sequence[arb], start: int, tolerance: arb
) -> list[arb]:
    """The row `start` of Σ Poisson(n)·Pⁿ: the probability of every state at time 1."""
    rate, down, stay, up = _one_step(births, deaths)
    poissons, left_out = _poisson_weights(rate, tolerance)
    at_first = [arb(state == start) for state in range(len(births))]
    law = [between(fmpq(0), left_out)] * len(births)
    powers = _powers(_EDGE + up[:-1], stay, down[1:] + _EDGE, at_first)
    for poisson, values in zip(poissons, powers, strict=False):
        law = [total + poisson * value for total, value in zip(law, values, strict=True)]
    return law


def _one_step(
    births: Sequence[arb], deaths: Sequence[arb]
) -> tuple[arb, list[arb], list[arb], list[arb]]:
    """A rate above every state's, and the probabilities that P goes down, stays and goes up."""
    rate = max((birth + death).upper() for birth, death in zip(births, deaths, strict=True))
    unit = arb(1) if rate.is_zero() else rate
    down, up = [death / unit for death in deaths], [birth / unit for birth in births]
    return rate, down, [1 - fall - rise for fall, rise in zip(down, up, strict=True)], up


def _poisson_weights(rate: arb, tolerance: arb) -> tuple[list[arb], arb]:
    """The first weights, and a bound on the others that is below the tolerance."""
    weights, poisson = [], (-rate).exp()
    for n in count(1):
        checkpoint()
        weights.append(poisson)
        poisson = poisson * rate / n
        # The weights from n on fall by rate/(n + 1) at least.
        if n + 1 > rate:
            rest = geometric_tail(poisson, rate / (n + 1))
            if rest < tolerance:
                break
    return weights, rest


def _powers(
    lower: list[arb], middle: list[arb], upper: list[arb], values: list[arb]
) -> Iterator[list[arb]]:
    """The values times each power of the matrix with these three diagonals."""
    while True:
        checkpoint()
        yield values
        shifted = _EDGE + values[:-1], values, values[1:] + _EDGE
        rows = zip(lower, middle, upper, *shifted, strict=True)
        values = [a * below + b * here + c * above for a, b, c, below, here, above in rows]


def uniformized_steps(rate: float, bits: int) -> float:
    """About how many steps leave a Poisson tail of 2^−bits."""
    nats = max(bits, 1) * math.log(2)
    return rate + math.sqrt(2 * rate * nats) + nats / math.log(math.e + nats / max(rate, TINY))


def matrix_mean(
    births: Sequence[arb], deaths: Sequence[arb], weights: Sequence[arb], start: int
) -> arb:
    """(exp(Q)·f)(start), by Arb's certified matrix exponential, which scales and squares."""
    size = len(births)
    generator = arb_mat(size, size)
    for k in range(size):
        generator[k, k] = -(births[k] + deaths[k])
        if k + 1 < size:
            generator[k, k + 1], generator[k + 1, k] = births[k], deaths[k + 1]
    transitions = generator.exp()
    return sum((transitions[start, k] * weights[k] for k in range(size)), arb(0))
