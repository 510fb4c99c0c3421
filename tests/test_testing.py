import math
from decimal import Decimal
from fractions import Fraction

import numpy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactq import InputError, PrecisionError
from exactq.testing import assert_close

# From tests/data/reference.csv.
CDF = ("M/M/1", "busy_period.cdf", {"lambda": "0.99", "mu": 1, "t": 100})
TRUE = Fraction("0.9480973696486733384513662217446707673575")
TINY = ("M/M/1", "busy_period.sf", {"lambda": "0.5", "mu": 1, "t": 1e5})  # 3.846e-3733


def passes(*arguments, **tolerance):
    try:
        assert_close(*arguments, **tolerance)
    except AssertionError:
        return False
    return True


def mean_of(value):
    """A quantity whose true value is this rational."""
    return "M/M/1", "busy_period.mean", {"lambda": 0, "mu": 1 / Fraction(value)}


@pytest.mark.parametrize("kind", [float, numpy.float32, numpy.float16])
def test_half_an_ulp_is_correct_rounding(kind):
    nearest = kind(float(TRUE))
    assert passes(nearest, *CDF, ulps=0.5)
    for side in (0, 1):
        neighbour = kind(numpy.nextafter(nearest, kind(side)))
        assert not passes(neighbour, *CDF, ulps=0.5) and passes(neighbour, *CDF, ulps=1.5)


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.integers(-1080, 1000),
    st.sampled_from([0, 1, -1, 5, -5, 10**15]),
    st.integers(-3, 3),
    st.sampled_from([0, 0.25, 0.5, 1, 2]),
)
def test_ulps_are_those_at_the_true_value(exponent, thirds, steps, ulps):
    true = Fraction(2) ** exponent * (1 + Fraction(thirds, 3 * 2**53))
    actual = float(true)
    for _ in range(abs(steps)):
        actual = math.nextafter(actual, math.inf * steps)
    spacing = Fraction(2) ** (max(exponent - (thirds < 0), -1022) - 52)
    expected = abs(Fraction(actual) - true) <= Fraction(ulps) * spacing
    assert passes(actual, *mean_of(true), ulps=ulps) == expected


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(("name", "scale"), [("rtol", TRUE), ("atol", 1)])
def test_the_edge_of_a_tolerance_is_decided(side, name, scale):
    edge, hair = scale * Fraction("1e-6"), Fraction("1e-30")
    assert passes(TRUE + side * (edge - hair), *CDF, **{name: 1e-6})
    assert not passes(TRUE + side * (edge + hair), *CDF, **{name: 1e-6})


def test_a_float_is_its_binary_value():
    assert not passes(0.1, *mean_of("0.1"), atol=0)
    assert passes(Decimal("0.1"), *mean_of("0.1"), atol=0)


def test_underflow_is_right_in_ulps_but_not_relatively():
    assert passes(0.0, *TINY, ulps=0.5) and not passes(0.0, *TINY)
    assert passes(0.0, *TINY, rtol=1e-9, atol=1e-300)


def test_the_message_gives_the_correct_digits():
    with pytest.raises(AssertionError) as failure:
        assert_close(0.948, *CDF, rtol=1e-6)
    assert str(failure.value).splitlines()[:4] == [
        "busy_period.cdf of M/M/1 is not within rtol=1e-06",
        "  at lambda=0.99 mu=1 t=100",
        "    actual   0.948",
        "    correct  0.94809736964867334",
    ]
    assert "9.7e-5 absolute" in str(failure.value)


@pytest.mark.parametrize(
    ("quantity", "right"), [("mean", math.inf), ("skewness", math.nan), ("finite_probability", 1.0)]
)
def test_infinity_and_nan_are_right_only_in_their_place(quantity, right):
    question = ("M/M/1", f"busy_period.{quantity}", {"lambda": 1, "mu": 1})
    tried = (math.inf, -math.inf, math.nan, 1.0, 1e308)
    assert [str(each) for each in tried if passes(each, *question)] == [str(right)]


def test_arrays_are_compared_element_by_element():
    rates, mus = numpy.meshgrid(numpy.arange(8) / 8, numpy.arange(1.0, 6.0))
    question = ("M/M/1", "busy_period.mean", {"lambda": rates, "mu": mus.tolist()})
    means = 1 / (mus - rates)
    assert passes(means, *question, ulps=0.5) and passes(means.tolist(), *question)
    means[1, 4] = 0.7
    with pytest.raises(AssertionError, match=r"(?s)1 of 40 points.*\[1, 4\].*0\.66666666666666667"):
        assert_close(means, *question)


def test_what_is_not_decided_does_not_pass():
    with pytest.raises(PrecisionError):
        assert_close(float(TRUE), *CDF, time_limit=1e-9)


@pytest.mark.parametrize(
    ("actual", "parameters", "tolerance", "cause"),
    [
        ([], {"t": []}, {}, "empty"),
        (0.5, {"t": [1, 2]}, {}, "shape"),
        ([[0.5], [0.5, 0.5]], {}, {}, "same length"),
        (None, {}, {}, "NoneType"),
        (0.5, {}, {"rtol": 1}, "below 1"),
        (0.5, {}, {"atol": -1}, "at least 0"),
        (0.5, {}, {"atol": math.nan}, "finite"),
        (Fraction(1, 2), {}, {"ulps": 1}, "float"),
    ],
)
def test_bad_input_is_no_failed_assertion(actual, parameters, tolerance, cause):
    with pytest.raises(InputError, match=cause):
        assert_close(actual, *CDF[:2], CDF[2] | parameters, **tolerance)
