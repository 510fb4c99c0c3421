"""The times of a customer who joins the queue at its k-th place. The place 0 is a server.

At the place k, the rate cμ + kθ is that of moving up or abandoning. Given that the customer is
served in the end, it is the rate of moving up. `docs/stationary.md` derives the formulas.
"""

from __future__ import annotations

import math
from itertools import accumulate

from flint import arb, ctx, fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real, ball
from exactq.core.limits import checkpoint, watched
from exactq.core.method import scalars
from exactq.numerics.discrete import log_concave_sum
from exactq.queues.birth_death.chains import Station

_SERIES_ALLOWANCE = 16  # terms of a series for each place, past which a recurrence is used


class PlaceMoments:
    """The moment of one order, above 0, of the time from each place in turn."""

    def __init__(
        self, station: Station, order: int, size: float, *, with_service: bool, served: bool
    ) -> None:
        assert station.servers is not None
        rate, self._impatience = scalars([station.service_rate, station.abandonment_rate], size)
        self._pace, self._served = rate * station.servers, served
        self._row: list[Scalar] = [fmpq(1)]  # the moments of every order, from the latest place
        for j in range(1, order + 1):
            self._row.append(self._row[-1] * j / rate if with_service else fmpq(0))
        self._known = [self._row[-1]]

    def __call__(self, place: int) -> Scalar:
        while len(self._known) <= place:
            checkpoint()
            # By first steps: leaving·m(j, k) = j·m(j − 1, k) + onward·m(j, k − 1).
            leaving = self._pace + self._impatience * len(self._known)
            onward = leaving if self._served else leaving - self._impatience
            for j in range(1, len(self._row)):
                self._row[j] = (j * self._row[j - 1] + onward * self._row[j]) / leaving
            self._known.append(self._row[-1])
        return self._known[place]


class PlaceTails:
    """What has become by a time t > 0 of a customer at each place up to `last`, who is served."""

    def __init__(self, station: Station, t: Real, last: int) -> None:
        assert station.servers is not None
        self._last, time = last, ball(t)
        self._spare = ball(station.service_rate * (station.servers - 1))
        self._pace = pace = ball(station.service_rate * station.servers)
        self._impatience = impatience = ball(station.abandonment_rate)
        self._span = (
            -(-impatience * time).expm1() / impatience if station.abandonment_rate else time
        )
        self._at_a_server = ball(-station.service_rate * t).exp()
        # The rates cμ + θ, cμ + 2θ, … make a negative binomial number of moves, or a Poisson one.
        self.rates = [pace + impatience * k for k in watched(range(last + 2))]
        self._moves = [(-self.rates[1] * time).exp()]
        for k in watched(range(1, last + 1)):
            self._moves.append(self._moves[-1] * self.rates[k] * self._span / k)

    def waiting(self, *, served: bool) -> list[arb]:
        """P(still waiting); unless `served`, for a customer who may also abandon."""
        moves = self._moves[:-1]
        if not served:
            moves = [
                move * self._pace / rate for move, rate in zip(moves, self.rates, strict=False)
            ]
        return [arb(0), *accumulate(moves)]

    def in_service(self) -> list[arb]:
        """P(in service), which has h(k) = moves(k) + kept(k + 1)·h(k + 1) and h(0) = exp(−μt)."""
        last, moves = self._last, self._moves

        def ratio(m: int) -> arb:  # of neighbours in the series for h(last); it never rises
            return (self._spare + self._impatience * (m + 1)) * self._span / (m + 1)

        if (1 - ratio(last)) * _SERIES_ALLOWANCE * (last + ctx.prec) > ctx.prec:
            shares = [log_concave_sum(lambda _: moves[last], ratio, last)]
            for k in watched(range(last - 1, -1, -1)):
                shares.append(moves[k] + self._kept(k + 1) * shares[-1])
            return shares[::-1]
        # Many moves are likely, so little cancels in going up.
        shares = [self._at_a_server]
        for k in watched(range(last)):
            shares.append((shares[-1] - moves[k]) / self._kept(k + 1))
        return shares

    def growth(self) -> arb:
        """At least the factor by which either probability grows from a place past the last on."""
        waiting = 1 + self.rates[self._last] * self._span / self._last
        kept = self._kept(self._last + 1)
        # With one server and no abandonment, h(k) = moves(k), which grows by less than `waiting`.
        return waiting if kept.is_zero() else waiting.max(1 / kept)

    def _kept(self, k: int) -> arb:
        return (self._spare + self._impatience * k) / self.rates[k]


def moment_bound(place: int, order: int, service_rate: Scalar) -> Scalar:
    """The moment of place + 1 services in a row, which take longer than any of these times."""
    return math.perm(place + order, order) / service_rate**order
