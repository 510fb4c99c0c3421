"""Bounds on a linear form from linear inequalities, by Fourier–Motzkin elimination."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpz

from exactq.core.limits import checkpoint
from exactq.symbolic.checker.terms import ONE, Term, TooLarge, scaled

_MAX_ROWS = 120  # dropping the rest only weakens the bounds
_MAX_DENOMINATOR_BITS = 1 << 25
_FORM = Term("form")


class Row(NamedTuple):
    """Σ coefficient·monomial + constant is positive, or is at least 0 if not `strict`."""

    coefficients: dict[Term, fmpq]
    constant: fmpq
    strict: bool


class End(NamedTuple):
    value: fmpq
    strict: bool


Interval: TypeAlias = tuple[End | None, End | None]


def as_row(monomials: dict[Term, fmpq], *, strict: bool) -> Row:
    unknowns = {monomial: number for monomial, number in monomials.items() if monomial != ONE}
    return Row(unknowns, monomials.get(ONE, fmpq(0)), strict)


@lru_cache(maxsize=8192)
def linear_form(term: Term) -> dict[Term, fmpq] | None:
    """The monomials of a term that is plainly linear in variables, as most terms are."""
    number, rest = scaled(term)
    if rest == ONE or rest.op == "variable":
        return {rest: number} if number else {}
    if rest.op != "add":
        return None
    total: dict[Term, fmpq] = {}
    for part in rest.args:
        if (form := linear_form(part)) is None:
            return None
        total |= {key: total.get(key, 0) + number * value for key, value in form.items()}
    order = sorted(total, key=lambda key: key.name, reverse=True)
    return {key: total[key] for key in order if total[key]}


def content(numbers: Iterable[fmpq]) -> fmpq:
    """The largest rational of which all the numbers are whole multiples."""
    top, bottom = fmpz(0), fmpz(1)
    for number in numbers:
        top, bottom = top.gcd(number.p), bottom.lcm(number.q)
        if bottom.bit_length() > _MAX_DENOMINATOR_BITS:
            raise TooLarge("a common denominator is past the limit on its size")
    return fmpq(top, bottom)


def interval(form: Row, rows: list[Row], is_integer: Callable[[Term], bool]) -> Interval | None:
    """Bounds on the form where all the rows hold, or None if they never do."""
    if not form.coefficients:
        return End(form.constant, False), End(form.constant, False)
    unit = content(form.coefficients.values())
    above = {**{key: -number / unit for key, number in form.coefficients.items()}, _FORM: fmpq(1)}
    below = {key: -number for key, number in above.items()}
    rows = _connected([Row(above, fmpq(0), False), Row(below, fmpq(0), False)], rows)
    unknowns = list(dict.fromkeys(key for row in rows for key in row.coefficients if key != _FORM))
    whole = set(filter(is_integer, unknowns))
    if whole.issuperset(form.coefficients):
        whole.add(_FORM)
    rows = _tightened(rows, whole)
    while unknowns:
        unknown = min(unknowns, key=lambda key: sum(key in row.coefficients for row in rows))
        unknowns.remove(unknown)
        rows = _tightened(_eliminated(rows, unknown), whole)
    low = high = None
    for coefficients, constant, strict in rows:
        if not coefficients:
            return None
        end = End(form.constant - unit * constant * coefficients[_FORM], strict)
        low, high = (end, high) if coefficients[_FORM] > 0 else (low, end)
    if low and high and (low.value, low.strict or high.strict) > (high.value, False):
        return None
    return low, high


def _connected(found: list[Row], rows: list[Row]) -> list[Row]:
    """The rows found so far, and all that share an unknown with them, directly or not."""
    unknowns = {key for row in found for key in row.coefficients}
    near = [row for row in rows if not unknowns.isdisjoint(row.coefficients)]
    far = [row for row in rows if unknowns.isdisjoint(row.coefficients)]
    return _connected(found + near, far) if near else found


def _eliminated(rows: list[Row], unknown: Term) -> list[Row]:
    result = [row for row in rows if unknown not in row.coefficients]
    for low in (row for row in rows if row.coefficients.get(unknown, 0) > 0):
        checkpoint()
        for high in (row for row in rows if row.coefficients.get(unknown, 0) < 0):
            weight = -low.coefficients[unknown] / high.coefficients[unknown]
            combined = dict(low.coefficients)
            for key, number in high.coefficients.items():
                combined[key] = combined.get(key, 0) + weight * number
            combined = {key: number for key, number in combined.items() if number}
            result.append(
                Row(combined, low.constant + weight * high.constant, low.strict or high.strict)
            )
    return result


def _tightened(rows: list[Row], whole: set[Term]) -> list[Row]:
    """The strongest row of each direction, rounded if its unknowns are integers."""
    best: dict[frozenset[tuple[Term, int]], Row] = {}
    for coefficients, constant, strict in rows:
        if not coefficients:
            if constant < 0 or (strict and constant == 0):
                return [Row({}, constant, strict)]
            continue
        if (unit := content(coefficients.values())) != 1:
            coefficients = {key: number / unit for key, number in coefficients.items()}
            constant /= unit
        if whole.issuperset(coefficients):
            constant, strict = fmpq(constant.ceil() - 1 if strict else constant.floor()), False
        key = frozenset((unknown, int(number.p)) for unknown, number in coefficients.items())
        if key not in best or (constant, not strict) < (best[key].constant, not best[key].strict):
            best[key] = Row(coefficients, constant, strict)
    return sorted(best.values(), key=lambda row: len(row.coefficients))[:_MAX_ROWS]
