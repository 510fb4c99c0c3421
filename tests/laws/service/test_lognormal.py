"""The lognormal law, against mpmath's quadrature over the normal score."""

import mpmath
import pytest
from flint import arb
from mpmath import mpf

import exactq
from exactq.core.arithmetic import working_precision
from exactq.laws.service.lognormal import _log_norm, trapezoid_rule
from tests.support import assert_encloses, real, value


def test_the_mean_wait():
    wait = value("M/G/1", "stationary.wait_mean", "lambda=1/2 service=lognormal(0,1)", digits=18)
    assert_encloses(wait, mpmath.e**2 / (4 - 2 * mpmath.sqrt(mpmath.e)), digits=18)


def test_rational_moments_give_an_exact_wait():
    # The mean is 1 and the second moment 2.
    queue = exactq.MG1("9/10", exactq.Lognormal("-log(2)/2", "sqrt(log(2))"))
    assert queue.stationary().wait_mean().exact == 9


@pytest.mark.parametrize(
    ("m", "s", "x"),
    [("0", "1/100", "3"), ("-2", "3", "1/1000"), ("1", "1", "10000"), ("0", "5", "1")],
)
def test_the_transform(m, s, x):
    def integrand(score):
        return mpmath.npdf(score) * mpmath.exp(-real(x) * mpmath.exp(real(m) + real(s) * score))

    truth = mpmath.quad(integrand, mpmath.linspace(-20, 14, 69), method="gauss-legendre")
    given = f"lambda=0 service=lognormal({m},{s}) s={x}"
    assert_encloses(value("M/G/1", "busy_period.lst", given), truth)


def test_the_ends_and_the_far_quantiles():
    sojourn = exactq.MGInf(1, "lognormal(log(3), 2)").stationary()
    assert sojourn.sojourn_cdf(0).exact == 0
    assert sojourn.sojourn_quantile("1/2").exact == 3
    assert float(sojourn.sojourn_quantile(1)) == mpmath.inf
    score = mpmath.findroot(lambda z: mpmath.log(mpmath.ncdf(-z)) + 50 * mpmath.log(10), 15)
    assert_encloses(sojourn.sojourn_quantile("1e-50"), 3 * mpmath.exp(-2 * score))
    assert_encloses(sojourn.sojourn_quantile("1 - 1e-50"), 3 * mpmath.exp(2 * score))
    assert exactq.MG1(0, "lognormal(0, 1)").busy_period().pdf(0).exact == 0


@pytest.mark.parametrize(
    ("step", "small"), [pytest.param(1, 1e-20, id="aliasing"), pytest.param(0.2, 0.01, id="rest")]
)
def test_the_rule_where_one_bound_is_coarse(step, small):
    truth = mpmath.quad(
        lambda u: mpmath.npdf(u) * mpmath.exp(1 + u - mpmath.exp(u)), mpmath.linspace(-15, 5, 21)
    )
    with working_precision(100):
        ball = trapezoid_rule(arb(1), arb(1), arb(1), arb(step), arb(small))
        assert ball.contains(arb(mpmath.nstr(truth, 25)))
    assert ball.rad() < 0.02


@pytest.mark.parametrize(("a", "s", "width"), [(0.01, 1, 1), (20, 1, 1), (3, 0.25, 2)])
def test_the_norm_on_the_edge_of_the_strip(a, s, width):
    def size(x):
        u = mpmath.mpc(x, width)
        return abs(mpmath.exp(-u * u / 2 - a * (mpmath.expm1(s * u) - s * u)))

    norm = mpmath.quad(size, mpmath.linspace(-15, 15, 31)) / mpmath.sqrt(2 * mpmath.pi)
    bound = mpmath.exp(float(_log_norm(arb(a), arb(s), arb(width))))
    assert norm <= bound < 10 * norm


def test_the_rule_gives_no_bound_on_too_wide_a_strip():
    # The cosine is positive again at 6, so the norm's formula alone would give a number.
    assert not trapezoid_rule(arb(1), arb(1), arb(6), arb(0.5), arb(1e-10)).is_finite()


def test_a_derivation_keeps_its_arguments():
    formula = exactq.derive("M/G/1", "Wq", {"service": "lognormal(m, sigma)"}).expression
    at = {"m": -1, "sigma": 1, "lambda": 1}
    number = formula.subs({symbol: at[symbol.name] for symbol in formula.free_symbols})
    assert abs(mpf(str(number.evalf(30))) - 1 / (2 - 2 * mpmath.exp(-0.5))) < 1e-25


@pytest.mark.parametrize(
    ("quantity", "service", "message"),
    [
        ("Wq", "lognormal(0,0)", "s must be above 0"),
        ("Wq", "lognormal(1)", r"write lognormal\(m, s\)"),
        ("Wq", "lognormal(0,1e6)", "past the limit"),
        ("wait_cdf(t=1)", "lognormal(0,1)", "lacks a fixed time or a phase-type form"),
        ("busy_period.cdf(t=1)", "lognormal(0,1)", "lacks a fixed time or a gamma form"),
    ],
)
def test_refusals(quantity, service, message):
    with pytest.raises(exactq.InputError, match=message):
        value("M/G/1", quantity, f"lambda=1/2 service={service}")
