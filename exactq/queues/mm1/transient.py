"""The number present in an M/M/1 queue at a time."""

from __future__ import annotations

from flint import acb, arb

from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real, ball, key_of, scalar
from exactq.core.limits import MAX_STATES
from exactq.core.method import Goal, Method, OutOfReach, Plan, deferred, degenerate
from exactq.laws.exponential_mixture import Mixture, contour
from exactq.numerics.contour import Transform, pointwise, shifted_root
from exactq.numerics.discrete import poisson_between, skellam_at_least, skellam_pmf
from exactq.numerics.special import power
from exactq.queues.birth_death.chains import ONE, ZERO, Chain
from exactq.queues.birth_death.transient import Event, Transient
from exactq.queues.mm1 import leguesdron
from exactq.queues.mm1.walk import RARELY_CHEAPEST, Walk, guess_at, guess_from


class QueueLength(Transient):
    def __init__(self, chain: Chain, walk: Walk, t: Real, start: int) -> None:
        super().__init__(chain, t, start)
        self.walk = walk

    def chance(self, event: Event, j: int) -> Plan:
        walk, t, i, engine = self.walk, self.t, self.start, super().chance
        if not t:
            return engine(event, j)
        if not walk.up:
            return degenerate(lambda: _draining(event, ball(walk.down * t), i, j))

        def of_the_chain() -> Plan:
            if abs(j - i) >= MAX_STATES:
                raise OutOfReach("too many states")
            return engine(event, j)

        states = range(j if event is Event.AT else 0, j + 1)
        return [
            contour(
                t,
                walk.pace,
                lambda goal, time, span: _LengthMixture(event, walk, i, j, goal, time),
                lambda: (key_of(*walk), i, j, event),
            ),
            Method(
                "reflection",
                lambda goal: _by_reflection(event, *walk.means(ball(t)), i, j),
                lambda goal: walk.sums_cost(t, abs(j - i), goal),
            ),
            leguesdron.series(walk, t, i, states, complement=event is Event.ABOVE),
            deferred("uniformization", of_the_chain, RARELY_CHEAPEST),
        ]


def _draining(event: Event, services: arb, i: int, j: int) -> arb:
    """With no arrivals, a Poisson number of the i customers has left, or all of them."""
    if event is Event.AT:
        return poisson_between(services, i - j, i - j if j else None)
    if event is Event.UP_TO:
        return poisson_between(services, i - j)
    return poisson_between(services, 0, i - j - 1)


def _by_reflection(event: Event, up: arb, down: arb, i: int, j: int) -> arb:
    """From where the free walk is at t, with its paths below 0 reflected."""
    rho = up / down
    from_below = rho**j * skellam_at_least(down, up, i + j + 2)
    if event is Event.UP_TO:
        return skellam_at_least(down, up, i - j) - rho * from_below
    if event is Event.ABOVE:
        return skellam_at_least(up, down, j - i + 1) + rho * from_below
    mirrored = skellam_pmf(up, down, i + j + 1) / rho ** (i + 1)
    return skellam_pmf(up, down, j - i) + mirrored + (1 - rho) * from_below


class _LengthMixture(Mixture):
    """The distance from the limit, shifted by the gap."""

    is_spectral = True

    def __init__(self, event: Event, walk: Walk, i: int, j: int, goal: Goal, time: arb) -> None:
        self.event, self.walk, self.i, self.j = event, walk, i, j
        rho = ball(walk.up / walk.down)
        # The variation is at most ‖f‖/√π(i), with f the event's indicator or its complement's.
        if event is Event.AT:
            mass = rho ** (j - i)
        else:
            mass = (j + 1) * (rho**j).max(arb(1)) / rho**i
            if walk.up < walk.down:
                mass = mass.min(rho ** (j + 1 - i) / ball(1 - walk.up / walk.down))
        self.variation = mass.sqrt()
        self.tolerance = goal.tolerance(self._guess(rho, time)) / 16
        self.guard_bits = 2 * (i + j + 1).bit_length()
        self.node_operations = 80 + 4 * self.guard_bits

    def _guess(self, rho: arb, time: arb) -> arb:
        (up, down), i, j = self.walk.means(time), self.i, self.j
        from_below = rho**j * guess_from(down, up, i + j + 2)
        if self.event is Event.ABOVE:
            return (guess_from(up, down, j - i + 1) + rho * from_below) / 4
        spread = (1 + up + down).sqrt()
        if self.event is Event.UP_TO:
            free = guess_from(down, up, i - j) / spread
        else:
            free = guess_at(up, down, j - i) / spread
        settled = ball(1 - self.walk.up / self.walk.down).max(arb(0)) * from_below
        return free / (1 + self.decay() * time) + settled

    def limit(self) -> Scalar:
        up, down = self.walk
        if self.event is Event.AT:
            return scalar(1 - up / down) * power(scalar(up / down), self.j) if up < down else ZERO
        above = power(scalar(up / down), self.j + 1) if up < down else ONE
        return above if self.event is Event.ABOVE else 1 - above

    def decay(self) -> arb:
        return self.walk.gap()

    def transform(self, scale: arb) -> Transform:
        event, i, j = self.event, self.i, self.j
        up, down = map(acb, self.walk.means(scale))
        middle, shift = 2 * (up * down).sqrt(), acb(self.decay() * scale)
        # The multiple of 1/s to take away, with the part of the event that holds from the start.
        limit = self.limit()
        above_in_the_end = limit if event is Event.ABOVE else 1 - limit
        settled = acb(limit if event is Event.AT else above_in_the_end - (i > j))

        def transform(z: acb) -> acb:
            root, s = shifted_root(z, 2 * middle), z - shift
            half = (z + middle + root) / 2
            fall, rise = down / half, up / half  # the transforms of one step down, and one up
            by_floor = fall ** (i + 1) * rise**j
            if event is Event.AT:
                free = rise ** (j - i) if j >= i else fall ** (i - j)
                return (free - by_floor * rise) / root + (by_floor * (1 - rise) - settled) / s
            free = rise ** (j + 1 - i) * (1 - fall) if j >= i else fall ** (i - j) * (rise - 1)
            above = ((free + by_floor * rise * (1 - rise)) * half / root - settled) / s
            return above if event is Event.ABOVE else -above

        return pointwise(transform)
