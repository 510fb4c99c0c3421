import math
from fractions import Fraction

import mpmath
import pytest
from mpmath import mpf

import exactq
from tests.queues.oracles import LAWS, deterministic_sf, ferreira_moments, pearson
from tests.support import assert_encloses, methods, real, value

EXCESS = {
    "exponential(2)": lambda t: mpmath.exp(-2 * t) / 2,
    "deterministic(3/4)": lambda t: 0.75 - t,
    "erlang(2,3)": lambda t: (2 + 3 * t) * mpmath.exp(-3 * t) / 3,
    "gamma(1/2,1)": lambda t: (
        (0.5 - t) * mpmath.erfc(mpmath.sqrt(t)) + mpmath.sqrt(t / mpmath.pi) * mpmath.exp(-t)
    ),
    "hyperexponential(1/4,1,3/4,5)": lambda t: (5 * mpmath.exp(-t) + 3 * mpmath.exp(-5 * t)) / 20,
    "uniform(1/4,1)": lambda t: 0.625 - t if t < 0.25 else (1 - t) ** 2 / 1.5,
    "power(sqrt(2))": lambda t: 1 - t - (1 - t ** (1 + mpmath.sqrt(2))) / (1 + mpmath.sqrt(2)),
    "pareto(1/2,13/2)": lambda t: mpf(13) / 22 - t if t < 0.5 else (2 * t) ** mpf(-5.5) / 11,
    "lognormal(-1,1/2)": lambda t: (
        mpmath.exp(-0.875) * mpmath.ncdf(-1.5 - 2 * mpmath.log(t))
        - t * mpmath.ncdf(-2 - 2 * mpmath.log(t))
    ),
}


def busy(quantity, assignments, **options):
    return value("M/G/inf", f"busy_period.{quantity}", assignments, **options)


def assert_within(enclosure, truth, eps):
    assert enclosure.lower <= truth <= enclosure.upper
    assert enclosure.upper - enclosure.lower <= eps


@pytest.mark.parametrize("law", LAWS)
def test_moments_follow_ferreiras_recursion(law):
    (survival, points), excess = LAWS[law], EXCESS[law]
    mean = excess(mpf(0))
    moments = ferreira_moments(3, 3 * mean, survival, lambda t: mean - excess(t), points, 4)
    given = f"lambda=3 service={law}"
    for method in methods("M/G/inf", "busy_period.beta2", given):
        assert_encloses(busy("beta2", given, method=method), pearson(moments)[1])
    assert_encloses(busy("beta1", given), pearson(moments)[0])
    assert_encloses(busy("mean", given), moments[1])


@pytest.mark.parametrize("law", LAWS)
def test_transform_is_takacs_formula(law):
    (_, points), excess = LAWS[law], EXCESS[law]
    mean, end = excess(mpf(0)), points[-1]
    integral = mpmath.quad(lambda t: mpmath.exp(-t - 3 * (mean - excess(t))), points)
    integral += mpmath.exp(-end - 3 * mean)
    given = f"lambda=3 service={law} s=1"
    for method in methods("M/G/inf", "busy_period.lst", given):
        assert_encloses(busy("lst", given, method=method), 1 + (1 - 1 / integral) / 3)


@pytest.mark.parametrize("load", [100, 1000])
def test_heavy_traffic_moments(load):
    points = [0, *(mpf(2) ** k for k in range(-12, 1))]
    moments = ferreira_moments(2 * load, load, lambda t: 1 - t, lambda t: t - t * t / 2, points, 4)
    assert_encloses(busy("beta1", f"rho={load} service=power(1)"), pearson(moments)[0])


def test_a_heavy_load_with_a_large_shape():
    # So few services are short that the busy period is exponential to 60 digits.
    assert_encloses(busy("beta2", "rho=1000 service=gamma(30.5,7)"), 9)


def test_many_digits_by_both_methods():
    given = "rho=100 service=power(4)"
    both = {str(busy("beta2", given, digits=200, method=m)) for m in ("expansion", "quadrature")}
    assert len(both) == 1


def test_light_traffic_leaves_the_service_law():
    assert str(busy("beta2", "rho=1e-40 service=uniform(0,1)")) == "1.80000000000000"
    assert busy("beta2", "lambda=0 service=uniform(0,sqrt(2))").exact == Fraction(9, 5)
    with pytest.raises(exactq.UndefinedError, match="variance is zero"):
        busy("beta2", "lambda=0 service=deterministic(sqrt(2))")


