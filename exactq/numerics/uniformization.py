"""E f(X(t)) for a finite birth–death chain, without transforms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import count

from flint import arb, arb_mat, fmpq

from exactq.core.arithmetic import between
from exactq.core.limits import checkpoint


def uniformized_mean(
    births: Sequence[arb], deaths: Sequence[arb], weights: Sequence[arb], start: int, tolerance: arb
) -> arb:
    """Σ Poisson(n)·(Pⁿf)(start) at time 1, for f ≥ 0. Every term is positive."""
    rate = max((birth + death).upper() for birth, death in zip(births, deaths, strict=True))
    if rate.is_zero():
        return weights[start]
    up, down = [birth / rate for birth in births], [death / rate for death in deaths]
    stay = [1 - rise - fall for rise, fall in zip(up, down, strict=True)]
    largest = max(weight.upper() for weight in weights)

    values, poisson, total, edge = list(weights), (-rate).exp(), arb(0), [arb(0)]
    for n in count(1):
        checkpoint()
        total += poisson * values[start]
        poisson *= rate / n
        if n + 1 > rate:
            # Pⁿf ≤ max f, and the Poisson weights from n on fall by rate/(n + 1) at least.
            rest = largest * poisson / (1 - rate / (n + 1))
            if rest < tolerance:
                break
        rows = zip(down, edge + values[:-1], stay, values, up, values[1:] + edge, strict=True)
        values = [a * below + b * here + c * above for a, below, b, here, c, above in rows]
    return total + between(fmpq(0), rest)


def uniformized_steps(rate: float, bits: int) -> float:
    """About how many steps leave a Poisson tail of 2^−bits."""
    nats = max(bits, 1) * math.log(2)
    return rate + math.sqrt(2 * rate * nats) + nats / math.log(math.e + nats / max(rate, 1e-300))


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
