"""Enclosures, decimal rounding and the precision loop."""

import copy
import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy
import pytest
from flint import arb, fmpq

import exactq
from exactq.core.accuracy import Accuracy
from exactq.core.method import Method, Near, OutOfReach
from exactq.core.precision import enclose
from tests.support import rounded


def of(run, **accuracy):
    return enclose([Method("test", run)], Accuracy.of(**accuracy))


def blurred(value):
    """A method that knows a rational only to its working precision."""
    return lambda goal: arb(fmpq(*value.as_integer_ratio())) * 3 / 3 * (1 + arb(0, (1, -goal.bits)))


def test_digits_are_rounded_as_the_decimal_module_does():
    rng = random.Random(3)
    for _ in range(1500):
        digits, length = rng.randint(1, 40), rng.randint(1, 60)
        # Long runs of 9, 0 and 5 come close to ties and to powers of ten.
        body = "".join(rng.choices(rng.choice(["0123456789", "9", "09", "05", "49"]), k=length))
        text = f"{rng.choice('+-')}{rng.randint(1, 9)}.{body}1e{rng.randint(-40, 40)}"
        value = Fraction(text)
        for run in (blurred(value), lambda goal, value=value: fmpq(*value.as_integer_ratio())):
            enclosure = of(run, digits=digits)
            if len(body) + 1 != digits or enclosure.exact:
                assert Decimal(str(enclosure)) == rounded(text, digits)
                assert len(Decimal(str(enclosure)).as_tuple().digits) == digits
            assert value in enclosure


@pytest.mark.parametrize(
    ("value", "text"), [((1, 8), "0.12"), ((3, 8), "0.38"), ((995, 10), "1.0e+2")]
)
def test_exact_ties_go_to_even(value, text):
    assert str(of(lambda goal: fmpq(*value), digits=2)) == text


def test_a_tie_that_no_precision_settles_is_undecided():
    with pytest.raises(exactq.PrecisionError, match="halfway") as error:
        of(blurred(Fraction(1, 8)), digits=2)
    best = error.value.enclosure
    assert Fraction(1, 8) in best and best.upper - best.lower < 1e-100


def test_a_known_side_settles_a_tie():
    def near(side):
        return lambda goal: Near(fmpq(1, 8), arb(0, 1e-300), side)

    assert [str(of(near(side), digits=2)) for side in (-1, 1)] == ["0.12", "0.13"]


def test_extreme_exponents():
    tiny = of(lambda goal: arb(10) ** -(10**12) * 2 / 3, digits=5)
    assert (str(tiny), float(tiny)) == ("6.6667e-1000000000001", 0.0)


def test_the_best_enclosure_comes_with_the_error():
    def run(goal):
        raise OutOfReach("no more states", arb(0.5, 0.125))

    with pytest.raises(exactq.PrecisionError, match="no more states") as error:
        of(run)
    best = pickle.loads(pickle.dumps(error.value)).enclosure
    assert 0.37 < best.lower <= 0.375 and 0.625 <= best.upper < 0.63


def test_a_method_that_keeps_falling_short_is_overtaken():
    plan = [
        Method("vague", lambda goal: arb(0, 1), lambda goal: goal.bits * 1e-6),
        Method("sharp", lambda goal: arb.pi(), lambda goal: 1e-3),
    ]
    assert enclose(plan, Accuracy()).method == "sharp"


def test_an_enclosure_in_use():
    third = exactq.MM1(1, 3).stationary().delay(digits=20)
    assert (str(third), third.exact, float(third)) == ("0." + "3" * 20, Fraction(1, 3), 1 / 3)
    assert "1/3" in third and 1 / 3 not in third and math.inf not in third
    assert isinstance(third.lower, mpmath.mpf) and third.lower < third.upper
    assert pickle.loads(pickle.dumps(third)) == copy.deepcopy(third) == third
    assert str(third) in repr(third) and str(third) in third._repr_html_()
    with pytest.raises((AttributeError, TypeError)):
        third.exact = 1
    with pytest.raises(exactq.InputError, match="not known to be an integer"):
        int(third)


def test_the_double_is_the_nearest():
    assert float(of(lambda goal: arb.pi())) == math.pi
    assert float(of(lambda goal: arb(2).sqrt() * arb(10) ** -320)) == float("1.41421356237e-320")


def test_infinity():
    mean = exactq.MM1(1, 1).busy_period().mean()
    assert (str(mean), mean.exact, mean.lower) == ("inf", None, mpmath.inf)
    assert math.inf in mean and 10**100 not in mean


def test_arrays_of_times():
    served_alone = exactq.MM1(0, 1).busy_period()
    times = numpy.array([[0.0, 0.5], [1.0, 2.0]])
    tails = served_alone.sf(times)
    assert tails.shape == (2, 2)
    assert numpy.allclose(tails.astype(float), numpy.exp(-times), rtol=1e-15, atol=0)
