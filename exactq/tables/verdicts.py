"""The verdict on one printed number, proved by comparing an enclosure with exact boundaries."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpz

from exactq.catalog.question import Question
from exactq.core.accuracy import DEFAULT_DIGITS, Accuracy
from exactq.core.arithmetic import isolated
from exactq.core.enclosure import (
    Enclosure,
    compare,
    decimal_bounds,
    exact_text,
    is_count,
    is_infinite,
)
from exactq.core.errors import PrecisionError, UndefinedError
from exactq.core.limits import MAX_DIGITS, MAX_EXPONENT
from exactq.core.method import Goal, SharedWork
from exactq.core.rounding import Rounding, Scaled, digits_of
from exactq.tables.printed import Form, Notation, Printed, read_printed

VERDICTS = (
    "correct",
    "rounded_input",
    "truncated",
    "last_digit",
    "float_noise",
    "within_tolerance",
    "wrong",
    "undefined",
    "undecided",
    "unreadable",
)
INFINITY = Printed(Form.INFINITY, 1)

_HALF = fmpq(1, 2)
_NOISE = fmpq(1, 10**12)
_NOISE_DIGITS = 15
_SPARE_DIGITS = 2
_CHEAP_SECONDS = 0.002  # estimated; within it, a value gets more digits than its verdict needs
_TIE_SECONDS = 10.0  # estimated; what an attempt may cost once the value hugs a boundary
_TIE_DIGITS = 5_000
_LONGEST_FRACTION = 200  # characters of a corrected fraction
_MOST_NEW_DIGITS = 30  # by which a corrected number may be longer than the printed one

Truth: TypeAlias = bool | None
"""Proved true, proved false, or None where the enclosure is too wide to tell."""


class Tolerance(NamedTuple):
    relative: fmpq | None = None
    absolute: fmpq | None = None


class Judgement(NamedTuple):
    verdict: str
    enclosure: Enclosure | None = None
    reason: str | None = None
    corrected: Printed | None = None  # the true value at the printed precision
    correct_digits: int | None = None


def judge(
    printed: Printed, question: Question, tolerance: Tolerance, shared: SharedWork | None = None
) -> Judgement:
    """Raise the accuracy until an enclosure proves one verdict, or the limits are reached."""
    best = Judgement("undecided")
    try:
        for enclosure, shortfall in _enclosures(printed, question, shared):
            found = _judge_by(enclosure, printed, tolerance)
            if found.corrected is not None:
                return found
            if best.verdict == "undecided":
                reason = shortfall or "the value is too close to the boundary between two verdicts"
                best = found._replace(reason=reason) if found.verdict == "undecided" else found
    except UndefinedError as error:
        return judge_undefined(printed, str(error))
    return best


def judge_undefined(printed: Printed, reason: str) -> Judgement:
    """The verdict where the quantity does not exist."""
    verdicts = {Form.UNDEFINED: "correct", Form.INFINITY: "wrong"}
    return Judgement(verdicts.get(printed.form, "undefined"), None, reason, Printed(Form.UNDEFINED))


def is_milder(verdict: str, other: str) -> bool:
    return VERDICTS.index(verdict) < min(VERDICTS.index(other), VERDICTS.index("wrong"))


def rules_out_milder(
    value: Enclosure, printed: Printed, tolerance: Tolerance, verdict: str
) -> bool:
    """Whether no number of the enclosure would give the cell a milder verdict than this."""
    if is_infinite(value) or printed.form in (Form.INFINITY, Form.UNDEFINED):
        found = _judge_by(value, printed, tolerance).verdict
        return found != "undecided" and not is_milder(found, verdict)
    conditions = _conditions(value, printed, tolerance)
    return all(holds is False for name, holds in conditions if is_milder(name, verdict))


def side_of(value: Enclosure | None, printed: Printed) -> int | None:
    """The sign of (true value − printed value), if both exist and the enclosure can tell."""
    if value is None or printed.form is Form.UNDEFINED:
        return None
    if printed.form is Form.INFINITY:
        return None if is_infinite(value) or math.inf in value else -printed.units
    return compare(value, fmpq(printed.units, printed.denominator), printed.place)


def _enclosures(
    printed: Printed, question: Question, shared: SharedWork | None
) -> Iterator[tuple[Enclosure, str | None]]:
    """Ever narrower enclosures, each with the reason why it falls short, if it does."""
    digits = min(max(printed.significant, 1) + _SPARE_DIGITS, MAX_DIGITS)
    generous = min(max(digits + 1, DEFAULT_DIGITS), MAX_DIGITS)
    # On a curve, pricing the methods would cost more than one further digit.
    is_slight = shared is not None and generous <= digits + 1
    if is_slight or _is_affordable(question, generous, shared, _CHEAP_SECONDS):
        digits = generous
    most = min(max(_TIE_DIGITS, 2 * digits), MAX_DIGITS)
    while True:
        enclosure, shortfall = _attempt(question, Accuracy.of(digits), shared)
        if enclosure is not None:
            yield enclosure, shortfall
        if shortfall is not None:
            break
        added = min(max(2, digits // 4) if digits < printed.significant + 6 else 3 * digits, most)
        digits, previous = min(digits + added, most), digits
        if digits == previous or not _is_affordable(question, digits, shared, _TIE_SECONDS):
            return
    # A value whose own digits are out of reach may still be known to the printed place.
    if abs(printed.place) < MAX_EXPONENT:
        enclosure, _ = _attempt(question, Accuracy(eps=fmpq(10) ** (printed.place - 1)), shared)
        if enclosure is not None:
            yield enclosure, shortfall


def _attempt(
    question: Question, accuracy: Accuracy, shared: SharedWork | None
) -> tuple[Enclosure | None, str | None]:
    try:
        return question.answer(accuracy, shared=shared), None
    except PrecisionError as error:
        return error.enclosure, str(error)


@isolated
def _is_affordable(
    question: Question, digits: int, shared: SharedWork | None, seconds: float
) -> bool:
    goal = Goal(Accuracy.of(digits).first_goal().bits, shared=shared)
    try:
        return any(method.cost(goal) <= seconds for method in question.plan)
    except PrecisionError:
        return False


def _judge_by(value: Enclosure, printed: Printed, tolerance: Tolerance) -> Judgement:
    if _is_plainly_correct(value, printed):
        return Judgement("correct", value, None, printed, printed.significant)
    if is_infinite(value):
        infinity = Printed(Form.INFINITY, 1 if float(value) > 0 else -1)
        verdict = "wrong" if printed.form is Form.INFINITY else "undefined"
        if printed == infinity or printed.form is Form.UNDEFINED:
            verdict = "correct"
        return Judgement(verdict, value, "the true value is infinite", infinity)
    if math.inf in value:  # the quantity may yet be infinite
        return Judgement("undecided", value)
    if printed.form in (Form.INFINITY, Form.UNDEFINED):
        return Judgement("wrong", value, None, _as_written(value))
    verdict = _verdict(value, printed, tolerance)
    if verdict == "undecided":
        return Judgement(verdict, value)
    if verdict == "correct":
        return Judgement(verdict, value, None, printed, printed.significant)
    corrected = _corrected(value, printed)
    return Judgement(verdict, value, None, corrected, _agreeing_digits(printed, corrected))


def _is_plainly_correct(value: Enclosure, printed: Printed) -> bool:
    """A short cut for the usual cell, by the value's certified digits."""
    text = str(value)
    if (
        printed.form not in (Form.FIXED, Form.SCIENTIFIC)
        or not text[0].isdigit()
        or is_count(value)
    ):
        return False
    units, _, place = _scaled(text)
    if not 0 < printed.place - place <= DEFAULT_DIGITS:
        return False
    # In units of the certified digits, |x − p| ≤ |units − p| + 1, and the printed unit is `scale`.
    scale: int = 10 ** (printed.place - place)
    return 2 * (abs(units - printed.units * scale) + 1) <= scale


