import math
import pickle
from fractions import Fraction

import mpmath
import pytest
from flint import arb

import exactq
from tests.queues.oracles import LAWS, expectation, transform
from tests.support import assert_encloses, value


@pytest.mark.parametrize("law", LAWS)
def test_a_lone_service_has_the_law_itself(law):
    def alone(quantity, more):
        return value("M/G/1", f"busy_period.{quantity}", f"lambda=0 service={law} {more}")

    assert_encloses(alone("moment", "n=3"), expectation(law, lambda t: 3 * t**2))
    assert_encloses(alone("lst", "s=3/2"), transform(law, mpmath.mpf(1.5)))
    assert_encloses(alone("sf", "t=5/8"), LAWS[law][0](mpmath.mpf(0.625)))


@pytest.mark.parametrize("law", [law for law in LAWS if "deterministic" not in law])
def test_density_and_quantile(law):
    period, survival = exactq.MG1(0, law).busy_period(), LAWS[law][0]
    assert_encloses(period.pdf("5/8"), -mpmath.diff(survival, mpmath.mpf(0.625)))
    median = period.quantile("1/2")
    assert_encloses(median, mpmath.findroot(lambda t: survival(t) - 0.5, float(median)))


@pytest.mark.parametrize("beta", ["-1/2", "0", "1/4"])
def test_ferreira_law_is_formula_1_2(beta):
    decay = 1 + mpmath.mpf(float(Fraction(beta)))

    def survival(t):
        return -mpmath.expm1(-1) * decay / (mpmath.exp(-1) * mpmath.expm1(decay * t) + 1)

    def integral(weight):
        return mpmath.quad(lambda t: weight(t) * survival(t), [0, 1, 10, 60, 250])

    queue = exactq.MG1(1, exactq.Ferreira(1, beta))
    assert_encloses(queue.customers_served().pmf(1), 1 - integral(lambda t: mpmath.exp(-t)))
    present = exactq.MGInf(1, exactq.Ferreira(1, beta)).transient(2).mean()
    assert_encloses(present, mpmath.quad(survival, [0, 2]))


@pytest.mark.parametrize(
    ("model", "service", "message"),
    [
        ("M/G/inf", "pareto(1,1)", "shape of pareto must be above 1, not 1"),
        ("M/G/inf", "pareto(1,0.5)", "shape of pareto must be above 1, not 1/2"),
        ("M/G/1", "pareto(0,3)", "scale must be above 0"),
        ("M/G/inf", "ferreira(1,0.6)", r"beta must be at least -lambda and at most lambda/\(exp"),
        ("M/G/inf", "ferreira(1,-1.01)", "beta must be at least -lambda"),
        ("M/G/1", "hyperexponential(0.5,1,0.4,2)", "weights p1, p2, … must sum to 1, not 9/10"),
        ("M/G/1", "hyperexponential(1.5,1,-0.5,2)", "p1 must be at least 0 and at most 1"),
        ("M/G/1", "hyperexponential(0.5,1,0.5)", "pairs"),
        ("M/G/1", "erlang(1.5,1)", "k must be an integer"),
        ("M/G/1", "uniform(2,2)", "b must be above 2"),
        ("M/G/1", "power(0)", "c must be above 0"),
        ("M/G/1", "gamma(1)", r"write gamma\(shape, rate\)"),
        ("M/G/1", "exponential", r"write exponential\(rate\)"),
        ("M/G/1", "parreto(1,2)", "did you mean 'pareto'"),
        ("M/G/1", "3", "service must be a law"),
        ("M/G/1", "power(", "service: cannot read"),
    ],
)
def test_bad_laws(model, service, message):
    with pytest.raises(exactq.InputError, match=message):
        value(model, "busy_period.mean", f"lambda=1 service={service}")


def test_laws_as_objects():
    law = pickle.loads(pickle.dumps(exactq.Hyperexponential([0.25, "3/4"], [1, Fraction(5)])))
    assert repr(law) == "hyperexponential(0.25, 1, 3/4, 5)"
    means = {
        law: Fraction(2, 5),
        exactq.Exponential(4): Fraction(1, 4),
        exactq.Deterministic("0.3"): Fraction(3, 10),
        exactq.Erlang(2, 5): Fraction(2, 5),
        exactq.Gamma(0.5, 4): Fraction(1, 8),
        exactq.Uniform(0, 1): Fraction(1, 2),
        exactq.Power(4): Fraction(4, 5),
        exactq.Pareto(0.4, 5): Fraction(1, 2),
        exactq.Ferreira("1/3", 0): Fraction(1, 3),
    }
    for service, mean in means.items():
        assert exactq.MG1(1, service).busy_period().mean().exact == mean / (1 - mean)


class Triangle:
    """The sum of two uniform times on [0, 1]."""

    breakpoints = (1, 2)

    def moment(self, n):
        return Fraction(2 ** (n + 2) - 2, (n + 1) * (n + 2))

    def excess(self, t, piece):
        return [1 - t + t**3 / 6, (2 - t) ** 3 / 6, 0 * t][piece]

    def transform(self, s):
        return ((1 - (-s).exp()) / s) ** 2


class OwnErlang:
    breakpoints = ()

    def moment(self, n):
        return "2/3" if n == 1 else arb.fac_ui(n + 1) / 3**n

    def excess(self, t, piece):
        return (2 + 3 * t) * (-3 * t).exp() / 3

    def transform(self, s):
        return (3 / (3 + s)) ** 2


