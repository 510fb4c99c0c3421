"""The free walk behind the queue: up at the rate λ and down at the rate μ, with no floor."""

from __future__ import annotations

from typing import NamedTuple

from flint import arb

from exactq.core.arithmetic import Scalar, rough, square_root
from exactq.core.exact import Real, ball, scalar
from exactq.core.method import Goal, Plan, formula, operations, scalars
from exactq.numerics.discrete import skellam_centre, window
from exactq.numerics.special import power
from exactq.queues.birth_death.chains import ONE

RARELY_CHEAPEST = 0.2  # seconds: the least cost of a method that is mostly here to cross-check
_SETUP_SECONDS = 100e-6
_OPERATIONS_PER_TERM = 20


class Walk(NamedTuple):
    up: Real
    down: Real

    @property
    def pace(self) -> Real:
        return self.up + self.down

    def stable(self) -> Walk:
        """The walk given that it comes down: with the rates swapped under overload."""
        return Walk(self.down, self.up) if self.up > self.down else self

    def chance_to_fall(self, steps: int) -> Scalar:
        """min(1, μ/λ)^steps, the probability of ever coming down by that many."""
        return power(scalar(self.down / self.up), steps) if self.up > self.down else ONE

    def fall_transform(self, steps: int, s: Real, z: Real) -> Plan:
        """E[exp(−sT)·z^N], where coming down by that many takes the time T and N services."""

        def value(up: Scalar, down: Scalar, s: Scalar, z: Scalar) -> Scalar:
            root = square_root((s + down - up) * (s + down - up) + 4 * up * (s + down * (1 - z)))
            return (2 * down * z / (s + up + down + root)) ** steps

        if not s and z == 1:
            return formula(lambda: self.chance_to_fall(steps))
        return formula(value, *self, s, z, size=steps)

    def step_chances(self, steps: float) -> list[Scalar]:
        """p and q, exact if a product of that many of them is practical."""
        return scalars([self.up / self.pace, self.down / self.pace], steps)

    def gap(self) -> arb:
        """(√μ − √λ)², where the spectrum begins, in a form that does not cancel."""
        root = ball(self.down - self.up) / (ball(self.up).sqrt() + ball(self.down).sqrt())
        return root * root

    def means(self, time: arb) -> tuple[arb, arb]:
        """The mean numbers of steps up and down in the time."""
        return ball(self.up) * time, ball(self.down) * time

    def sums_cost(self, t: Real, distance: int, goal: Goal) -> float:
        """The estimated seconds of a few Skellam probabilities at that distance."""
        up, down = map(rough, self.means(ball(t)))
        centre = skellam_centre(up, down, distance)
        steps = window(centre, goal.bits) + window(min(centre + distance, max(up, down)), goal.bits)
        return _SETUP_SECONDS + operations(_OPERATIONS_PER_TERM * steps, goal.bits)


def guess_at(up: arb, down: arb, k: int) -> arb:
    """Chernoff's estimate of P(the walk is at k), but for a power of the time."""
    if k < 0:
        return guess_at(down, up, -k)
    spread = (k * k + 4 * up * down).sqrt()
    return (spread - up - down).exp() * (2 * up / (k + spread)) ** k


def guess_from(up: arb, down: arb, k: int) -> arb:
    """The same for P(the walk is at k or above)."""
    return guess_at(up, down, k) if k > up - down else arb(1)
