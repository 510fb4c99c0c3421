"""Bounds on a formula for all large n, against its values."""

import math
import random
from fractions import Fraction

import pytest
from flint import fmpq

from exactq import InputError
from exactq.core.arithmetic import working_precision
from exactq.core.exact import ball
from exactq.core.formula import parse
from exactq.core.reading import value_of
from exactq.numerics.rate_bounds import Bounder

SHAPES = ["{}+{}", "{}-{}", "({})*({})", "({})/({})", "min({},{})", "max({},{})", "abs({})"]
SHAPES += ["sqrt({})", "({})^2", "({})^(-1)", "({})^3", "exp(-({}))", "log({})", "floor({})"]
SHAPES += ["ceiling({})", "(-1)^n*({})", "(1/2)^({})"]


def random_formula(rng, depth):
    if not depth:
        return rng.choice(["n", "n", "0", "1", "7", "1/3", "pi"])
    return rng.choice(SHAPES).format(*(random_formula(rng, rng.randrange(depth)) for _ in "ab"))


@pytest.mark.parametrize("scaled", [False, True])
def test_the_bounds_hold_at_every_later_n(scaled):
    rng, compared = random.Random(1), 0
    for _ in range(400):
        text, level = random_formula(rng, 3).replace("pi", "p"), rng.choice([1, 2, 10])
        constants = {"p": value_of(parse("sqrt(2)"), {})}
        for n in (level, level + 1, 3 * level + 4, 500):
            try:
                value = value_of(parse(text), {**constants, "n": fmpq(n)}.__getitem__)
                power, low, high, constant = Bounder(level, scaled=scaled).of(
                    parse(text), constants
                )
            except InputError:
                continue
            with working_precision(200):
                share = ball(value) / ball(n) ** fmpq(*power.as_integer_ratio())
                assert low == -math.inf or not share < fmpq(*low.as_integer_ratio()), text
                assert high == math.inf or not share > fmpq(*high.as_integer_ratio()), text
            assert constant is None or constant == value, text
            compared += 1
    assert compared > 1000


def test_a_ratio_of_growing_terms_is_bounded():
    bounds = Bounder(100, scaled=True).of(parse("n/(2*n+1)"), {})
    assert bounds[:3] == (0, Fraction(100, 201), Fraction(1, 2))


def test_a_minimum_becomes_constant():
    formula = parse("2*min(n,5)")
    assert [Bounder(n, scaled=False).of(formula, {}).constant for n in (4, 5)] == [None, 10]
