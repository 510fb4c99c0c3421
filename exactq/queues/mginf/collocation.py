"""The survival function of the busy period of M/G/∞, for any service law.

With p(t) = P(empty at t), Stadje's series (2.1) says that p ∗ sf = (1 − p)/λ. Collocation on steps
of any length gives a piecewise polynomial w, and the proof looks only at its residual
R = (1 − p)/λ − p ∗ w: sf differs from w + R′ by at most 2λ·sup|R|.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple, TypeAlias

from flint import arb, arb_mat, arb_poly, fmpq

from exactq.core.arithmetic import magnitude, plus_or_minus, working_precision
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import checkpoint
from exactq.core.method import OutOfReach, operations
from exactq.laws.service.abilities import Service
from exactq.numerics.piecewise_polynomials import Stride, absolute_sum, pieces, rational_stops
from exactq.queues.mginf.busy_integrals import log_empty_ratio

MAX_SECONDS = 30.0  # of estimated work
_Changes: TypeAlias = list[tuple[fmpq, arb_poly]]  # in order: from this time on, add this


class _Segment(NamedTuple):
    """A polynomial, in x from −1 to 1 across [low, high]."""

    low: fmpq
    high: fmpq
    polynomial: arb_poly

    def in_time(self) -> arb_poly:
        length = self.high - self.low
        return self.polynomial(arb_poly([-(self.low + self.high) / length, 2 / length]))


class _Pieces:
    """A piecewise polynomial in t, continuous from the left."""

    def __init__(self) -> None:
        self.ends: list[fmpq] = []
        self.polynomials: list[arb_poly] = []

    def append(self, end: fmpq, polynomial: arb_poly) -> None:
        self.ends.append(end)
        self.polynomials.append(polynomial)

    def near(self, t: Real) -> arb_poly:
        return self.polynomials[bisect_left(self.ends, t)]


class _Kernel:
    """A piecewise polynomial within `greatest` of p everywhere, and within `total` of it in L¹."""

    def __init__(self, rate: Real, law: Service, horizon: fmpq, bits: int) -> None:
        arrival, load = ball(rate), ball(rate * law.mean)
        allowed, limit = arb((1, -bits - 8)) * load.min(arb(1)), (-load).exp()

        def tolerance(low: fmpq, high: fmpq, end: arb) -> arb:
            return (allowed / limit / (4 * arrival * (high - low)).max(arb(1))).mid()

        self.segments: list[_Segment] = []
        self.greatest = self.total = arb(0)
        scale, after = ball(law.mean).min(1 / arrival), arb(1)
        for piece in pieces(log_empty_ratio(rate, law), lambda _: bits // 2 + 4, scale, tolerance):
            fitted = (piece.value.polynomial + 1) * limit
            kept = _shortened(fitted, limit * tolerance(piece.low, piece.high, piece.end) / 2)
            # Made continuous, because the residual would inherit every jump.
            before, after = after, (piece.end - load).exp()
            left, right = before - kept(arb(-1)), after - kept(arb(1))
            kept = _shortened(kept + arb_poly([(right + left) / 2, (right - left) / 2]), arb(0))
            error = limit * piece.value.error + absolute_sum(fitted - kept)
            self.segments.append(_Segment(piece.low, piece.high, kept))
            self.greatest = self.greatest.max(error)
            self.total += error * (min(piece.high, horizon) - piece.low)
            if piece.high >= horizon:
                break


def _shortened(polynomial: arb_poly, allowed: arb) -> arb_poly:
    """Exact coefficients, without the last ones that matter less than `allowed`."""
    coefficients = [c.mid() for c in polynomial.coeffs()]
    while coefficients and abs(coefficients[-1]) < allowed:
        allowed -= abs(coefficients.pop())
    return arb_poly(coefficients)


class Solution:
    """The survival function on (0, horizon], to about `bits` absolute bits."""

    def __init__(self, rate: Real, law: Service, horizon: fmpq, bits: int) -> None:
        self._rate, self._law, self._horizon = rate, law, horizon
        self._terms = bits // 5 + 4
        load_bits = abs(magnitude(scalar(rate * law.mean)))
        with working_precision(2 * bits + load_bits + 40):
            kernel = _Kernel(rate, law, horizon, bits)
        self._bits = self._precision(kernel.segments, bits) + load_bits
        self.seconds = 0.0
        self._empty, self._guess, self._residual = _Pieces(), _Pieces(), _Pieces()
        with working_precision(self._bits):
            self._jumps = self._prepare(kernel.segments)
            residual, variation = self._march(arb((1, -bits - 3)) / ball(rate))
            # The bound 2λ·sup|R| with p in place of the kernel, and the same change in R′.
            self._error = (
                2 * ball(rate) * (residual + variation * kernel.total)
                + (2 + variation) * kernel.greatest
            )

    def sf(self, t: Real) -> arb:
        with working_precision(self._bits):
            x = ball(t)
            # The slope of (1 − p)/λ is known exactly, so the kernel's own is taken out of R′.
            slope = self._residual.near(t).derivative()(x)
            slope += self._empty.near(t).derivative()(x) / ball(self._rate)
            smooth = self._guess.near(t)(x) + slope
        empty = (-ball(self._rate) * self._law.limited_mean(t)).exp()
        return self._law.tails(t)[1] * empty + smooth + plus_or_minus(self._error)

    def _precision(self, segments: Sequence[_Segment], bits: int) -> int:
        """Each piece is carried to the horizon and cancelled there, which costs this many bits."""

        def reach(length: fmpq) -> int:
            return max(magnitude(self._horizon / length), 0) + 2

        kernel = max(s.polynomial.degree() * reach(s.high - s.low) for s in segments)
        steps = max(reach(s.high - s.low) for s in segments) + bits // 4
        return bits + 64 + max(kernel, 0) + (self._terms + 1) * steps

    def _prepare(self, segments: Sequence[_Segment]) -> _Changes:
        """The change of the kernel at each knot, as a Laplace transform. Also sets `_integral`."""
        jumps, previous = [], arb_poly([])
        self._integral, integral = _Pieces(), arb_poly([])
        for segment in segments:
            checkpoint()
            polynomial = segment.in_time()
            jump = _transform(_shifted(polynomial - previous, segment.low))
            jumps.append((segment.low, jump))
            integral += _shifted(_inverse(jump.left_shift(self._terms)), -segment.low)
            self._empty.append(segment.high, polynomial)
            self._integral.append(segment.high, integral)
            previous = polynomial
        return jumps

    def _march(self, tolerance: arb) -> tuple[arb, arb]:
        """Build w step by step. Returns bounds on |R| and on the total variation of w."""
        arrival, points = ball(self._rate), rational_stops(self._law.breakpoints)
        # The solution has kinks where the law has, and weaker ones at their sums.
        stops = points + [a + b for a, b in combinations_with_replacement(points[:8], 2)]
        forcing = [
            (knot, _shifted(_inverse(jump), -knot) * (-1 / arrival)) for knot, jump in self._jumps
        ]
        pending, residual, guess = forcing, arb_poly([1 / arrival]), arb_poly([])
        low, greatest, variation = fmpq(0), arb(0), arb(0)
        stride = Stride(magnitude(self._jumps[1][0] if len(self._jumps) > 1 else self._horizon))
        while low < self._horizon:
            high = min(stride.end(low, stops), self._horizon)
            due = [change for change in pending if change[0] < high]
            jump = self._collocate(low, high, residual, due)
            changes = _merged(due, self._effects(jump, low, low, high))
            spans = self._bounded(low, high, residual, changes, tolerance)
            if spans is None:
                stride.reject(high - low)
                continue
            for end, residual, size in spans:
                self._residual.append(end, residual)
                greatest = greatest.max(size)
            pending = _merged(pending[len(due) :], self._effects(jump, low, high, self._horizon))
            guess = guess + _shifted(jump, -low)
            self._guess.append(high, guess)
            slope = absolute_sum(_across(guess.derivative(), low, high))
            variation += abs(jump[0]) + slope * (high - low)
            stride.accept()
            low = high
        return greatest, variation

    def _collocate(self, low: fmpq, high: fmpq, residual: arb_poly, due: _Changes) -> arb_poly:
        """The change of w at `low`, in t − low, that makes R vanish at the step's nodes."""
        terms, rows, wanted, index = self._terms, [], [], 0
        self._spend(4 * terms)
        for node in _nodes(terms):
            offset = (high - low) * node
            while index < len(due) and due[index][0] < low + offset:
                residual, index = residual + due[index][1], index + 1
            wanted.append([residual(arb(low + offset))])
            # The kernel convolved with y^k/k! is its integral of order k + 1.
            integrals = _transform(_shifted(self._integral.near(offset), offset))
            rows.append([integrals[terms - k] for k in range(terms)])
        solved = arb_mat(rows).solve(arb_mat(wanted), nonstop=True, algorithm="approx")
        return arb_poly([(solved[k, 0] / math.factorial(k)).mid() for k in range(terms)])

    def _effects(self, jump: arb_poly, at: fmpq, first: fmpq, last: fmpq) -> _Changes:
        """What a change of w at the time `at` adds to R, at the times from `first` up to `last`."""
        transform = -_transform(jump)
        chosen = [(at + knot, k) for knot, k in self._jumps if first <= at + knot < last]
        self._spend(2 * len(chosen))
        return [(time, _shifted(_inverse(transform * k), -time)) for time, k in chosen]

    def _bounded(
        self, low: fmpq, high: fmpq, residual: arb_poly, changes: _Changes, tolerance: arb
    ) -> list[tuple[fmpq, arb_poly, arb]] | None:
        """R on each span of the step, with a bound on it there; None if that is too large."""
        spans = []
        for start, end, polynomial in _spans(low, high, residual, changes):
            self._spend(1)
            local = _across(polynomial, start, end)
            size = absolute_sum(local)
            if not size <= tolerance:
                return None
            spans.append((end, polynomial, size))
        return spans

    def _spend(self, shifts: int) -> None:
        checkpoint()
        self.seconds += shifts * operations(100 + self._terms**2, min(self._bits, 3000))
        if self.seconds > MAX_SECONDS:
            raise OutOfReach("the renewal equation needs too many steps")