@pytest.mark.parametrize(
    ("shape", "quantity", "order"),
    [("3", "skewness", "third"), ("4", "beta2", "fourth")],
)
def test_pareto_at_the_moments_order(shape, quantity, order):
    given = f"lambda=1 service=pareto(1,{shape})"
    assert float(busy("moment", f"{given} n={shape}")) == math.inf
    with pytest.raises(exactq.UndefinedError, match=f"the {order} moment is infinite"):
        busy(quantity, given)
    assert float(busy("variance", "lambda=1 service=pareto(1,2)")) == math.inf
    assert float(busy(quantity, f"lambda=1 service=pareto(1,{shape}+1e-30)")) < math.inf


@pytest.mark.parametrize("load", ["1e-3", "1/2", "1", "1+1/2^40", "5"])
@pytest.mark.parametrize("time", ["1", "3/2", "2", "7", "81/2"])
def test_deterministic_service(load, time):
    given = f"rho={load} mu=4 t={time}/4"
    with mpmath.workdps(250):
        rho = 1 + mpf(2) ** -40 if "^" in load else real(load)
        survival = deterministic_sf(rho, real(time))
    for method in set(methods("M/D/inf", "busy_period.sf", given)) - {"collocation"}:
        assert_encloses(value("M/D/inf", "busy_period.sf", given, method=method), survival)
        assert_encloses(value("M/D/inf", "busy_period.cdf", given, method=method), 1 - survival)


def test_the_jump_of_deterministic_service():
    period = exactq.MDInf("1/sqrt(2)", "sqrt(2)").busy_period(start=3)
    assert period.cdf("1/sqrt(2)-1e-60").exact == 0
    assert_encloses(period.cdf("1/sqrt(2)"), mpmath.exp(-0.5))
    for p in ("1e-9", "exp(-1/2)"):
        assert_encloses(period.quantile(p), mpmath.sqrt(0.5))
    with pytest.raises(exactq.UndefinedError, match="atom"):
        period.pdf("1/sqrt(2)")


def test_deterministic_density_and_quantile():
    period = exactq.MDInf(2, 1).busy_period()
    assert_encloses(period.pdf(3.5), -mpmath.diff(lambda t: deterministic_sf(2, t), mpf(3.5)))
    assert_encloses(period.quantile("0.2"), 1 + (mpf("0.2") * mpmath.exp(2) - 1) / 2)


def test_deterministic_far_tail():
    with mpmath.workdps(70):
        root = mpmath.findroot(lambda s: s * mpmath.exp(s) + 2 * mpmath.exp(-2), -0.4)
        truth = (1 + root / 2) / (1 + root) * mpmath.exp(root * 10**12)
    assert_encloses(exactq.MDInf(2, 1).busy_period().sf(10**12), truth)


@pytest.mark.parametrize("beta", ["-1", "0", "1/4"])
def test_ferreiras_family(beta):
    period = exactq.MGInf(2, exactq.Ferreira(1, beta)).busy_period()
    rate = mpmath.exp(-1) * (2 + real(beta))
    atom = (rate - real(beta)) / 2
    assert_encloses(period.cdf(0, digits=20), atom, 20)
    assert_encloses(period.sf(10**4), (1 - atom) * mpmath.exp(-rate * 10**4))
    assert_encloses(period.moment(3), 6 * (1 - atom) / rate**3)
    assert_encloses(period.lst(1), atom + (1 - atom) * rate / (1 + rate))
    assert_encloses(period.quantile("0.9"), mpmath.log(10 * (1 - atom)) / rate)
    assert period.quantile("0.01").exact == 0
    rough = period.sf(3, eps="1e-9", method="collocation")
    assert_within(rough, (1 - atom) * mpmath.exp(-3 * rate), 1e-9)


def test_the_ends_of_ferreiras_range():
    assert busy("cdf", "lambda=2 service=ferreira(1,-2) t=0").exact == 1
    assert busy("mean", "lambda=2 service=ferreira(1,-2)").exact == 0
    assert busy("cdf", "lambda=2 service=ferreira(1,2/(exp(1)-1)) t=0").exact == 0


