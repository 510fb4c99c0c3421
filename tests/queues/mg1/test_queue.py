import math
from fractions import Fraction

import mpmath
import pytest
from mpmath import mpf

import exactq
from tests.queues import oracles
from tests.queues.oracles import LAWS, borel_tanner, expectation, transform
from tests.support import assert_encloses, methods, real, value


def by_every_method(quantity, given, truth, model="M/G/1"):
    for method in methods(model, quantity, given):
        assert_encloses(value(model, quantity, given, method=method), truth)


def secant(function, first, second):
    """One step, which doubles the digits of two points that are near the root."""
    left, right = function(first), function(second)
    return first - left * (second - first) / (right - left)


@pytest.mark.parametrize("law", LAWS)
def test_kendalls_root(law):
    def root(rate, s, near):
        return secant(lambda x: x - transform(law, s + rate * (1 - x)), near.lower, near.upper)

    queue = exactq.MG1(5, law)
    ending = queue.busy_period().finite_probability()
    assert 0 < float(ending) < 0.9
    assert_encloses(ending, root(5, 0, ending))
    single = queue.busy_period().lst(1)
    assert_encloses(queue.busy_period(3).lst(1), root(5, 1, single) ** 3)
    assert float(queue.busy_period().mean()) == math.inf


@pytest.mark.parametrize("law", LAWS)
def test_moments_and_pollaczek_khinchine(law):
    m1, m2, m3 = (expectation(law, lambda t, n=n: n * t ** (n - 1)) for n in (1, 2, 3))
    queue, idle = exactq.MG1(1, law), 1 - m1
    assert_encloses(queue.busy_period().moment(3), m3 / idle**4 + 3 * m2**2 / idle**5)
    assert_encloses(queue.busy_period(4).variance(), 4 * (m2 / idle**3 - (m1 / idle) ** 2))
    assert_encloses(queue.customers_served(2).variance(), 2 * (m1 * idle + m2) / idle**3)
    assert_encloses(queue.stationary().wait_mean(), m2 / (2 * idle))
    assert_encloses(queue.stationary().mean(), m1 + m2 / (2 * idle))
    assert_encloses(queue.stationary().pmf(1), idle * (1 / transform(law, 1) - 1))


def test_exact_results():
    assert exactq.MD1("sqrt(2)", "sqrt(8)").stationary().mean().exact == Fraction(3, 4)
    assert exactq.MD1(1, 2).busy_period().moment(2).exact == 2
    # T = 1/4 solves T·(1 + λ(1 − T)/2)² = 1 at λ = 8/3.
    assert exactq.MEk1("8/3", 1, 2).busy_period(2).finite_probability().exact == Fraction(1, 16)
    assert str(exactq.MEk1("8/3", 1, 2).busy_period().finite_probability(digits=1)) == "0.2"


def test_at_and_near_the_critical_load():
    critical = exactq.MD1(1, 1)
    assert critical.busy_period().finite_probability().exact == 1
    assert float(critical.busy_period().mean()) == math.inf
    with pytest.raises(exactq.UndefinedError, match="first moment is infinite"):
        critical.busy_period().skewness()
    with pytest.raises(exactq.UndefinedError, match="no stationary law"):
        critical.stationary().mean()
    with mpmath.workdps(120):
        load = 1 + mpf(10) ** -20
        never = 1 + mpmath.lambertw(-load * mpmath.exp(-load)).real / load
    assert_encloses(exactq.MD1("1+1e-20", 1).busy_period().sf("1e60"), never)


def test_heavy_tails():
    queue = exactq.MG1("1/4", "pareto(1,2)")
    assert queue.busy_period().mean().exact == 4
    assert float(queue.busy_period().variance()) == float(queue.stationary().mean()) == math.inf
    endless = exactq.MG1(1, "pareto(1,1)").busy_period()
    root = mpmath.findroot(lambda x: x - mpmath.expint(2, 1 - x), 0.2)
    assert_encloses(endless.finite_probability(), root)


def test_high_moment_against_mm1():
    ours = exactq.MG1(1, "exponential(2)").busy_period(2).moment(150)
    assert ours.exact == exactq.MM1(1, 2).busy_period(2).moment(150).exact is not None


@pytest.mark.parametrize("rate", ["1/2", "1", "3"])
@pytest.mark.parametrize(
    ("t", "method"), [("5/2", "takacs"), ("3000", "saddle"), ("1e12", "saddle")]
)
def test_exponential_service_is_mm1(rate, t, method):
    ours, theirs = exactq.MEk1(rate, 1, 1).busy_period(2), exactq.MM1(rate, 1).busy_period(2)
    assert str(ours.cdf(t, method=method)) == str(theirs.cdf(t))
    assert str(ours.sf(t, method=method)) == str(theirs.sf(t))
    assert str(ours.lst(t, method="root")) == str(theirs.lst(t))


