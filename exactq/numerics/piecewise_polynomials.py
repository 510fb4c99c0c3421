"""Polynomials that approximate exp(f) − 1 piece by piece, with proved errors, for a convex f."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from flint import arb, arb_poly, arb_series, ctx, fmpq

from exactq.core import exact
from exactq.core.arithmetic import (
    ROUGH_BITS,
    between,
    exact_power_of_two,
    magnitude,
    plus_or_minus,
    series_terms,
    working_precision,
)
from exactq.core.exact import Real
from exactq.core.limits import checkpoint
from exactq.core.method import OutOfReach
from exactq.numerics.series import exponential

_MAX_TRIALS = 40_000


class Fit(NamedTuple):
    """A polynomial in x, which runs from −1 to 1 across a piece, and its greatest error there."""

    polynomial: arb_poly
    error: arb


class Piece(NamedTuple):
    low: fmpq
    high: fmpq
    exponent: Fit  # f
    value: Fit  # exp(f) − 1
    end: arb  # f(high)


class Convex(NamedTuple):
    """A convex function on [0, ∞). `formula(t, i)` holds from the i-th breakpoint to the next."""

    at_zero: arb
    breakpoints: Sequence[Real]
    formula: Callable[[arb_series, int], arb_series]

    def piece_at(self, t: Real) -> int:
        return sum(1 for point in self.breakpoints if point <= t)

    def __call__(self, t: fmpq) -> arb:
        point = arb_series([arb(t)], prec=1)
        piece = self.piece_at(t)
        value = self.formula(point, piece)[0]
        if not value.is_finite() and t in self.breakpoints:
            value = self.formula(point, piece - 1)[0]  # a convex function is continuous
        if not value.is_finite():
            raise OutOfReach(f"the service law has no finite value at t = {arb(t).str(6)}")
        return value


class Stride:
    """The length of the next step: a power of 2, which leaps further after each success."""

    def __init__(self, exponent: int) -> None:
        self._exponent = exponent
        self._successes = 0
        self._leap = 1

    def end(self, start: fmpq, stops: Sequence[fmpq]) -> fmpq:
        """Where a step from `start` ends: at a stop, unless that would make it very short."""
        length = exact_power_of_two(self._exponent)
        return min([start + length, *(stop for stop in stops if stop > start + length / 256)])

    def accept(self) -> None:
        self._successes += 1
        self._leap = 2 * self._leap if self._successes > 4 else 1
        self._exponent += self._leap

    def reject(self, length: fmpq) -> None:
        self._leap = max(self._leap // 2, 1)
        self._exponent = min(self._exponent - self._leap, magnitude(length) - 3)
        self._successes = 0


def rational_stops(points: Sequence[Real]) -> list[fmpq]:
    """The points, with a rational just below in place of an irrational one."""
    stops = []
    for point in points:
        if isinstance(point, fmpq):
            stops.append(point)
        else:
            unit = exact_power_of_two(magnitude(point.ball()) - ctx.prec)
            stops.append(exact.floor(point / unit) * unit)
    return stops


def pieces(
    f: Convex,
    degree: Callable[[int], int],
    scale: arb,
    tolerance: Callable[[fmpq, fmpq, arb], arb],
    until: fmpq | None = None,
    since: fmpq | int = 0,
) -> Iterator[Piece]:
    """Pieces from `since` to `until`, or without end. The first is tried at the length `scale`.

    `tolerance(low, high, f(high))` is the error to aim for in each of a piece's two fits, and
    `degree(bits)` the degree for a piece across which the function changes by 2^bits times that.
    """
    stops, stride = rational_stops(f.breakpoints), Stride(magnitude(scale))
    low, start = fmpq(since), f(fmpq(since)) if since else f.at_zero
    for _ in range(_MAX_TRIALS):
        checkpoint()
        if low == until:
            return
        high = stride.end(low, stops) if until is None else min(stride.end(low, stops), until)
        end = f(high)
        allowed = tolerance(low, high, end)
        ordinates = start, f((low + high) / 2), end
        fits = _chords(ordinates, allowed)
        if fits is None:
            change = (start - end) * start.max(end).exp().max(arb(1))
            bits = min(max(magnitude(change / allowed), 0), ctx.prec)
            fits = _taylor(f, low, high, degree(bits), start.max(end), allowed)
        if fits is None:
            stride.reject(high - low)
        else:
            yield Piece(low, high, *fits, end)
            stride.accept()
            low, start = high, end
    raise OutOfReach("the service law needs too many pieces")


def _chords(ordinates: tuple[arb, arb, arb], allowed: arb) -> tuple[Fit, Fit] | None:
    """Chords, which need no smoothness: they cross a kink or reach a singular end."""
    fits = []
    for left, middle, right in (ordinates, [y.expm1() for y in ordinates]):
        # A convex function is below its chord by at most twice the gap in the middle.
        error = left + right - 2 * middle
        if error > allowed:
            return None
        fits.append(Fit(arb_poly([(left + right) / 2, (right - left) / 2]), error.abs_upper()))
    exponent, value = fits
    return exponent, value


def _taylor(
    f: Convex, low: fmpq, high: fmpq, degree: int, highest: arb, allowed: arb
) -> tuple[Fit, Fit] | None:
    if any(low < point < high for point in f.breakpoints):
        return None
    piece, radius, terms = f.piece_at(low), arb((high - low) / 2), degree + 1
    with working_precision(ROUGH_BITS + magnitude(high / (high - low))), series_terms(terms + 1):
        # Lagrange's remainder: the next coefficient, over the whole piece.
        anywhere = arb_series([between(low, high), radius], prec=terms + 1)
        remainder = abs(f.formula(anywhere, piece)[terms])
    if not remainder.is_finite():
        return None
    remainder = remainder.abs_upper()
    # |exp(f) − exp(p)| ≤ |f − p|·exp(max f + |f − p|).
    error = remainder * (highest + remainder).exp()
    if not (remainder <= allowed.mid() and error <= allowed.mid()):
        return None

    with series_terms(terms):
        exponent = f.formula(arb_series([arb((low + high) / 2), radius], prec=terms), piece)
        centre, change = exponent[0], [arb(0), *exponent.coeffs()[1:]]
        error += centre.exp() * _exponential_rest(change, terms)
        if not error <= allowed.mid():
            return None
        growth = arb_series(change, prec=terms).exp() - 1
    value = arb_poly(growth.coeffs()) * centre.exp() + centre.expm1()
    return Fit(arb_poly(exponent.coeffs()), remainder), Fit(value, error.abs_upper())


def _exponential_rest(coefficients: Sequence[arb], terms: int) -> arb:
    """A bound, for |x| ≤ 1, on what exp(p(x)) has past its first `terms` terms; p(0) = 0."""
    with working_precision(40):
        majorant = arb_poly([c.abs_upper() for c in coefficients])
        total = majorant(arb(1))
        if total.is_zero():
            return total
        # For every R ≥ 1, the rest is at most (exp(majorant(R)) − 1)/R^terms.
        radii = [*map(arb, (2, 3, 5, 10)), (terms / total).max(arb(1)).mid()]
        return min((majorant(r).expm1() / r**terms).abs_upper() for r in radii)


def absolute_sum(polynomial: arb_poly) -> arb:
    """A bound on the polynomial over [−1, 1]."""
    return sum(map(abs, polynomial.coeffs()), arb(0)).abs_upper()


def power_integrals(piece: Piece, fit: Fit, count: int) -> list[arb]:
    """∫ t^k/k!·(the function fitted) dt over the piece, for k below `count`."""
    centre, radius = arb((piece.low + piece.high) / 2), arb((piece.high - piece.low) / 2)
    # t^k/k! is a convolution of the powers of the centre with those of t − centre = radius·x.
    degree = max(fit.polynomial.degree(), 0)
    monomials = arb_poly([0 if n % 2 else fmpq(2, n + 1) for n in range(degree + count)])
    moments = arb_poly(fit.polynomial.coeffs()[::-1]) * monomials  # ∫ x^j·polynomial at degree + j
    centred = [radius * r * moments[degree + j] for j, r in enumerate(exponential(radius, count))]
    integrals = arb_poly(centred) * arb_poly(exponential(centre, count))
    largest = exponential(arb(piece.high), count)
    return [integrals[k] + plus_or_minus(2 * radius * fit.error * largest[k]) for k in range(count)]
