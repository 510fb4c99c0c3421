import math
from fractions import Fraction

import mpmath
import pytest
from mpmath import mpf

import exactq
from tests.queues import oracles
from tests.queues.oracles import LAWS, borel_tanner, expectation
from tests.support import assert_encloses, methods, real, value

LAST = 8


def assert_law(model, given, walked, *, exact):
    """Every method of pmf, cdf and sf against the walk, and `auto` exactly where it can be."""
    for n in (1, 3, LAST):
        truths = {"pmf": walked[n], "cdf": sum(walked[: n + 1]), "sf": 1 - sum(walked[: n + 1])}
        for statistic, truth in truths.items():
            request = model, f"customers_served.{statistic}", f"{given} n={n}"
            if exact:
                assert value(*request).exact == truth
            for method in methods(*request):
                assert_encloses(value(*request, method=method), truth)


@pytest.mark.parametrize("law", LAWS)
def test_every_service_law_against_its_walk(law):
    def poisson(k, t):
        return mpmath.exp(-2 * t) * (2 * t) ** k / mpmath.factorial(k)

    more = [1, *(expectation(law, lambda t, k=k: 2 * poisson(k, t)) for k in range(LAST))]
    offspring = [more[k] - more[k + 1] for k in range(LAST)]
    for start in (1, 3):
        walked = oracles.walk_services(offspring, start, LAST)
        assert_law("M/G/1", f"lambda=2 service={law} start={start}", walked, exact=False)


@pytest.mark.parametrize("rate", [Fraction(1, 2), Fraction(1), Fraction(3)])
def test_rational_laws_are_exact(rate):
    def geometric(k, service_rate):
        return rate**k * service_rate / (rate + service_rate) ** (k + 1)

    erlang = [(k + 1) * geometric(k, 2) * 2 / (rate + 2) for k in range(LAST)]
    walked = oracles.walk_services(erlang, 2, LAST)
    assert_law("M/Ek/1", f"lambda={rate}*pi mu=pi k=2 start=2", walked, exact=True)
    mixed = [(geometric(k, 1) + 3 * geometric(k, 5)) / 4 for k in range(LAST)]
    given = f"lambda={rate} service=hyperexponential(1/4,1,3/4,5)"
    assert_law("M/G/1", given, oracles.walk_services(mixed, 1, LAST), exact=True)


@pytest.mark.parametrize(
    ("rate", "feedback", "start"),
    [("1/4", "1/5", 1), ("4/5", "1/5", 2), ("2", "9/10", 3), ("0", "1/2", 2), ("1/2", "0", 1)],
)
def test_feedback_against_its_chain(rate, feedback, start):
    moves = oracles.feedback_moves(Fraction(rate), Fraction(feedback))
    walked = oracles.walk_events({(start,): 1}, moves, LAST)
    given = f"lambda={rate} mu=1 P={feedback} start={start}"
    assert_law("M/M/1+feedback", given, walked, exact=True)


@pytest.mark.parametrize("phase", ["arrival", "stationary"])
@pytest.mark.parametrize(
    ("rate", "k", "start"), [("1/2", 2, 1), ("1", 4, 2), ("3", 2, 3), ("1/2", 1, 2)]
)
def test_erlang_arrivals_against_their_chain(rate, k, start, phase):
    phases = range(k if phase == "stationary" else 1)
    states = {(start, each): Fraction(1, len(phases)) for each in phases}
    walked = oracles.walk_events(states, oracles.erlang_arrival_moves(Fraction(rate), k), LAST)
    given = f"lambda={rate} mu=1 k={k} start={start} phase={phase}"
    assert_law("Ek/M/1", given, walked, exact=True)


def test_haights_theorem_4_is_not_what_is_computed():
    assert exactq.EkM1("1/2", 1, 2).customers_served(phase="stationary").pmf(3).exact == Fraction(
        39, 512
    )


@pytest.mark.parametrize(
    "served",
    [
        exactq.MD1("1/10", 1).customers_served(2),
        exactq.MG1("1/10", "uniform(0,1)").customers_served(),
        exactq.MM1Feedback("1/20", 1, "1/10").customers_served(3),
        exactq.EkM1("1/10", 1, 3).customers_served(),
        exactq.EkM1("1/10", 1, 2).customers_served(3, "stationary"),
    ],
    ids=repr,
)
def test_moments_and_generating_function_add_up(served):
    terms = {n: served.pmf(n, digits=30).lower for n in range(1, 100)}
    for z in ("-1", "-1/3", "1/2"):
        total = sum(term * real(z) ** n for n, term in terms.items())
        assert_encloses(served.pgf(z, digits=8), total, 8)
    assert_encloses(served.moment(3, digits=8), sum(t * n**3 for n, t in terms.items()), 8)
    assert served.pgf(1).exact == 1
    assert served.pgf(0).exact == 0


def test_general_service_is_mm1():
    ours, theirs = (q.customers_served(3) for q in (exactq.MEk1(2, 3, 1), exactq.MM1(2, 3)))
    assert ours.pmf(50).exact == theirs.pmf(50).exact is not None
    assert ours.moment(6).exact == theirs.moment(6).exact is not None
    assert str(ours.pgf("0.7")) == str(theirs.pgf("0.7"))