@pytest.mark.parametrize(
    ("law", "phases"),
    [
        ("erlang(2,3)", ([1, 0], [1, None], [3, 3])),
        ("hyperexponential(1/4,1,3/4,5)", ([0.25, 0.75], [None, None], [1, 5])),
    ],
)
@pytest.mark.parametrize(("rate", "start"), [(0, 2), (0.5, 1), (2.5, 1), (4, 3)])
def test_phase_type_service_against_its_chain(law, phases, rate, start):
    cdf, pdf = oracles.phase_type_busy_period(mpf(rate), *phases, start, mpf(0.75))
    given = f"lambda={rate} service={law} start={start} t=3/4"
    by_every_method("busy_period.cdf", given, cdf)
    by_every_method("busy_period.sf", given, 1 - cdf)
    by_every_method("busy_period.pdf", given, pdf)


@pytest.mark.parametrize("shape", ["1/2", "sqrt(2)"])
def test_gamma_service(shape):
    a = mpmath.sqrt(2) if "sqrt" in shape else mpf(0.5)
    cdf, pdf = oracles.takacs_gamma(mpf(1), a, mpf(2), 2, mpf(3), 70)
    given = f"lambda=1 service=gamma({shape},2) start=2 t=3"
    by_every_method("busy_period.cdf", given, cdf)
    by_every_method("busy_period.sf", given, 1 - cdf)
    by_every_method("busy_period.pdf", given, pdf)


@pytest.mark.parametrize("rate", ["1/2", "1", "2"])
@pytest.mark.parametrize("quantity", ["sf", "pdf"])
def test_both_methods_in_a_far_tail(rate, quantity):
    given = f"lambda={rate} service=gamma(3/2,3/2) start=3 t=600"
    first, second = (
        value("M/G/1", f"busy_period.{quantity}", given, method=m) for m in ("takacs", "saddle")
    )
    assert str(first) == str(second)


def test_a_large_start_at_a_short_time():
    with mpmath.workdps(60):
        cdf, pdf = oracles.takacs_gamma(mpf(1), 2, mpf(4), 10**6, mpf(1), 12)
    period = exactq.MEk1(1, 2, 2).busy_period(10**6)
    assert_encloses(period.cdf(1), cdf)
    assert_encloses(period.pdf(1), pdf)


def test_hyperexponential_far_tail():
    """Two rates this close give M/M/1 to 15 digits, even at t = 10¹²."""
    ours = exactq.MG1("1/2", "hyperexponential(1/2,1,1/2,1+1e-40)").busy_period(3)
    assert str(ours.sf(10**12)) == str(exactq.MM1("1/2", 1).busy_period(3).sf(10**12))


def test_the_jumps_of_md1():
    period = exactq.MD1("1/sqrt(2)", "sqrt(2)").busy_period(2)
    first, second = (borel_tanner(mpf(0.5), 2, n) for n in (2, 3))
    assert period.cdf("sqrt(2)-1e-80").exact == 0
    assert_encloses(period.cdf("sqrt(2)"), first)
    assert_encloses(period.cdf("3/sqrt(2)-1e-80"), first)
    assert_encloses(period.sf("3/sqrt(2)"), 1 - first - second)
    with pytest.raises(exactq.UndefinedError, match="no density"):
        period.pdf(1)


def test_quantiles_of_md1():
    period = exactq.MD1(1, 2).busy_period()
    assert period.quantile(0).exact == 0
    assert period.quantile("exp(-1/2)").exact == Fraction(1, 2)
    assert period.quantile("exp(-1/2)+1e-70").exact == 1
    assert period.quantile("exp(-1/2)+exp(-1)/2").exact == 1
    count = int(2 * period.quantile("0.999").exact)
    terms = [borel_tanner(mpf(0.5), 1, n) for n in range(1, count + 1)]
    assert sum(terms[:-1]) < 0.999 <= sum(terms)
    assert (
        float(period.quantile(1)) == float(exactq.MD1(2, 1).busy_period().quantile(0.5)) == math.inf
    )


def test_quantiles_of_a_continuous_law():
    period = exactq.MEk1("8/3", 1, 2).busy_period()
    assert float(period.quantile("1/4")) == math.inf
    time = period.quantile("1/5", digits=25)
    cdf, _ = oracles.takacs_gamma(real("8/3"), 2, mpf(2), 1, time.lower, 40)
    assert abs(cdf - real("1/5")) < 1e-24


