"""The M/M/1 busy period, from any start."""

from __future__ import annotations

from collections.abc import Sequence

from flint import acb, arb, fmpq

from exactq.core.arithmetic import Scalar, series_terms
from exactq.core.exact import Real, ball, key_of
from exactq.core.method import Goal, Method, Near, Plan, deferred, degenerate, operations, scalars
from exactq.laws.exponential_mixture import Mixture, contour
from exactq.laws.law import moments_from_series
from exactq.numerics.contour import Transform, pointwise, shifted_root
from exactq.numerics.discrete import poisson_between, poisson_pmf, skellam_at_least, skellam_pmf
from exactq.queues.birth_death.chains import ONE, ZERO, Chain
from exactq.queues.birth_death.passage import Curve, Passage
from exactq.queues.birth_death.recursion import constant_tail, telling_apart, variable
from exactq.queues.mm1 import le_ny
from exactq.queues.mm1.walk import RARELY_CHEAPEST, Walk, guess_at, guess_from

_ONE = arb(1)
_REFLECTION_SECONDS = 300e-6  # its least cost, so that a quick contour spares the estimate


class BusyPeriod(Passage):
    """The sum of `start` independent steps down."""

    def __init__(self, chain: Chain, walk: Walk, start: int) -> None:
        super().__init__(chain, start)
        self.walk = walk

    def has_moment(self, order: int) -> bool:
        return self.walk.up < self.walk.down

    def moments(self, order: int, goal: Goal) -> Sequence[Scalar]:
        with series_terms(order + 1), telling_apart(*self.walk):
            up, down = scalars(self.walk, 2 * order)
            d, n = constant_tail(up, down, stable=True)(-variable(up))
            return moments_from_series(((1 - n / d) ** self.start).coeffs(), order)

    def moments_cost(self, order: int, goal: Goal) -> float:
        return operations(100 * order, goal.bits)

    def lst(self, s: Real) -> Plan:
        return self.walk.fall_transform(self.start, s, ONE)

    def curve(self, curve: Curve, t: Real) -> Plan:
        walk, start, engine = self.walk, self.start, super().curve
        if not walk.up:
            return degenerate(lambda: _erlang(curve, start, ball(walk.down), ball(t)))
        return [
            contour(
                t,
                walk.pace,
                lambda goal, time, span: _BusyMixture(curve, walk, start, goal, time),
                lambda: (key_of(*walk), start, curve),
            ),
            Method(
                "reflection",
                lambda goal: _by_reflection(curve, walk, start, t),
                lambda goal: walk.sums_cost(t, start, goal),
                least_cost=_REFLECTION_SECONDS,
            ),
            le_ny.series(curve, walk, start, t),
            deferred("uniformization", lambda: engine(curve, t), RARELY_CHEAPEST),
        ]


def _erlang(curve: Curve, start: int, rate: arb, time: arb) -> arb:
    """With no arrivals, the busy period is `start` services."""
    if curve is Curve.PDF:
        return rate * poisson_pmf(rate * time, start - 1)
    if curve is Curve.CDF:
        return poisson_between(rate * time, start)
    return poisson_between(rate * time, 0, start - 1)


def _by_reflection(curve: Curve, walk: Walk, start: int, t: Real) -> arb | Near:
    """By the reflection principle, from where the free walk is at t."""
    up, down = walk.means(ball(t))
    if curve is Curve.PDF:
        return start * skellam_pmf(down, up, start) / ball(t)
    came_back_up = (down / up) ** start * skellam_at_least(up, down, start + 1)
    if curve is Curve.CDF:
        return skellam_at_least(down, up, start) + came_back_up
    return skellam_at_least(up, down, 1 - start) - came_back_up


class _BusyMixture(Mixture):
    """The density, or P(t < T < ∞), shifted by the gap. Overload only swaps the rates."""

    is_spectral = True

    def __init__(self, curve: Curve, walk: Walk, start: int, goal: Goal, time: arb) -> None:
        self.curve, self.walk, self.stable, self.start = curve, walk, walk.stable(), start
        self.side = -1 if curve is Curve.CDF else 1
        self._chance = walk.chance_to_fall(start)
        chance, fast = arb(self._chance), ball(self.stable.down)
        # The bounds of `passage_variations`, whose weights here are the powers of fast/slow.
        self.variation = chance * fast if curve is Curve.PDF else chance
        if start > 1:
            self.variation *= ((fast / ball(self.stable.up)) ** (start - 1) * start).sqrt()
            self.node_operations = 40 + 3 * start.bit_length()
            self.guard_bits = 2 * start.bit_length()
        if curve is Curve.CDF and start == 1:
            self.tolerance = goal.tolerance(chance * (fast * time).min(_ONE))
        else:
            self.tolerance = goal.tolerance(self._guess(chance, time)) / 8

    def _guess(self, chance: arb, time: arb) -> arb:
        (slow, fast), start = self.stable.means(time), self.start
        if self.curve is Curve.CDF:
            return chance * guess_from(fast, slow, start) / start
        spread = (1 + slow + fast).sqrt()
        if self.curve is Curve.PDF:
            return chance * guess_at(fast, slow, start) / (spread * time)
        lasting = guess_from(slow, fast, 1 - start) / spread
        return 1 - chance + chance * lasting / (1 + self.decay() * time)

    def _chance_to_end(self) -> Scalar:
        """The chance to end. Unless it is exact, it is computed anew at the present precision."""
        is_exact = isinstance(self._chance, fmpq)
        return self._chance if is_exact else self.walk.chance_to_fall(self.start)

    def limit(self) -> Scalar:
        if self.curve is Curve.PDF:
            return ZERO
        chance = self._chance_to_end()
        return chance if self.curve is Curve.CDF else 1 - chance

    def factor(self) -> Scalar | int:
        halved = self.curve is not Curve.PDF and self.start == 1
        return self._chance_to_end() * (2 * self.side if halved else self.side)

    def decay(self) -> arb:
        return self.walk.gap()

    def transform(self, scale: arb) -> Transform:
        start, (slow, fast) = self.start, self.stable.means(scale)
        middle = 2 * (slow * fast).sqrt()
        width = acb(2 * middle)
        if self.curve is not Curve.PDF and start == 1:
            # (1 − L)/s = 2/(s + fast − slow + root), which has no pole at s = 0 to cancel.
            offset = acb(middle - 2 * slow)
            return lambda nodes: [
                weight / (z + offset + root * (z + width).sqrt())
                for z, root, weight in zip(nodes.points, nodes.roots, nodes.weights, strict=True)
            ]
        top, offset, shift = acb(2 * fast), acb(middle), acb(self.decay() * scale)

        def lst(z: acb) -> acb:
            return (top / (z + offset + shifted_root(z, width))) ** start

        if self.curve is Curve.PDF:
            return pointwise(lambda z: lst(z) / scale)
        return pointwise(lambda z: (1 - lst(z)) / (z - shift))
