import math
from fractions import Fraction

import mpmath
import pytest
from mpmath import mpf

import exactq
from tests.queues.oracles import borel_tanner
from tests.support import assert_encloses, value


def served(statistic, given):
    return value("M/S/1", f"customers_served.{statistic}", given)


def test_dependent_services():
    """Every service takes the same time, 1/2 or 2, so the law is a mixture of Borel's."""
    truth = [(borel_tanner(mpf(0.25), 2, n) + borel_tanner(1, 2, n)) / 2 for n in range(2, 8)]
    formula = "(exp(-n*s/2) + exp(-2*n*s))/2"
    for transform in (formula, lambda n, s: ((-n * s / 2).exp() + (-2 * n * s).exp()) / 2):
        law = exactq.MS1("1/2", transform).customers_served(2)
        assert_encloses(law.pmf(7), truth[-1])
        assert_encloses(law.sf(7), 1 - sum(truth))
        assert law.pmf(1).exact == 0


@pytest.mark.parametrize(
    "given",
    [
        "transform=(mu/(mu+s))^n mu=2",
        "transform=h^n h=mu/(mu+s) mu=2",
        "transform=exp(-total) total=n*each each=log(1+s/mu) mu=2*lambda",
    ],
)
def test_independent_services_with_helpers_in_n_and_s(given):
    truth = Fraction(math.comb(38, 19) * 2**20, 20 * 3**39)
    assert_encloses(served("pmf", f"lambda=1 n=20 {given}"), truth)


def test_a_helper_follows_the_number_of_services_and_not_the_count_asked():
    truth = sum(borel_tanner(mpf(0.5), 1, n) for n in range(1, 6))
    assert_encloses(served("cdf", "lambda=1 n=5 transform=exp(-work*s) work=n/2"), truth)


def test_a_formula_with_no_value_at_zero():
    given = "lambda=1 n=1 transform=((1-exp(-s))/s)^n"
    assert_encloses(served("pmf", given), -mpmath.expm1(-1))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("transform=exp(n*s)", "probability outside"),
        ("transform=exp(-s^2)", "probability outside"),
        ("transform=exp(-s*n^(n-1)/10)", "probability above 1"),
        ("transform=exp(-n*s)/2", "must be 1 at s = 0, not 1/2"),
        ("transform=floor(s)+1", "s may appear only"),
        ("transform=h^n h=1/(1+s*h)", "transform: h is defined in terms of itself"),
        ("transform=exp(-n*s*tau)", "transform: unknown name 'tau'"),
        ("transform=exp(-n*s", "transform: cannot read"),
    ],
)
def test_what_is_no_transform_is_refused(given, message):
    with pytest.raises(exactq.InputError, match=message):
        served("cdf", f"lambda=1 n=3 {given}")


def test_a_function_that_is_no_transform_is_refused():
    with pytest.raises(exactq.InputError, match="not that of a law"):
        exactq.MS1(1, lambda n, s: (n * s).exp()).customers_served().pmf(2)


def test_a_pole_at_the_arrival_rate_proves_nothing():
    with pytest.raises(exactq.PrecisionError):
        served("pmf", "lambda=1 n=2 transform=1/(1-s)")