def _verdict(value: Enclosure, printed: Printed, tolerance: Tolerance) -> str:
    for verdict, holds in _conditions(value, printed, tolerance):
        if holds is not False:
            return verdict if holds else "undecided"
    return "wrong"


def _conditions(
    value: Enclosure, printed: Printed, tolerance: Tolerance
) -> Iterator[tuple[str, Truth]]:
    """Each verdict but `wrong`, in order, and whether its condition holds."""
    units, place = fmpq(printed.units, printed.denominator), printed.place
    if printed.form is Form.FRACTION or is_count(value):
        yield "correct", is_between(value, units, units, place)
        return
    yield "correct", is_between(value, units - _HALF, units + _HALF, place)
    # Cutting digits off moves a number towards 0, by less than one unit.
    low, high = units - (1 if units <= 0 else 0), units + (1 if units >= 0 else 0)
    yield "truncated", is_between(value, low, high, place, ends=False)
    yield "last_digit", is_between(value, units - 3 * _HALF, units + 3 * _HALF, place)
    if printed.significant >= _NOISE_DIGITS:
        yield "float_noise", within_relative(value, units, place, _NOISE)
    relative, absolute = tolerance
    by_ratio = relative is not None and within_relative(value, units, place, relative)
    by_distance = absolute is not None and _within_absolute(value, printed, absolute)
    yield "within_tolerance", either(by_ratio, by_distance)


def either(*truths: Truth) -> Truth:
    return any(truths) or (None if None in truths else False)


def is_between(
    value: Enclosure, low: fmpq | None, high: fmpq | None, place: int = 0, *, ends: bool = True
) -> Truth:
    """Whether the value is from `low` to `high` units of 10^place. None is no bound."""
    above = 1 if low is None else compare(value, low, place)
    below = -1 if high is None else compare(value, high, place)
    if above == -1 or below == 1 or (not ends and 0 in (above, below)):
        return False
    return None if above is None or below is None else True