@pytest.mark.parametrize(("rate", "t"), [("1/100", 2), ("2", 3), ("12", 5000), ("100", 10**41)])
def test_collocation_against_the_birth_death_chain(rate, t):
    chain = exactq.MMInf(rate, 1).busy_period().cdf(t, digits=30)
    general = exactq.MGInf(rate, "exponential(1)").busy_period()
    assert_within(general.cdf(t, eps="1e-8", method="collocation"), chain.lower, 1e-8)
    assert str(general.cdf(t, digits=30)) == str(chain)


def test_exponential_service_is_mminf():
    chain, general = exactq.MMInf(2, 3), exactq.MGInf(2, "gamma(1,3)")
    for start in (1, 4):
        assert str(general.busy_period(start).beta2()) == str(chain.busy_period(start).beta2())
    assert str(general.busy_period().lst(1, method="quadrature")) == str(chain.busy_period().lst(1))
    for i in (0, 3):
        ours, theirs = general.transient("0.4", i), chain.transient("0.4", i)
        assert [str(ours.pmf(2)), str(ours.sf(30)), str(ours.var())] == [
            str(theirs.pmf(2)),
            str(theirs.sf(30)),
            str(theirs.var()),
        ]


@pytest.mark.parametrize("time", ["1", "2", "7/2"])
def test_collocation_across_the_jumps(time):
    result = value("M/D/inf", "busy_period.sf", f"rho=1 mu=1 t={time}", method="collocation")
    assert_encloses(result, deterministic_sf(1, real(time)))


@pytest.mark.parametrize("law", ["gamma(1/2,1)", "power(sqrt(2))", "pareto(1/2,13/2)"])
def test_the_cdf_solves_the_renewal_equation(law):
    """∫ sf(x)·p(t − x) dx = (1 − p(t))/λ, by Gauss–Legendre nodes on the smooth stretches."""
    numpy = pytest.importorskip("numpy")
    nodes, weights = numpy.polynomial.legendre.leggauss(40)
    times = [round(start + (x + 1) / 4, 12) for start in (0, 0.5) for x in nodes]
    survival = exactq.MGInf(3, law).busy_period().sf(times, eps="1e-6")

    def empty(t):
        return mpmath.exp(-3 * (EXCESS[law](mpf(0)) - EXCESS[law](mpf(t))))

    terms = zip([*weights, *weights], times, survival, strict=True)
    integral = sum(weight * float(sf) * empty(1 - t) for weight, t, sf in terms) / 4
    assert abs(integral - (1 - empty(1)) / 3) < 3e-6


def test_cdf_at_the_edges():
    assert busy("cdf", "lambda=1 service=pareto(1,2) t=0.999").exact == 0
    assert busy("sf", "lambda=1 service=power(2) t=0").exact == 1
    assert str(busy("cdf", "lambda=1 service=power(2) t=1e-30")) == "1.00000000000000e-60"
    assert str(busy("cdf", "lambda=1 service=pareto(1,1.5) t=1e300")) == "1.00000000000000"


def test_a_very_heavy_tail_long_after_it_has_ended():
    # Such a tail is close to e^(λ·E[min(S, t)])·(1 − G), and far below Markov's bound.
    result = busy("sf", "rho=20 service=pareto(1,1.01) t=1e14", eps="1e-6")
    assert_within(result, mpf("2e-12"), 1e-6)


def test_quantile_of_a_general_law():
    period = exactq.MGInf(2, "uniform(0,1)").busy_period()
    quantile = period.quantile("0.965403465563755", digits=6)
    assert str(quantile) == "2.50000"


def test_past_its_reach_the_best_enclosure_comes_back():
    with pytest.raises(exactq.PrecisionError) as stop:
        busy("cdf", "lambda=2 service=power(1) t=2.5", digits=200)
    best = stop.value.enclosure
    assert 0.9654025 < best.lower < best.upper < 0.9654035


def test_what_is_not_offered():
    with pytest.raises(exactq.InputError, match="start must be 1"):
        busy("mean", "lambda=1 service=power(2) start=2")
    with pytest.raises(exactq.InputError, match="not available for power service"):
        busy("pdf", "lambda=1 service=power(2) t=1")