class Lomax:
    """1 − G = (1 + t)^−2.5, whose third moment is infinite."""

    breakpoints = ()

    def moment(self, n):
        return {1: "2/3", 2: "8/3"}.get(n, math.inf)

    def excess(self, t, piece):
        return (1 + t) ** -1.5 / 1.5

    def transform(self, s):
        raise NotImplementedError


def test_own_law_matches_the_built_in_one():
    for queue in (exactq.MG1, exactq.MGInf):
        own, known = (queue(1, law).busy_period() for law in (OwnErlang(), "erlang(2,3)"))
        assert str(own.beta2()) == str(known.beta2())
        assert str(own.lst(1)) == str(known.lst(1))
    assert str(own.cdf(2, digits=6)) == str(known.cdf(2, digits=6))
    own, known = (exactq.MG1(1, law).customers_served() for law in (OwnErlang(), "erlang(2,3)"))
    assert known.pmf(30).exact in own.pmf(30)


def test_own_law_with_breakpoints():
    def excess(t):
        return 1 - t + t**3 / 6 if t < 1 else (2 - t) ** 3 / 6

    second = 2 * mpmath.e * mpmath.quad(lambda t: mpmath.expm1(excess(t)), [0, 1, 2])
    assert_encloses(exactq.MGInf(1, Triangle()).busy_period().moment(2), second)
    assert_encloses(exactq.MG1(1, Triangle()).customers_served().pmf(1), mpmath.expm1(-1) ** 2)


def test_own_law_with_a_heavy_tail():
    period = exactq.MGInf("3/2", Lomax()).busy_period()
    terms = mpmath.nsum(lambda m: 1 / (mpmath.factorial(m) * (1.5 * m - 1)), [1, mpmath.inf])
    assert_encloses(period.moment(2), 2 * mpmath.e * terms / 1.5)
    assert float(period.moment(3)) == math.inf


def test_own_law_is_checked():
    class Unordered(Triangle):
        breakpoints = (2, 1)

    class Floating(Triangle):
        def transform(self, s):
            return 0.5

    class Inconsistent(Triangle):
        def moment(self, n):
            return 2

    with pytest.raises(exactq.InputError, match="must equal its mean"):
        exactq.MGInf(1, Inconsistent()).busy_period().variance()

    class Partial:
        breakpoints, moment, excess = (), Triangle.moment, Triangle.excess

    with pytest.raises(exactq.InputError, match="also needs transform"):
        exactq.MG1(1, Partial())
    with pytest.raises(exactq.InputError, match="must increase"):
        exactq.MG1(1, Unordered())
    with pytest.raises(exactq.InputError, match="must return an arb_series"):
        exactq.MG1(1, Floating()).customers_served().pmf(2)


def test_a_law_with_a_negative_probability_is_refused():
    class Growing(Triangle):
        def transform(self, s):
            return 1 / (2 - s / 2)

    with pytest.raises(exactq.InputError, match="not that of a law"):
        exactq.MG1(1, Growing()).customers_served().pmf(2)


class SquareRoot:
    """G = √t on [0, 1], whose excess has no second derivative at 0."""

    breakpoints = (1,)

    def moment(self, n):
        return Fraction(1, 2 * n + 1)

    def excess(self, t, piece):
        return 0 if piece else arb(1) / 3 - t + t**1.5 * 2 / 3

    def transform(self, s):
        raise NotImplementedError


class SlowLomax(Lomax):
    """Three times as slow, so that G(0) is a ball around 0."""

    def moment(self, n):
        return {1: 2, 2: 24}.get(n, math.inf)

    def excess(self, t, piece):
        return 3 * super().excess(t / 3, piece)


@pytest.mark.parametrize("law", [SlowLomax(), SquareRoot()])
@pytest.mark.parametrize("rate", [0, 1])
def test_own_law_at_time_zero(law, rate):
    period = exactq.MGInf(rate, law).busy_period()
    assert 0 in period.cdf(0, eps="1e-20")
    assert 1 in period.sf(0)
    with pytest.raises(exactq.PrecisionError):  # no ball shows that G(0) is exactly 0
        period.cdf(0)


def test_own_law_has_its_end_and_its_atoms():
    class OneOrTwo(Triangle):
        def moment(self, n):
            return Fraction(1 + 2**n, 2)

        def excess(self, t, piece):
            return [1.5 - t, 1 - t / 2, 0][piece]

    assert exactq.MG1(0, Triangle()).busy_period().quantile(1).exact == 2
    assert float(exactq.MG1(0, Lomax()).busy_period().quantile(1)) == math.inf
    assert exactq.MG1(0, Triangle()).busy_period().pdf(1).exact == 1
    with pytest.raises(exactq.UndefinedError, match="atom"):
        exactq.MG1(0, OneOrTwo()).busy_period().pdf(1)


@pytest.mark.parametrize("load", [100, 1000])
def test_ferreira_law_under_a_heavy_load(load):
    # With beta = 0 the density is logistic, so each weight is elementary in x = exp(rho) − 1.
    with mpmath.workdps(load):
        x = mpmath.expm1(load)
        none = 1 - (1 - mpmath.log1p(x) / x)
        one = -mpmath.polylog(2, -x).real / x - mpmath.log1p(x) / x
    served = exactq.MG1(1, exactq.Ferreira(load, 0)).customers_served()
    assert_encloses(served.pmf(2), none * one)
    assert_encloses(served.cdf(20), none + none * one)
