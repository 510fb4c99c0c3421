"""What several test files share: calling exactq, and checking an enclosure against a true value."""

import csv
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from pathlib import Path

import mpmath

import exactq
from exactq.catalog.question import ask

DATA = Path(__file__).parent / "data"


def named(assignments):
    """A dict from text such as "lambda=1/2 mu=1"."""
    return dict(word.split("=", 1) for word in assignments.split())


def value(model, quantity, assignments, **options):
    return exactq.evaluate(model, quantity, named(assignments), **options)


def methods(model, quantity, assignments):
    return ask(model, quantity, named(assignments)).methods()


def reference_rows(*areas):
    with open(DATA / "reference.csv", newline="") as file:
        return [row for row in csv.DictReader(file) if row["area"] in areas]


def rounded(text, digits):
    """A decimal, rounded to that many significant digits."""
    return Context(prec=digits, rounding=ROUND_HALF_EVEN, Emin=-(10**15)).create_decimal(text)


def real(number):
    """An mpf at mpmath's current precision, from a fraction or its text."""
    number = Fraction(number)
    return mpmath.mpf(number.numerator) / number.denominator


def assert_encloses(enclosure, truth, digits=15):
    """The enclosure holds `truth`, which is right to 20 more digits, and it is narrow."""
    with mpmath.workdps(digits + 40):
        truth = real(truth) if isinstance(truth, Fraction | int) else mpmath.mpf(truth)
        doubt = abs(truth) * mpmath.mpf(10) ** -(digits + 20)
        assert enclosure.lower - doubt <= truth <= enclosure.upper + doubt
        assert enclosure.upper - enclosure.lower <= abs(truth) * mpmath.mpf(10) ** (1 - digits)
        unit = abs(truth) * mpmath.mpf(10) ** (1 - digits)
        assert abs(mpmath.mpf(str(enclosure)) - truth) <= unit / 2 + doubt


def assert_matches_reference(enclosure, printed, digits):
    """The enclosure meets a value printed to 40 digits, is narrow, and rounds as it does."""
    with mpmath.workdps(80):
        truth = mpmath.mpf(printed)
        doubt = abs(truth) * mpmath.mpf(10) ** -39
        assert enclosure.lower - doubt <= truth <= enclosure.upper + doubt
        assert enclosure.upper - enclosure.lower <= abs(truth) * mpmath.mpf(10) ** (1 - digits)
    assert Decimal(str(enclosure)) == rounded(printed, digits)
