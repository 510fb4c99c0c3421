"""What the user asks for, and whether a method's value delivers it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from typing import TypeAlias

from flint import arb, fmpq

from exactq.core import exact
from exactq.core.arithmetic import ROUGH_BITS, magnitude, working_precision
from exactq.core.enclosure import Enclosure, decimal_end, double_bounds
from exactq.core.errors import InputError
from exactq.core.limits import MAX_DIGITS, MAX_EXACT_BITS, MAX_WORKING_BITS
from exactq.core.method import Goal, Infinity, Near, Noted, Value, as_ball
from exactq.core.parameters import in_range, whole
from exactq.core.reading import read_number
from exactq.core.rounding import Digits, Dyadic, Rounding, Scaled, plainly_rounded

DEFAULT_DIGITS = 15
DOUBLE_DIGITS = 15  # from these on, `float()` is the nearest double
_SPARE_BITS = 11  # so that about one value in a thousand is too near a tie for the first attempt
_DOUBLE_BITS = 53

Bounds: TypeAlias = tuple[int | None, int | None]
"""What is known of a value beforehand, such as (0, 1) for a probability."""


class Verdict(IntEnum):
    SHORT = 0
    MET = 1  # the width is met, though more digits could be printed
    LACKS_DOUBLE = 2  # the digits are proved, but not which double is the nearest
    SETTLED = 3


@dataclass(frozen=True, slots=True)
class Accuracy:
    """Either `digits` correctly rounded significant digits, or a width of at most `eps`."""

    digits: int = DEFAULT_DIGITS
    eps: fmpq | None = None

    @staticmethod
    def of(digits: object = None, eps: object = None) -> Accuracy:
        """Read the user's `digits` and `eps`."""
        if eps is None:
            if digits is None:
                return Accuracy()
            if type(digits) is int and 1 <= digits <= MAX_DIGITS:
                return Accuracy(digits)
            number = read_number(digits, "digits")
            return Accuracy(whole("digits", number, at_least=1, limit=MAX_DIGITS))
        if digits is not None:
            raise InputError("give digits or eps, not both")
        width = in_range("eps", read_number(eps, "eps"), above=0)
        if isinstance(width, exact.Irrational):
            raise InputError("eps must be a rational number, such as 1e-30")
        return Accuracy(eps=width)

    def first_goal(self) -> Goal:
        if self.eps is not None:
            # A sixteenth of the width is left for rounding.
            return Goal(max(4 - magnitude(self.eps), 4), self.eps * fmpq(15, 16))
        return _goal_of_digits(self.digits)

    def judge(
        self, outcome: Value | Noted, method: str, bits: int, bounds: Bounds
    ) -> tuple[Enclosure, Verdict]:
        """The enclosure that an attempt at `bits` bits has proved, and whether it will do."""
        value, details = outcome if isinstance(outcome, Noted) else (outcome, {})
        notes = tuple(details.items())
        if isinstance(value, Infinity):
            end = float(value.value)
            return Enclosure(value.value, end, end, method, None, notes), Verdict.SETTLED
        rational = known_rational(value)
        low, high = self._ends(value if rational is None else rational, bits, bounds)
        if rational is not None:
            counts = isinstance(value, int)
            text = str(rational) if counts else self._exact_text(rational)
            exactly = Enclosure(text, low, high, method, rational, notes, _is_count=counts)
            return exactly, Verdict.SETTLED
        beside = _beside(value)
        digits, verdict = None, Verdict.SHORT
        if isinstance(low, Dyadic) and isinstance(high, Dyadic):
            digits, verdict = self._digits(low, high, beside)
        text = _interval_text(low, high) if digits is None else str(digits)
        owes_double = verdict is Verdict.LACKS_DOUBLE
        enclosure = Enclosure(
            text, low, high, method, None, notes, beside, _owes_double=owes_double
        )
        return enclosure, verdict

    def _ends(
        self, value: Value, bits: int, bounds: Bounds
    ) -> tuple[Dyadic | float, Dyadic | float]:
        """End points, rounded outward to a little more than the accuracy that was sought."""
        least, most = bounds
        enclosure = as_ball(value)
        if not enclosure.is_finite():
            return (
                -math.inf if least is None else Dyadic(least, 0),
                math.inf if most is None else Dyadic(most, 0),
            )
        if self.eps is not None:
            # The bits before the point count too.
            bits += min(max(magnitude(enclosure), 0), MAX_WORKING_BITS)
        with working_precision(bits + 6):
            if isinstance(value, fmpq):
                enclosure = arb(value)
            low, high = enclosure.lower(), enclosure.upper()
        return (
            Dyadic(least, 0) if least is not None and low < least else Dyadic.of(low),
            Dyadic(most, 0) if most is not None and high > most else Dyadic.of(high),
        )

    def _exact_text(self, value: fmpq) -> str:
        if self.eps is None or not value:
            return str(Scaled.of(value).significant(self.digits, Rounding.HALF_EVEN))
        place = min(Scaled.of(self.eps).decade(), 0)
        return str(Digits(Scaled.of(value).at_place(place, Rounding.HALF_EVEN), place))

    def _digits(
        self, low: Dyadic, high: Dyadic, beside: tuple[fmpq, int] | None
    ) -> tuple[Digits | None, Verdict]:
        """The decimal to which every number in the interval rounds. Rounding is monotone."""
        if self.eps is None:
            digits = plainly_rounded(low, high, self.digits)
            if digits is None:
                ends = _rounding_ends(low, high, beside)
                digits, other = (end.significant(self.digits, mode) for end, mode in ends)
                if digits != other:
                    return None, Verdict.SHORT
            if self.digits < DOUBLE_DIGITS:
                return digits, Verdict.SETTLED
            least, greatest = double_bounds(low, high, beside)
            return digits, Verdict.SETTLED if least == greatest else Verdict.LACKS_DOUBLE

        (first, first_mode), (last, last_mode) = _rounding_ends(low, high, beside)
        with working_precision(ROUGH_BITS):
            if not high.point() - low.point() <= arb(self.eps):
                return None, Verdict.SHORT
        wanted = Scaled.of(self.eps).decade()
        # An interval that holds a tie at one decimal place may be clear of them at another.
        for place in (wanted, wanted - 1, wanted + 1, wanted + 2, wanted + 3):
            units = first.at_place(place, first_mode)
            if units == last.at_place(place, last_mode):
                return Digits(units, place), Verdict.SETTLED if place <= wanted else Verdict.MET
        return None, Verdict.SHORT