def _nodes(count: int) -> list[fmpq]:
    """Near Radau's points on (0, 1], whose last is 1. Any nodes are sound; these are stable."""
    angles = (math.pi * (2 * i + 1.5) / (2 * count - 0.5) for i in range(count))
    return [fmpq(round((1 - math.cos(angle)) * 2**19), 2**20) for angle in angles]


def _spans(
    low: fmpq, high: fmpq, polynomial: arb_poly, changes: _Changes
) -> Iterator[tuple[fmpq, fmpq, arb_poly]]:
    for time, change in changes:
        if time > low:
            yield low, time, polynomial
        low, polynomial = time, polynomial + change
    yield low, high, polynomial


def _merged(first: _Changes, second: _Changes) -> _Changes:
    return sorted(first + second, key=lambda change: change[0])


def _shifted(polynomial: arb_poly, by: fmpq) -> arb_poly:
    return polynomial(arb_poly([by, 1]))


def _across(polynomial: arb_poly, low: fmpq, high: fmpq) -> arb_poly:
    return polynomial(arb_poly([(low + high) / 2, (high - low) / 2]))


def _transform(polynomial: arb_poly) -> arb_poly:
    """The Laplace transform, as a polynomial in 1/s. It turns convolution into a product."""
    return arb_poly([0, *(c * math.factorial(k) for k, c in enumerate(polynomial.coeffs()))])


def _inverse(transform: arb_poly) -> arb_poly:
    return arb_poly([c / math.factorial(k) for k, c in enumerate(transform.coeffs()[1:])])