@pytest.mark.parametrize("time", [3, 40])
def test_heavy_traffic_approximation(time):
    period = exactq.MDInf(4, 1).busy_period()
    approximation = -mpmath.expm1(-4 * time * mpmath.exp(-4))
    assert_encloses(period.exponential_approximation(time), approximation)
    assert_encloses(period.approximation_error(time), approximation - 1 + deterministic_sf(4, time))


def test_number_present():
    queue = exactq.MGInf(4, "uniform(0,1)")
    assert queue.transient("1/2").mean().exact == Fraction(3, 2)
    assert queue.transient("1/2", i=2).variance().exact == 2
    assert queue.transient(0, i=2).pmf(2).exact == 1
    assert_encloses(queue.transient("1/2").pmf(2), mpmath.exp(-1.5) * 9 / 8)
    assert_encloses(queue.transient(9).sf(200), mpmath.gammainc(201, 0, 2, regularized=True))
    assert_encloses(queue.stationary().pmf(3), mpmath.exp(-2) * 8 / 6)
    assert queue.stationary().sojourn_mean().exact == Fraction(1, 2)
    assert queue.stationary().wait_mean().exact == 0


def test_a_mean_just_below_a_tie():
    assert str(exactq.MGInf("3.5", "erlang(2,2)").transient(10**12).mean(digits=1)) == "3"


def test_a_huge_poisson_law():
    n = 10**12  # Ramanujan's expansion of P(X ≤ n) for a mean of n
    point = mpmath.exp(n * mpmath.log(n) - n - mpmath.loggamma(n + 1))
    truth = 0.5 + (mpf(2) / 3 - mpf(4) / (135 * n) + mpf(8) / (2835 * n**2)) * point
    assert_encloses(exactq.MDInf(n, 1).transient(5).cdf(n), truth)


@pytest.mark.parametrize("time", ["1e30", "1e41", "3e42"])
def test_heavy_load_against_the_solved_laws(time):
    for law in ("exponential(1)", "deterministic(1)", "ferreira(100,-50)"):
        given = f"lambda=100 service={law} t={time}"
        assert str(busy("sf", given, method="collocation")) == str(busy("sf", given))


@pytest.mark.parametrize("law", ["pareto(1/2,13/2)", "gamma(1/2,1)"])
def test_a_very_heavy_load_is_exponential(law):
    """sf = exp(−t·exp(−ρ)/D)/(λD), with D = ∫ p, but for terms of about exp(−ρ)."""
    excess, mean = EXCESS[law], EXCESS[law](mpf(0))
    points = [0, *(mpf(2) ** k for k in range(-14, 0))]
    scale = 1000 / mean * mpmath.quad(lambda t: mpmath.exp(1000 * (excess(t) / mean - 1)), points)
    result = busy("sf", f"rho=1000 service={law} t=exp(1000)/lambda")
    assert_encloses(result, mpmath.exp(-1 / scale) / scale)


@pytest.mark.parametrize("law", ["uniform(1/4,1)", "pareto(1/2,13/2)"])
def test_a_tiny_transform(law):
    """The transform is ∫ G·p·exp(−st) over ∫ p·exp(−st), and G is 0 up to a delay."""
    (survival, points), excess, s = LAWS[law], EXCESS[law], 10**6
    delay, mean = points[1], excess(mpf(0))

    def late(x):
        t = delay + x / s
        return (1 - survival(t)) * mpmath.exp(-x - 3 * (mean - excess(t)))

    with mpmath.workdps(50):
        truth = mpmath.quad(late, [0, 10, 150]) * (s + 3) / s * mpmath.exp(-s * delay)
    assert_encloses(busy("lst", f"lambda=3 service={law} s={s}"), truth)


def test_many_digits_for_a_gamma_law_that_is_singular_at_zero():
    with mpmath.workdps(85):
        excess = EXCESS["gamma(1/2,1)"]
        points = [0, 1, 3, 6, 10, 14]
        integral = mpmath.quad(
            lambda x: 2 * x * mpmath.expm1(3 * excess(x * x)), points, method="gauss-legendre"
        )
        truth = 2 * mpmath.exp(1.5) * integral / 3
    assert_encloses(busy("moment", "lambda=3 service=gamma(1/2,1) n=2", digits=60), truth, 60)
