"""Haight's (27) to (30)."""

import math
from fractions import Fraction

import mpmath
import pytest
from mpmath import mpf

import exactq
from tests.support import assert_encloses

K, RATE = 3, mpf(6)  # the rate of one phase, for 2 arrivals per unit of time
ERLANG = exactq.EkM1(2, 5, K).arrivals()


def haight_29(n, s):
    return (
        RATE ** (n * K - K + 1)
        * ((RATE + s) ** K - RATE**K) ** 2
        / (K * s**2 * (RATE + s) ** (n * K + K))
    )


@pytest.mark.parametrize("n", [0, 1, 4])
def test_erlang_counts_by_their_phases(n):
    def phases(m):
        return mpmath.exp(-RATE) * RATE**m / mpmath.factorial(m)

    truth = sum(phases(m) / K for first in range(K) for m in range(20) if (first + m) // K == n)
    assert_encloses(ERLANG.pmf(n, 1), truth)


@pytest.mark.parametrize("n", [1, 4])
def test_erlang_transform_and_beta(n):
    assert_encloses(ERLANG.transform(n, 2), haight_29(n, mpf(2)))
    derivative = mpmath.diff(lambda s: haight_29(n, s), 5, 2)
    assert_encloses(ERLANG.beta(n, 2), 5**3 * derivative / 2)


def test_transform_of_no_arrivals():
    # The transforms sum to 1/s, which gives the value at n = 0, where (29) fails.
    others = mpmath.nsum(lambda n: haight_29(n, mpf(2)), [1, mpmath.inf])
    assert_encloses(ERLANG.transform(0, 2), 0.5 - others)
    assert ERLANG.transform(2, 0).exact == Fraction(1, 2)


def test_poisson_arrivals():
    arrivals = exactq.MM1(1, 2).arrivals()
    assert_encloses(arrivals.pmf(3, 2), mpmath.exp(-2) * 8 / 6)
    assert arrivals.pmf(0, 0).exact == 1
    assert arrivals.transform(2, 1).exact == Fraction(1, 8)
    assert arrivals.beta(2, 3).exact == Fraction(math.comb(5, 2) * 2**4, 3**6)
    assert float(exactq.MM1(0, 2).arrivals().transform(0, 0)) == math.inf


def test_beta_gives_the_number_served():
    queue = exactq.MG1(1, "hyperexponential(1/4,1,3/4,5)")
    assert (
        queue.customers_served(2).pmf(7).exact == Fraction(2, 7) * queue.arrivals().beta(5, 6).exact
    )