def within_relative(value: Enclosure, units: fmpq, place: int, ratio: fmpq) -> Truth:
    """Whether |x − p| ≤ r|x|, for the true x and the printed p."""
    if not units:
        return ratio >= 1 or is_between(value, units, units)
    # For p > 0 that is p/(1 + r) ≤ x ≤ p/(1 − r) if r < 1. From r = 1 there is no upper end, and
    # past it x ≤ p/(1 − r) < 0 will also do. For p < 0, all is mirrored.
    near = units / (1 + ratio)
    ranges: list[tuple[fmpq | None, fmpq | None]] = [
        (near, units / (1 - ratio) if ratio < 1 else None)
    ]
    if ratio > 1:
        ranges.append((None, units / (1 - ratio)))
    truths = [is_between(value, *(ends if units > 0 else ends[::-1]), place) for ends in ranges]
    return either(*truths)


def _within_absolute(value: Enclosure, printed: Printed, distance: fmpq) -> Truth:
    """Whether |x − p| ≤ a, where |x − p| is known to exceed the printed unit."""
    if printed.place > 3 * MAX_EXPONENT:  # the unit alone is more than any tolerance
        return False
    if printed.place >= -3 * MAX_EXPONENT - MAX_DIGITS:
        centre = printed.units * fmpq(10) ** printed.place
        return is_between(value, centre - distance, centre + distance)
    if not distance:
        return False
    slack = fmpq(10) ** (-3 * MAX_EXPONENT)  # above |p|, which is too small to be written out
    if is_between(value, slack - distance, distance - slack):
        return True
    return None if is_between(value, -slack - distance, distance + slack) is not False else False


def _corrected(value: Enclosure, printed: Printed) -> Printed | None:
    """The value at the printed precision, or None if the enclosure is too wide for that."""
    exact = exact_text(value)
    if is_count(value):
        return _as_written(value)
    if printed.form is Form.FRACTION:
        short = exact is not None and len(exact) <= _LONGEST_FRACTION
        return read_printed(exact, Notation()) if exact and short else _as_written(value)
    if exact is not None:
        ends = [Scaled(*(int(fmpz(part)) for part in exact.split("/")))]
    else:
        ends = [_scaled(text) for text in decimal_bounds(value) if text != "-inf"]
    rounded = {_rounded_like(end, printed) for end in ends}
    return rounded.pop() if len(rounded) == 1 and (exact or len(ends) == 2) else None


def _scaled(decimal: str) -> Scaled:
    mantissa, _, exponent = decimal.partition("e")
    whole, _, fraction = mantissa.partition(".")
    if not exponent and len(mantissa) < 600:  # int stops at 4,300 digits, but is quicker
        return Scaled(int(whole + fraction), 1, -len(fraction))
    return Scaled(
        int(fmpz(whole + fraction)), 1, int(fmpz(exponent.lstrip("+") or "0")) - len(fraction)
    )


def _rounded_like(number: Scaled, printed: Printed) -> Printed:
    """To as many decimals as a fixed-point number has, and otherwise to as many digits."""
    length = number.decade() - printed.place if number.numerator else 0
    if printed.form is Form.FIXED and length <= printed.significant + _MOST_NEW_DIGITS:
        units = number.at_place(printed.place, Rounding.HALF_EVEN) if number.numerator else 0
        return Printed(Form.FIXED, units, printed.place)
    digits = number.significant(max(printed.significant, 1), Rounding.HALF_EVEN)
    return Printed(Form.SCIENTIFIC if digits.units else Form.FIXED, *digits)


def _as_written(value: Enclosure) -> Printed | None:
    if str(value).startswith("["):  # an interval, with no certified digits
        return None
    number = _scaled(str(value))
    form = Form.SCIENTIFIC if "e" in str(value) else Form.FIXED
    return Printed(form, number.numerator, number.exponent)


def _agreeing_digits(printed: Printed, corrected: Printed | None) -> int | None:
    """How many leading digits are right. Those of 4.000 and 3.999 agree but for the last."""
    if corrected is None:
        return None
    shift = corrected.place - printed.place
    fraction = Form.FRACTION in (printed.form, corrected.form)
    if fraction or abs(shift) > max(printed.significant, corrected.significant):
        return 0
    ours, theirs = printed.units * 10 ** max(-shift, 0), corrected.units * 10 ** max(shift, 0)
    first, second = digits_of(ours), digits_of(theirs)
    comparable = len(first) == len(second) and ours * theirs > 0
    differing = (index for index, digit in enumerate(first) if digit != second[index])
    prefix = next(differing, len(first)) if comparable else 0
    by_distance = min(len(first), len(second)) - len(digits_of(2 * (ours - theirs)))
    return max(min(max(prefix, by_distance), printed.significant - 1), 0)
