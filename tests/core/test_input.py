"""Exact input: what is read, what is refused, and that nothing is executed."""

import random
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy
import pytest
import sympy
from flint import fmpq

import exactq
from exactq.core.reading import read_number
from tests.support import assert_encloses, value

MM1 = {"lambda": 1, "mu": 2}


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("0.99", (99, 100)),
        (".5", (1, 2)),
        ("5.", (5, 1)),
        ("1e-6", (1, 10**6)),
        (" 1/3 ", (1, 3)),
        ("2%", (1, 50)),
        ("−2^2", (-4, 1)),
        ("2^-1", (1, 2)),
        ("2**3**2", (512, 1)),
        ("sqrt(2)^2", (2, 1)),
        ("pi/pi+4!", (25, 1)),
        ("max(1,3/2)*floor(7/2)", (9, 2)),
        (0.1, (1, 10)),
        (1e22, (10**22, 1)),
        (Fraction(0.1), (3602879701896397, 2**55)),
        (Decimal("1.10"), (11, 10)),
        (sympy.Rational(2, 7), (2, 7)),
        (mpmath.mpf("0.375"), (3, 8)),
        (numpy.float32(0.1), (1, 10)),
        (numpy.int64(7), (7, 1)),
        (numpy.array(0.25), (1, 4)),
    ],
    ids=repr,
)
def test_numbers_are_exact(given, expected):
    assert read_number(given) == fmpq(*expected)


def test_long_integers_pass_pythons_limit_on_text():
    assert read_number("1" + "0" * 5000) == read_number(10**5000) == fmpq(10**5000)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (-1, "lambda must be at least 0, not -1"),
        (float("nan"), "not a finite number"),
        (float("inf"), "not a finite number"),
        (mpmath.nan, "not a finite number"),
        (None, "not NoneType"),
        (True, "not True"),
        (1j, "not complex"),
        ("", "expected a number"),
        ("1/0", "division by zero"),
        ("sqrt(-1)", "no real power"),
        ("2 3", "expected an operator"),
        ("٣", "expected a number"),
        ("lambda", "in terms of itself"),
        ("sqr(2)", "did you mean 'sqrt'"),
        ("__import__('os').system('true')", "cannot read"),
        ("9^9^9^9", "past the limit"),
        ("1e999999999", "past the limit"),
        ("exp(exp(exp(9)))", "past the limit"),
        ("factorial(10^9)", "limit"),
        pytest.param("(" * 5000 + "1" + ")" * 5000, "nested past the limit", id="nested"),
        pytest.param("-" * 5000 + "1", "nested past the limit", id="signs"),
        pytest.param("1+" * 50_000 + "1", "past the limit", id="long"),
    ],
    ids=repr,
)
def test_a_bad_number_gets_one_line(given, message):
    with pytest.raises(exactq.InputError, match=message) as error:
        exactq.evaluate("M/M/1", "busy_period.mean", {**MM1, "lambda": given})
    assert "\n" not in str(error.value) and len(str(error.value)) < 250


@pytest.mark.parametrize(
    ("model", "quantity", "parameters", "options", "message"),
    [
        ("MM1", "busy_period.mean", MM1, {}, "did you mean 'M/M/1'"),
        ("M/M/1", "busy.cdf", MM1, {}, "did you mean 'busy_period.cdf'"),
        ("M/M/c", "uniformized.pmf", MM1, {}, "these do: M/M/1"),
        ("M/M/1", "busy_period.mean", {"lamda": 1, "mu": 2}, {}, "did you mean 'lambda'"),
        ("M/M/1", "busy_period.mean", {"lambda": 1}, {}, "needs mu"),
        ("M/M/1", "busy_period.mean", {**MM1, "strt": 2}, {}, "did you mean 'start'"),
        ("M/M/1", "busy_period.mean", {**MM1, "λ": 1}, {}, "given twice"),
        ("M/M/1", "busy_period.mean", {**MM1, "rho": 3}, {}, "rho disagrees"),
        ("M/M/1", "busy_period.mean", {**MM1, "start": 1.5}, {}, "must be an integer"),
        ("M/M/1", "busy_period.cdf", {**MM1, "t": -1}, {}, "t must be at least 0"),
        ("M/M/3", "busy_period.mean", {**MM1, "c": 4}, {}, "sets c = 3"),
        ("M/M/1", "busy_period.moment", {**MM1, "n": 10**6}, {}, "past the limit"),
        ("M/M/1", "busy_period.mean", MM1, {"digits": 0}, "at least 1"),
        ("M/M/1", "busy_period.mean", MM1, {"digits": 10**9}, "past the limit"),
        ("M/M/1", "busy_period.mean", MM1, {"eps": 0}, "above 0"),
        ("M/M/1", "busy_period.mean", MM1, {"eps": 1, "digits": 3}, "not both"),
        ("M/M/1", "busy_period.mean", MM1, {"method": "contur"}, "did you mean 'contour'"),
        ("M/M/1", "busy_period.mean", MM1, {"method": "contour"}, "use formula"),
        ("M/M/1", "busy_period.cdf", {**MM1, "t": range(10**15)}, {}, "limit"),
        ("M/M/1", "busy_period.cdf", {**MM1, "t": [1], "start": [1]}, {}, "only one"),
        ("M/M/1", "busy_period.mean", None, {}, "must be a dict"),
    ],
)
def test_a_bad_request_names_its_cause(model, quantity, parameters, options, message):
    with pytest.raises(exactq.InputError, match=message):
        exactq.evaluate(model, quantity, parameters, **options)


@pytest.mark.parametrize(
    ("model", "assignments"),
    [
        ("M/M/c", "λ=3 μ=2 servers=3"),
        ("m/m/3", "arrival_rate=3 service_rate=2"),
        ("M/M/3", "rho=1/2 mu=2"),
        ("M/M/3", "lam=rho/alpha rho=6 alpha=2 mu=alpha"),
        ("M/M/3+M", "lambda=3 mu=2 theta=0"),
    ],
)
def test_names_and_loads(model, assignments):
    assert value(model, "stationary.delay", assignments).exact == Fraction(9, 38)


def test_sympy_constants_stay_unrounded():
    mean = exactq.MM1(sympy.sqrt(2), sympy.pi).busy_period().mean(digits=40)
    with mpmath.workdps(70):
        assert_encloses(mean, 1 / (mpmath.pi - mpmath.sqrt(2)), 40)


def test_random_text_is_read_or_refused():
    pieces = [
        *"0123456789n+-*/^().,%! e",
        "sqrt(",
        "exp(",
        "log(",
        "min(",
        "floor(",
        "pi",
        "1e99",
        "²",
        "λ",
    ]
    rng, read = random.Random(7), 0
    for _ in range(6000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 9)))
        try:
            number = read_number(text)
        except exactq.ExactqError:
            continue
        assert len(str(number)) > 9999 or read_number(str(number)) == number, text
        read += 1
    assert read > 300