def test_density_at_zero():
    assert float(exactq.MG1(1, "gamma(1/2,3)").busy_period().pdf(0)) == math.inf
    assert exactq.MG1(1, "gamma(1/2,3)").busy_period(2).pdf(0).exact == 3
    assert exactq.MG1(1, "hyperexponential(1/4,1,3/4,5)").busy_period().pdf(0).exact == 4


def test_waiting_time():
    mm1 = exactq.MG1(1, "exponential(2)").stationary()
    assert_encloses(mm1.wait_cdf(3), 1 - mpmath.exp(-3) / 2)
    assert_encloses(
        exactq.MD1("1/2", 1).stationary().wait_cdf("3/2"),
        (mpmath.exp(0.75) - mpmath.exp(0.25) / 4) / 2,
    )
    for law, load, h in (
        ("erlang(2,3)", mpf(2) / 3, lambda s: (3 / (3 + s)) ** 2),
        ("hyperexponential(1/4,1,3/4,5)", mpf(2) / 5, lambda s: (1 / (1 + s) + 15 / (5 + s)) / 4),
    ):
        truth = mpmath.invertlaplace(lambda s, h=h, load=load: (1 - load) / (s - 1 + h(s)), 2)
        assert_encloses(exactq.MG1(1, law).stationary().wait_cdf(2), truth)


def test_what_is_not_offered():
    for quantity in ("cdf t=1", "quantile p=0.5"):
        name, argument = quantity.split()
        with pytest.raises(exactq.InputError, match="not available for uniform service"):
            value("M/G/1", f"busy_period.{name}", f"lambda=1 service=uniform(0,1) {argument}")


@pytest.mark.parametrize("time", [400, 2000, 10**5])
@pytest.mark.parametrize("rate", ["1e-3", "1/2", "2"])
def test_a_large_start(rate, time):
    """Laws this close to the exponential give M/M/1 to 15 digits."""
    given = f"lambda={rate} start=1000 t={time}"
    for quantity in ("busy_period.cdf", "busy_period.sf", "busy_period.pdf"):
        truth = str(value("M/M/1", quantity, f"{given} mu=1"))
        for law in ("gamma(1+1e-40,1)", "hyperexponential(1/2,1,1/2,1+1e-40)"):
            assert str(value("M/G/1", quantity, f"{given} service={law}", method="saddle")) == truth


@pytest.mark.parametrize("rate", [0, 0.5])
def test_a_large_start_of_hyperexponential_service(rate):
    phases = [0.25, 0.75], [None, None], [2, 3]
    cdf, pdf = oracles.phase_type_busy_period(mpf(rate), *phases, 24, mpf(4))
    given = f"lambda={rate} service=hyperexponential(1/4,2,3/4,3) start=24 t=4"
    assert_encloses(value("M/G/1", "busy_period.cdf", given, method="saddle"), cdf)
    assert_encloses(value("M/G/1", "busy_period.pdf", given, method="saddle"), pdf)


@pytest.mark.parametrize("quantity", ["busy_period.sf", "busy_period.pdf"])
def test_a_light_load_at_a_late_time(quantity):
    given = "lambda=1e-14 t=1e8"
    ours = value("M/G/1", quantity, f"{given} service=gamma(1+1e-40,1)", method="takacs")
    assert str(ours) == str(value("M/M/1", quantity, f"{given} mu=1"))


def test_waiting_time_of_md1_at_a_late_time():
    def erlang(load, t):
        terms = (load * (k - t) for k in range(int(t) + 1))
        return (1 - load) * sum(
            x**k / mpmath.factorial(k) / mpmath.exp(x) for k, x in enumerate(terms)
        )

    with mpmath.workdps(120):
        truth = erlang(real("0.99"), mpf(40.5))
        load = 1 - mpf(10) ** -12
        decay = mpmath.findroot(lambda x: load * mpmath.expm1(x) / x - 1, 2e-12)
        far = 1 - (1 - load) / (load + decay - 1) * mpmath.exp(-decay * 10**12)
    by_every_method("stationary.wait_cdf", "rho=0.99 mu=1 t=40.5", truth, "M/D/1")
    assert_encloses(exactq.MD1("1-1e-12", 1).stationary().wait_cdf(10**12), far)


def test_two_hyperexponential_services_alone_at_a_late_time():
    t = mpf(10) ** 6
    truth = (mpmath.exp(-t) * (t + 5) + mpmath.exp(-2 * t) * (2 * t - 1)) / 4
    assert_encloses(exactq.MG1(0, "hyperexponential(1/2,1,1/2,2)").busy_period(2).sf(10**6), truth)
