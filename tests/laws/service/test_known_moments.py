"""A law that is known by its first moments."""

import io
import random
from fractions import Fraction
from math import factorial

import pytest
import sympy

import exactq
from exactq.catalog.names import MODELS
from tests.support import value

ARGUMENTS = {"t": 2, "p": "9/10", "s": "1/2", "n": 2, "j": 1, "z": "1/2", "i": 1}


def is_accepted(moments):
    try:
        exactq.MG1(0, exactq.Moments(*moments))
    except exactq.InputError as error:
        assert "no law has these moments" in str(error)
        return False
    return True


def test_the_mean_wait():
    wait = value("M/G/1", "stationary.wait_mean", "lambda=1/2 service=moments(1,7/3)")
    assert wait.exact == Fraction(7, 6)


@pytest.mark.parametrize("model", ["M/G/1", "M/G/inf"])
def test_each_quantity_is_that_of_a_law_with_those_moments_or_names_what_is_lacking(model):
    answered = 0
    for quantity in MODELS[model].quantities:
        given = {each.name: ARGUMENTS.get(each.name, each.default) for each in quantity.arguments}
        given["lambda"] = "1/2"
        try:
            found = exactq.evaluate(model, quantity.name, given | {"service": "moments(1,3/2,3)"})
        except exactq.InputError as error:
            assert "moments service, which lacks " in str(error)
            continue
        answered += 1
        # Two laws with these moments: one of phase type, and one with 3 atoms.
        for law in ("erlang(2,2)", ThreeAtoms()):
            assert str(found) == str(
                exactq.evaluate(model, quantity.name, given | {"service": law})
            )
    assert answered >= 25


class ThreeAtoms:
    """Its first moments are 1, 3/2 and 3."""

    breakpoints = (1, 3)
    shares = ((Fraction(3, 4), 1), (Fraction(1, 12), 3))  # and 1/6 at 0

    def moment(self, n):
        return sum(share * time**n for share, time in self.shares)

    def excess(self, t, piece):
        return [1 - 5 * t / 6, (3 - t) / 12, 0][piece]

    def transform(self, s):
        return (2 + 9 * (-s).exp() + (-3 * s).exp()) / 12


@pytest.mark.parametrize(
    ("model", "quantity", "lacked"),
    [
        ("M/G/1", "wait_variance", "m3"),
        ("M/G/1", "busy_period.lst(s=1)", "a transform"),
        ("M/G/inf", "busy_period.beta2", "a distribution function"),
        ("M/G/inf", "sojourn_quantile(p=1)", "a distribution function"),
    ],
)
def test_the_error_names_what_is_lacking(model, quantity, lacked):
    with pytest.raises(exactq.InputError, match=f"lacks {lacked}"):
        value(model, quantity, "lambda=1/2 service=moments(1,7/3)")


def test_a_group_passes_over_what_the_moments_leave_open():
    written = io.StringIO()
    given = {"lambda": "1/2", "service": "moments(1,7/3)"}
    exactq.write_grid(written, "M/G/1", "stationary", given, format="csv")
    assert "stationary.wait_mean" in written.getvalue()
    assert "variance" not in written.getvalue()


@pytest.mark.parametrize(
    ("moments", "exists"),
    [
        ([2, 1], False),
        ([1, 1], True),
        ([1, 1, 2], False),
        ([1, 2, 3], False),
        ([1, 2, 4, 8, 16], True),
        ([1, 2, 4, 8, 17], False),
        (["sqrt(2)", 2, "sqrt(8)"], True),
        (["sqrt(2)", 2, 3], False),
        (["1/3", "1/9 - 1e-1000"], False),
        ([f"exp({n * n}/2)" for n in range(1, 30)], True),
        ([factorial(n) for n in range(1, 101)], True),
    ],
)
def test_which_moments_some_law_has(moments, exists):
    assert is_accepted(moments) == exists


@pytest.mark.parametrize("seed", range(40))
def test_moments_are_accepted_by_their_hankel_determinants(seed):
    rng = random.Random(seed)
    atoms = [Fraction(rng.randint(1, 30), 7) for _ in range(rng.randint(1, 5))]
    m = [sum(x**n for x in atoms) / len(atoms) for n in range(rng.randint(3, 7))]
    assert is_accepted(m[1:])
    m[-1] *= Fraction(rng.randint(900, 1010), 1000)

    def determinant(order):
        size, shift = order // 2 + 1, order % 2
        return sympy.Matrix(size, size, lambda i, j: m[i + j + shift]).det()

    signs = [determinant(order) for order in range(1, len(m))]
    if all(signs):
        assert is_accepted(m[1:]) == all(sign > 0 for sign in signs)


def test_too_many_moments_are_refused():
    with pytest.raises(exactq.InputError, match="up to 100 moments"):
        exactq.MG1(0, exactq.Moments(*[1] * 101))


def test_derivations():
    derived = exactq.derive("M/G/1", "Wq", {"service": "moments(x, y)"})
    x, y, rate = sympy.symbols("x y lambda")
    assert sympy.cancel(derived.expression - rate * y / (2 - 2 * rate * x)) == 0
    for service, message in [("moments(x)", "lacks m2"), ("moments(x, x^2/2)", "no law has")]:
        with pytest.raises(exactq.InputError, match=message):
            exactq.derive("M/G/1", "Wq", {"service": service})
    with pytest.raises(exactq.InputError, match="lacks a transform"):
        exactq.derive("M/G/1", "busy_period.lst", {"service": "moments(x, y)"})
