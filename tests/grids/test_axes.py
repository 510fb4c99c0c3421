from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy
import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from exactq import InputError
from exactq.core.reading import read_number
from exactq.grids.axes import number_text, read_axis

fractions = st.fractions(-50, 50, max_denominator=40)
seeded = settings(derandomize=True, deadline=None, max_examples=50, database=None)


def values(given):
    axis = read_axis("t", given)
    return [axis[index] for index in range(len(axis))]


def exactly(text):
    return Fraction(str(read_number(text)))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("5", ["5"]),
        ("1, 2%,1/3", ["1", "2%", "1/3"]),
        ("0:3", ["0", "1", "2", "3"]),
        ("0:0.3:0.1", ["0", "0.1", "0.2", "0.3"]),  # doubles would stop at 0.2
        ("0:1:1/3", ["0", "1/3", "2/3", "1"]),
        ("0:1:0.4", ["0", "0.4", "0.8"]),
        ("1:-1:-1", ["1", "0", "-1"]),
        ("2:2", ["2"]),
        ("1e-7:1e-5:x10", ["1e-7", "0.000001", "0.00001"]),
        ("1:1e30:x1e15", ["1", "1000000000000000", "1e+30"]),
        ("8:1:x1/2", ["8", "4", "2", "1"]),
        ("1:999:x10", ["1", "10", "100"]),
        ("-1:-4:x2", ["-1", "-2", "-4"]),
        ("0,1:2,10:100:x10", ["0", "1", "2", "10", "100"]),
        ("0:pi:pi/2", ["0", "1*(pi/2)", "2*(pi/2)"]),
        ("1:10:xsqrt(10)", ["1", "(sqrt(10))^1", "10"]),
        ("erlang(2,3)", ["erlang(2,3)"]),
        ("min(n,3),max(min(n,1),2)", ["min(n,3)", "max(min(n,1),2)"]),
        (0.1, ["0.1"]),
        (float("inf"), ["inf"]),
        (range(10, 0, -4), ["10", "6", "2"]),
        (
            [1, Fraction(1, 3), Decimal("0.50"), mpmath.mpf(0.25), "pi"],
            ["1", "1/3", "0.5", "0.25", "pi"],
        ),
        (numpy.array([[0.1], [2]], dtype=numpy.float32), ["0.1", "2"]),
        ((n * n for n in range(3)), ["0", "1", "4"]),
    ],
)
def test_values(given, expected):
    assert values(given) == expected


@seeded
@given(fractions, fractions.filter(bool), st.integers(0, 20), st.fractions(0, Fraction(99, 100)))
def test_a_range_has_exactly_its_values(first, step, steps, spare):
    last = first + (steps + spare) * step
    found = values(f"{first}:{last}:{step}")
    assert list(map(exactly, found)) == [first + n * step for n in range(steps + 1)]


@seeded
@given(
    fractions.filter(bool),
    fractions.filter(lambda ratio: 0 < ratio != 1),
    st.integers(1, 60),
    st.booleans(),
)
def test_a_geometric_range_ends_exactly(first, ratio, steps, just_short):
    terms = [first * ratio**n for n in range(steps + 1)]
    last = terms[-1] + (terms[-2] - terms[-1]) * just_short / 10**120
    found = values(f"{first}:{last}:x{ratio}")
    assert list(map(exactly, found)) == terms[: len(terms) - just_short]


@seeded
@given(st.integers(), st.integers(-40, 40), st.integers(-40, 40), st.sampled_from([1, 1, 3, 7]))
def test_a_number_reads_back(whole, twos, fives, divisor):
    number = whole * Fraction(2) ** twos * Fraction(5) ** fives / divisor
    assert Fraction(number_text(fmpq(number.numerator, number.denominator))) == number


def test_a_long_value_is_written_as_a_formula():
    assert values("1:1e6:x1.01")[-1] == "1.01^1388"


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("0:1e15:1", "past the limit of 10,000,000"),
        ("0:1:1e-99999", "past the limit"),
        ("1:2:x1+1e-5000", "past the limit"),
        ("1:2:x1.000001", "past the limit"),
        ("0:9^9^9^9", "past the limit"),
        (range(10**30), "past the limit"),
        ("0:1:0", "step of 0"),
        ("5:1", "negative step"),
        ("0:10:x2", "cannot reach or cross 0"),
        ("1:10:x1", "ratio other than 1"),
        ("1:10:x0.5", "other side of 1"),
        ("1:", "FIRST:LAST"),
        ("1:2:3:4", "FIRST:LAST"),
        ("1:2:x", "FIRST:LAST"),
        ("[1,2]", "no brackets"),
        ("1,,2", "empty item"),
        ("1,000", "thousands"),
        ("0:nan", "not a finite number"),
        ([], "empty"),
        (range(0), "empty"),
        ({1, 2}, "not set"),
        ([None], "not NoneType"),
    ],
)
def test_bad_values_are_refused(given, cause):
    with pytest.raises(InputError, match=f"^t: .*{cause}"):
        read_axis("t", given)