@pytest.mark.parametrize("load", ["1/2", "1", "1+1e-7", "1000"])
def test_a_trillion_served(load):
    n = 10**12
    with mpmath.workdps(80):
        rho = 1 + mpf(10) ** -7 if "+" in load else real(load)
        truth = borel_tanner(rho, 5, n)
    for method in ("formula", "saddle"):
        assert_encloses(exactq.MD1(load, 1).customers_served(5).pmf(n, method=method), truth)


def test_tails_at_a_trillion():
    n = 10**12
    with mpmath.workdps(80):
        subcritical = sum(borel_tanner(mpf(0.25), 1, n + i) for i in range(1, 150))
        critical = mpmath.exp(mpmath.loggamma(2 * n + 1) - 2 * mpmath.loggamma(n + 1)) / mpf(4) ** n
    assert_encloses(exactq.MD1("1/4", 1).customers_served().sf(n), subcritical)
    assert_encloses(exactq.MEk1(1, 1, 1).customers_served().sf(n), critical)
    assert_encloses(exactq.MM1Feedback(2, 1, "1/2").customers_served(2).cdf(n), Fraction(1, 16))


@pytest.mark.parametrize("model", ["Ek/M/1", "M/Ek/1"])
def test_a_far_tail_falls_by_the_closed_form(model):
    def at(statistic, n):
        given = f"rho=1-1e-7 mu=1 k=3 start=2 n={n}"
        return value(model, f"customers_served.{statistic}", given, digits=40).lower

    assert abs((at("sf", 10**12 - 1) - at("sf", 10**12)) / at("pmf", 10**12) - 1) < 1e-20


def test_overload_and_no_load():
    overloaded = exactq.EkM1(2, 1, 2).customers_served()
    assert float(overloaded.mean()) == math.inf
    assert overloaded.pgf(1).exact == Fraction(1, 2)  # 1/ρ, for every GI/M/1 queue
    for queue in (exactq.MD1(0, 1), exactq.EkM1(0, 1, 3), exactq.MG1(0, "pareto(1,1)")):
        served = queue.customers_served(4)
        assert [served.pmf(4).exact, served.cdf(10**12).exact, served.mean().exact] == [1, 1, 4]
        assert served.variance().exact == 0


def test_a_huge_request_is_refused():
    with pytest.raises(exactq.PrecisionError, match="would take"):
        exactq.MG1(1, "power(2)").customers_served().pmf(10**12)


def test_feedback_queue_length_is_mm1():
    queue = exactq.MM1Feedback(1, 4, "1/2")
    assert queue.stationary().mean().exact == 1
    assert queue.busy_period().mean().exact == 1
    assert queue.customers_served().mean().exact == 4
    with pytest.raises(exactq.InputError, match="P must be at least 0 and below 1"):
        exactq.MM1Feedback(1, 4, 1.5)


def test_stationary_erlang_arrivals():
    # An arrival finds a geometric number with ratio 1/4, which solves x = (3/4)²/(7/4 − x)².
    stationary = exactq.EkM1("3/8", 1, 2).stationary()
    assert stationary.delay().exact == Fraction(1, 4)
    assert stationary.mean().exact == Fraction(1, 2)
    assert stationary.pmf(2).exact == Fraction(9, 128)
    assert_encloses(stationary.wait_cdf(4), 1 - mpmath.exp(-3) / 4)


def test_a_load_given_for_a_mean_that_is_a_sum_of_constants():
    given = "rho=1 service=uniform(sqrt(2),pi)"
    assert value("M/G/1", "customers_served.pgf", f"{given} z=1").exact == 1
    assert float(value("M/G/1", "customers_served.mean", given)) == math.inf
    assert value("M/G/inf", "stationary.mean", given).exact == 1


def test_a_small_shape_is_summed_while_the_circle_needs_many_nodes():
    a, x = mpf(1) / 1000, mpf(500)

    def term(n):
        return (
            mpmath.rf(n * a, n - 1)
            / mpmath.factorial(n)
            * x ** (n - 1)
            / (1 + x) ** (n * a + n - 1)
        )

    result = value("M/G/1", "customers_served.sf", "rho=1/2 service=gamma(1e-3,1) n=700")
    assert result.method == "sum"
    assert_encloses(result, 1 - sum(map(term, range(1, 701))))
    x = mpf(10) ** -6  # a light load, whose tiny tail is not found from the cdf
    result = value("M/G/1", "customers_served.sf", "rho=1e-9 service=gamma(1e-3,1) n=1000")
    assert_encloses(result, sum(map(term, range(1001, 1012))))


def test_many_arrival_phases():
    walked = oracles.walk_events({(2, 0): 1}, oracles.erlang_arrival_moves(Fraction(1), 100), 4)
    assert_encloses(exactq.EkM1(1, 1, 100).customers_served(2).cdf(4), sum(walked))
    assert exactq.EkM1("1e-3", 1, 30).customers_served(1000).pgf(1).exact == 1