@lru_cache(maxsize=64)
def _goal_of_digits(digits: int) -> Goal:
    bits = math.ceil(digits * math.log2(10))
    return Goal((max(bits, _DOUBLE_BITS) if digits >= DOUBLE_DIGITS else bits) + _SPARE_BITS)


def _rounding_ends(
    low: Dyadic, high: Dyadic, beside: tuple[fmpq, int] | None
) -> list[tuple[Scaled, Rounding]]:
    """The two ends, each with the way that a tie there would round."""
    ends = [
        (end, Rounding.HALF_EVEN) for end in (low.scaled(upward=False), high.scaled(upward=True))
    ]
    if beside is not None and low.mantissa * high.mantissa > 0 and not low.is_extreme():
        # The value is strictly on one side of the anchor, which may itself be a tie.
        anchor, side = beside
        if side > 0 and low.point().fmpq() <= anchor:
            ends[0] = Scaled.of(anchor), Rounding.HALF_UP
        elif side < 0 and anchor <= high.point().fmpq():
            ends[1] = Scaled.of(anchor), Rounding.HALF_DOWN
    return ends


def known_rational(value: Value) -> fmpq | None:
    """The value, if its form shows that it is rational."""
    if isinstance(value, int | fmpq):
        return fmpq(value)
    if isinstance(value, Near):
        return known_rational(value.anchor) if value.offset.is_zero() else None
    if isinstance(value, arb) and value.is_exact() and value.is_finite():
        return value.fmpq() if value.is_zero() or abs(magnitude(value)) < MAX_EXACT_BITS else None
    return None


def _beside(value: Value) -> tuple[fmpq, int] | None:
    if not isinstance(value, Near) or not isinstance(value.anchor, fmpq):
        return None
    side = value.side or (value.offset > 0) - (value.offset < 0)
    return (value.anchor, side) if side else None


def _interval_text(low: Dyadic | float, high: Dyadic | float) -> str:
    """An interval that falls short, to enough digits to show where its ends part."""
    digits = 4
    if isinstance(low, Dyadic) and isinstance(high, Dyadic):
        with working_precision(max(low.mantissa.bit_length(), high.mantissa.bit_length()) + 8):
            known = low.point().union(high.point()).rel_accuracy_bits()
        digits += min(max(known, 0) * 3 // 10, MAX_DIGITS)
    return f"[{decimal_end(low, digits, upward=False)}, {decimal_end(high, digits, upward=True)}]"
