"""Sums over a closed segment in the weights π of detailed balance."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TypeAlias

from flint import fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.limits import watched
from exactq.core.method import scalars
from exactq.queues.birth_death.chains import Segment

_BLOCK = 100

Tally: TypeAlias = Callable[[int, Scalar], Scalar | int]
"""A weight, from a state and its death rate. Above an endless segment it must be linear."""


def every_state(state: int, death: Scalar) -> int:
    return 1


def balance_sums(segment: Segment, *tallies: Tally, exact: bool = True) -> list[Scalar]:
    """Σ tally(k)·π(k)/π(first) for each tally. An endless segment must have λ < μ."""
    count = len(segment.births)
    rates = scalars([*segment.births, *segment.deaths], count if exact else math.inf)
    births, deaths = rates[:count], rates[count:]
    ratios = [birth / death for birth, death in zip(births[:-1], deaths[1:], strict=True)]
    rows = list(zip(segment.states[:-1], deaths[:-1], ratios, strict=True))[::-1]

    def total(tally: Tally) -> Scalar:
        last, birth, death = segment.last, births[-1], deaths[-1]
        value: Scalar = 0 * birth + tally(last, death)
        if segment.endless:
            # Σ (a + b·m)·r^(m + 1) over m ≥ 0, with odds = r / (1 − r).
            a, odds = tally(last + 1, death), birth / (death - birth)
            value += odds * (a + (tally(last + 2, death) - a) * odds)
        # Horner's rule, by blocks, so that a long rational is touched only once for each.
        for block in (rows[k : k + _BLOCK] for k in watched(range(0, len(rows), _BLOCK), 1)):
            part: Scalar = fmpq(0)
            for state, rate, ratio in block:
                part = part * ratio + tally(state, rate)
            value = value * math.prod(ratio for _, _, ratio in block) + part
        return value

    return [total(tally) for tally in tallies]
