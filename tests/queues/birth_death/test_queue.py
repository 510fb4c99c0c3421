"""Every birth–death model against its forward equations and exact linear algebra."""

from fractions import Fraction
from math import factorial

import mpmath
import pytest

import exactq
from tests.queues.birth_death import oracle
from tests.support import assert_encloses, methods, real, value

HALF = Fraction(1, 2)
# Each model with its rates, and enough states to hold all but 1e-40 of what is compared.
FINITE = {
    "M/M/1/K lambda=3 mu=2 K=6": (oracle.station(3, 2, 1, 6), 7),
    "M/M/c/c lambda=5 mu=6 c=5": (oracle.station(5, 6, 5, 5), 6),
    "M/M/c/K lambda=7 mu=1 c=3 K=8": (oracle.station(7, 1, 3, 8), 9),
    "M/M/c/K+M lambda=4 mu=1 c=2 K=7 theta=1/3": (oracle.station(4, 1, 2, 7, "1/3"), 8),
    "M/M/1+balking lambda=3 mu=1 join=1-n/6": ((lambda n: 3 - HALF * n, lambda n: min(n, 1)), 7),
    "birth-death birth=(9-n)/2 death=min(n,2) K=7": (
        (lambda n: HALF * (9 - n) * (n < 7), lambda n: min(n, 2)),
        8,
    ),
}
ENDLESS = {
    "M/M/c lambda=1 mu=1 c=3": (oracle.station(1, 1, 3), 110),
    "M/M/inf lambda=2 mu=1": (oracle.station(2, 1), 60),
    "M/M/c+M lambda=3 mu=1 c=2 theta=1/2": (oracle.station(3, 1, 2, None, HALF), 70),
    "M/M/1+balking lambda=3 mu=1 join=1/(n+1)": (
        (lambda n: Fraction(3, n + 1), lambda n: min(n, 1)),
        60,
    ),
    "birth-death birth=(n+3)/9 death=n": ((lambda n: Fraction(n + 3, 9), lambda n: n), 65),
}
MODELS = FINITE | ENDLESS


@pytest.fixture(autouse=True)
def _precise():
    with mpmath.workdps(oracle.DIGITS):
        yield


def question(queue, quantity, arguments=""):
    model, parameters = queue.split(" ", 1)
    return model, quantity, f"{parameters} {arguments}"


def closed(queue):
    """The rates, with no births in the last state that is kept."""
    (birth, death), states = MODELS[queue]
    return (lambda n: birth(n) * (n < states - 1), death), states


def assert_is(queue, enclosure, truth):
    if queue in FINITE:
        assert enclosure.exact == truth
    assert_encloses(enclosure, truth)


def by_every_method(asked, truth):
    assert {"contour", "uniformization", "matrix"} <= set(methods(*asked))
    for method in methods(*asked):
        assert_encloses(value(*asked, method=method), truth)


@pytest.mark.parametrize("queue", MODELS)
@pytest.mark.parametrize(("i", "j"), [(1, 0), (4, 2), (1, 5)])
def test_passage_laws(queue, i, j):
    rates, states = MODELS[queue]
    law = oracle.law_at(oracle.stopped_at(rates, j), i, HALF, min(states, 45))
    density = law[j + 1] * real(rates[1](j + 1)) if j < i else law[j - 1] * real(rates[0](j - 1))
    for statistic, truth in {"cdf": law[j], "sf": 1 - law[j], "pdf": density}.items():
        by_every_method(question(queue, f"first_passage.{statistic}", f"i={i} j={j} t=1/2"), truth)


@pytest.mark.parametrize("queue", MODELS)
@pytest.mark.parametrize(("i", "j"), [(1, 0), (4, 2), (1, 5)])
def test_passage_moments_and_transforms(queue, i, j):
    rates, states = closed(queue)
    before = range(j + 1, states) if j < i else range(j)
    for order in (1, 2, 5):
        moment = value(*question(queue, "first_passage.moment", f"i={i} j={j} n={order}"))
        assert_is(queue, moment, oracle.passage_moment(rates, before, i, order))
    transform = value(*question(queue, "first_passage.lst", f"i={i} j={j} s=2/3"))
    assert_is(queue, transform, oracle.passage_transform(rates, before, i, j, "2/3"))


@pytest.mark.parametrize("queue", MODELS)
def test_a_quantile_inverts_the_cdf(queue):
    rates, states = MODELS[queue]
    quantile = value(*question(queue, "busy_period.quantile", "p=1/4"))
    assert quantile.upper - quantile.lower < quantile.lower * 1e-15
    ends = [Fraction(str(quantile)) * (1 + side * Fraction(1, 10**14)) for side in (-1, 1)]
    below, above = (
        oracle.law_at(oracle.stopped_at(rates, 0), 1, t, min(states, 35))[0] for t in ends
    )
    assert below < 0.25 < above


@pytest.mark.parametrize("queue", MODELS)
@pytest.mark.parametrize(("i", "j"), [(0, 3), (4, 1)])
def test_transient_laws(queue, i, j):
    rates, states = MODELS[queue]
    law = oracle.law_at(rates, i, HALF, min(states, 45))
    mean = sum(n * p for n, p in enumerate(law))
    for statistic, truth in {
        "pmf": law[j],
        "cdf": sum(law[: j + 1]),
        "sf": sum(law[j + 1 :]),
    }.items():
        by_every_method(question(queue, f"transient.{statistic}", f"i={i} j={j} t=1/2"), truth)
    by_every_method(question(queue, "transient.mean", f"i={i} t=1/2"), mean)
    variance = sum((n - mean) ** 2 * p for n, p in enumerate(law))
    by_every_method(question(queue, "transient.variance", f"i={i} t=1/2"), variance)


@pytest.mark.parametrize("queue", MODELS)
def test_the_stationary_law_and_its_approach(queue):
    law = oracle.stationary_law(*MODELS[queue])
    mean = sum(n * p for n, p in enumerate(law))
    admitted = sum(MODELS[queue][0][0](n) * p for n, p in enumerate(law))
    assert_is(queue, value(*question(queue, "stationary.pmf", "j=4")), law[4])
    assert_is(queue, value(*question(queue, "stationary.mean")), mean)
    assert_is(queue, value(*question(queue, "stationary.sojourn_mean")), mean / admitted)
    assert_encloses(value(*question(queue, "transient.pmf", "i=2 j=4 t=1e12")), law[4])
    assert_encloses(value(*question(queue, "transient.mean", "i=2 t=1e3")), mean)


@pytest.mark.parametrize("queue", MODELS)
def test_the_number_served(queue):
    rates, states = closed(queue)
    servers = 2 if "+M" in queue else None
    service = (lambda n: min(n, servers)) if servers else rates[1]
    walked = [oracle.served_pmf(rates, service, 2, n, states) for n in range(7)]
    for n in (1, 2, 6):
        assert_is(
            queue, value(*question(queue, "customers_served.pmf", f"start=2 n={n}")), walked[n]
        )
    assert_is(queue, value(*question(queue, "customers_served.sf", "start=2 n=6")), 1 - sum(walked))
    z = Fraction(-1, 10**8)
    series = sum(chance * z**n for n, chance in enumerate(walked))
    assert_encloses(value(*question(queue, "customers_served.pgf", f"start=2 z={z}")), series)
    mean = oracle.solve_tridiagonal(rates, range(1, states), 0, service)[2]
    assert_is(queue, value(*question(queue, "customers_served.mean", "start=2")), mean)


@pytest.mark.parametrize(
    ("queue", "servers", "theta", "offered"),
    [
        ("M/M/c lambda=1 mu=1 c=3", 3, 0, 1),
        ("M/M/c/K lambda=7 mu=1 c=3 K=8", 3, 0, 7),
        ("M/M/c/K+M lambda=4 mu=1 c=2 K=7 theta=1/3", 2, Fraction(1, 3), 4),
        ("M/M/c+M lambda=3 mu=1 c=2 theta=1/2", 2, HALF, 3),
        ("M/M/1+balking lambda=3 mu=1 join=1/(n+1)", 1, 0, 3),
        ("birth-death birth=(9-n)/2 death=min(n,2) K=7", 2, 0, None),
    ],
)
def test_waiting(queue, servers, theta, offered):
    (birth, death), states = MODELS[queue]
    law = oracle.stationary_law((birth, death), states)
    admitted = sum(birth(n) * p for n, p in enumerate(law))
    waiting = sum(max(n - servers, 0) * p for n, p in enumerate(law))
    seen = [birth(n) * p / admitted for n, p in enumerate(law)]
    offered = offered or admitted + law[-1] * HALF * (9 - 7)
    for statistic, truth in {
        "queue_mean": waiting,
        "wait_mean": waiting / admitted,
        "delay": sum(seen[servers:]),
        "abandonment": theta * waiting / admitted,
    }.items():
        assert_is(queue, value(*question(queue, f"stationary.{statistic}")), truth)
    blocking = 1 - admitted / offered if "K" in queue or "balking" in queue else 0
    assert_is(queue, value(*question(queue, "stationary.blocking")), blocking)
    # Behind m others, the place in the queue falls at the death rate of the state c + m.
    place = (lambda n: 0), (lambda n: death(servers + n - 1))
    still = sum(
        real(chance) * (1 - oracle.law_at(place, ahead + 1, HALF, ahead + 2)[0])
        for ahead, chance in enumerate(seen[servers : servers + 40])
        if chance
    )
    waited = value(*question(queue, "stationary.wait_cdf", "t=1/2"), digits=8)
    with mpmath.workdps(30):
        assert (
            waited.lower - 1e-18 < 1 - still * mpmath.exp(-real(theta) / 2) < waited.upper + 1e-18
        )
    assert waited.upper - waited.lower < 1e-8


@pytest.mark.parametrize(
    ("model", "quantity", "parameters", "expected"),
    [
        ("M/M/1/12", "mean", "lambda=1", "6.000000"),
        ("M/M/1/12", "mean", "lambda=1-1e-10", "6.000000"),
        ("M/M/1/3000", "mean", "lambda=3", "2999.500"),
        ("M/M/1/100000", "blocking", "lambda=4", "0.7500000"),
        ("M/M/100+M", "abandonment", "lambda=300 theta=0.01", "0.6666667"),
    ],
)
def test_inputs_that_overflow_elsewhere(model, quantity, parameters, expected):
    assert str(value(model, f"stationary.{quantity}", f"mu=1 {parameters}", digits=7)) == expected


def test_many_servers():
    law = oracle.stationary_law(oracle.station(290, 1, 300, 400), 401)
    assert exactq.MMcK(290, 1, 300, 400).stationary().mean().exact == sum(
        n * p for n, p in enumerate(law)
    )
    for servers, load in ((5000, 4900), (100_000, 99_000)):
        blocking = mpmath.mpf(1)
        for busy in range(1, servers + 1):
            blocking = load * blocking / (busy + load * blocking)
        delay = servers * blocking / (servers - load * (1 - blocking))
        assert_encloses(exactq.MMc(load, 1, servers).stationary().delay(), delay)
    # So many servers are as good as infinitely many, whose mean busy period is (e^ρ − 1)/λ.
    assert_encloses(exactq.MMc(5, 1, 100_000).busy_period().mean(), mpmath.expm1(5) / 5)


@pytest.mark.parametrize(
    ("servers", "blocking"),
    [
        (3, "1e-30"),
        (30, "0.01"),
        (300, "0.4"),
        (7, "0.999999"),
        (2, "0." + "9" * 30),
        (2500, "0.02"),
    ],
)
def test_the_offered_load_inverts_erlang_b(servers, blocking):
    def erlang_b(load):
        blocked = 1
        for busy in range(1, servers + 1):
            blocked = load * blocked / (busy + load * blocked)
        return blocked

    load = exactq.MMcc.offered_load(servers, blocking, digits=30)
    assert erlang_b(load.lower) <= real(blocking) <= erlang_b(load.upper)
    assert load.upper - load.lower < load.lower * 1e-30


def test_rational_offered_loads_are_exact():
    assert exactq.MMcc.offered_load(1, "0.2").exact == Fraction(1, 4)
    assert exactq.MMcc.offered_load(2, "0.4").exact == 2


@pytest.mark.parametrize("t", [10**3, 10**12])
def test_far_tails_follow_the_slowest_mode(t):
    # M/M/1/2 with λ = μ = 1: the killed generator has the eigenvalues (3 ± √5)/2.
    slowest = (3 - mpmath.sqrt(5)) / 2
    tail = (5 + mpmath.sqrt(5)) / 10 * mpmath.exp(-slowest * t)
    assert_encloses(exactq.MM1K(1, 1, 2).busy_period().sf(t), tail)

    # M/M/∞ with λ = 2, μ = 1: Takács's transform of the sf is e²/(2·series(s)) − 1/2.
    def series(s):
        return 1 + sum(2**k * s / (factorial(k) * (s + k)) for k in range(1, 90))

    pole = mpmath.findroot(series, -0.25)
    residue = mpmath.exp(2) / (2 * mpmath.diff(series, pole))
    assert_encloses(exactq.MMInf(2, 1).busy_period().sf(t), residue * mpmath.exp(pole * t))


def test_linear_growth_has_kendalls_closed_forms():
    for birth, death in ((2, 1), (1, 1), (1, 2)):
        process = exactq.BirthDeath(f"{birth}*n", f"{death}*n")
        growth = mpmath.exp(birth - death)
        extinct = death * (growth - 1) / (birth * growth - death) if birth != death else HALF
        assert_encloses(process.busy_period().cdf(1), extinct)
        assert_encloses(process.transient(1, i=1).pmf(0), extinct)
        assert_encloses(process.transient("1/4", i=3).mean(), 3 * growth**0.25)
    assert_encloses(
        exactq.BirthDeath("3*n", "n").busy_period(2).finite_probability(), Fraction(1, 9)
    )
    assert float(exactq.BirthDeath("n", "n").busy_period().mean()) == float("inf")
    assert_encloses(exactq.BirthDeath("n", "2*n").busy_period().mean(), mpmath.log(2))


def test_zero_rates():
    poisson = exactq.BirthDeath(2, 0)
    assert_encloses(poisson.transient(3).pmf(4), mpmath.exp(-6) * 6**4 / 24)
    assert poisson.first_passage(0, 3).mean().exact == Fraction(3, 2)
    assert poisson.busy_period().finite_probability().exact == 0
    assert float(poisson.first_passage(3, 1).quantile("1/2")) == float("inf")
    with pytest.raises(exactq.UndefinedError, match="no stationary law"):
        poisson.stationary().mean()
    idle = exactq.MMc(0, 1, 2)
    assert_encloses(idle.busy_period(2).sf(10**6), 2 * mpmath.exp(-(10**6)))
    assert (idle.stationary().pmf(0).exact, idle.stationary().sojourn_mean().exact) == (1, 1)
    assert idle.first_passage(1, 2).cdf(5).exact == 0
    trapped = exactq.BirthDeath(1, "abs(n-3)")  # from 3 there is no way down
    assert trapped.busy_period().finite_probability().exact == Fraction(4, 5)
    assert trapped.stationary().pmf(2).exact == 0


def test_overloaded_servers():
    busy = exactq.MMc(4, 1, 2).busy_period()
    assert busy.finite_probability().exact == Fraction(1, 3)  # h = 1/(5 − 4·(2/4))
    assert_encloses(busy.cdf(10**9), Fraction(1, 3))
    assert float(busy.quantile("1/3")) == float(busy.variance()) == float("inf")
    assert float(exactq.MMc(2, 1, 2).busy_period().mean()) == float("inf")


def test_a_tail_that_cannot_be_bounded_is_said_so():
    queue = exactq.BirthDeath("n+1/2", "n")
    with pytest.raises(exactq.PrecisionError, match="nothing is proved about the states left out"):
        queue.busy_period().mean()
    law = oracle.law_at(oracle.stopped_at((lambda n: n + HALF, lambda n: n), 0), 1, "1/4", 50)
    assert_encloses(queue.busy_period().cdf("1/4"), law[0])


@pytest.mark.parametrize("queue", ["M/M/c/K lambda=7 mu=1 c=3 K=8", "M/M/c lambda=1 mu=1 c=3"])
def test_curves_over_times_and_over_states(queue):
    rates, states = MODELS[queue]
    model, _, assignments = question(queue, "")
    given = dict(word.split("=") for word in assignments.split())
    law = oracle.law_at(rates, 2, 3, min(states, 70))
    row = exactq.evaluate(model, "transient.pmf", {**given, "i": 2, "t": 3, "j": range(32)})
    for j, entry in enumerate(row[:20]):
        assert_encloses(entry, law[j] if j < len(law) else 0)
    times = [Fraction(k, 11) for k in range(1, 34)]
    curve = exactq.evaluate(model, "transient.cdf", {**given, "i": 2, "t": times, "j": 1})
    assert_encloses(curve[-1], law[0] + law[1])


@pytest.mark.parametrize(
    ("model", "quantity", "parameters", "message"),
    [
        ("M/M/c/K", "stationary.mean", "lambda=1 mu=1 c=3 K=2", "at least c = 3"),
        ("M/M/1/4", "transient.pmf", "lambda=1 mu=1 i=5 j=0 t=1", "at most the capacity 4"),
        ("M/M/1+balking", "stationary.mean", "lambda=1 mu=1 join=2", "from 0 to 1"),
        ("birth-death", "stationary.mean", "birth=9/2-n death=1", "is -1/2 at n = 5"),
        ("birth-death", "stationary.mean", "birth=1/n death=1", "at n = 0: division by zero"),
        ("birth-death", "stationary.mean", "birth=m death=1", "unknown name 'm'"),
        ("birth-death", "stationary.delay", "birth=1 death=n^2", "must have the form"),
        ("M/M/c", "stationary.mean", "lambda=1 mu=1 c=1e7", "past the limit"),
    ],
)
def test_bad_input(model, quantity, parameters, message):
    with pytest.raises(exactq.InputError, match=message):
        value(model, quantity, parameters)


def test_a_helper_in_n_is_a_function_of_the_state():
    rates = oracle.station(1, 1, 3, 150)
    moment = value(
        "birth-death", "busy_period.moment", "birth=1 death=mu*busy busy=min(n,3) mu=1 n=2"
    )
    assert_encloses(moment, oracle.passage_moment(rates, range(1, 151), 1, 2))
    rates = (lambda n: Fraction(1, n + 1)), (lambda n: Fraction(2, n + 1))
    served = value("birth-death", "customers_served.pmf", "birth=1/(n+1) death=2*birth n=3")
    assert served.exact == oracle.served_pmf(rates, rates[1], 1, 3, 6)
    doubling = " ".join(f"x{k}=x{k + 1}+x{k + 1}" for k in range(40))
    for helpers, message in (("x0=y y=x0+n", "in terms of itself"), (f"{doubling} x40=n", "limit")):
        with pytest.raises(exactq.InputError, match=message):
            value("birth-death", "busy_period.mean", f"birth=1 death=x0 {helpers}")


def test_a_chain_with_an_absorbing_floor_at_a_long_time():
    critical = exactq.BirthDeath("n", "n").transient(100, i=1)
    assert_encloses(critical.pmf(0), Fraction(100, 101))
    assert_encloses(critical.pmf(3), Fraction(100**2, 101**4))
    assert_encloses(exactq.BirthDeath("2*n", "n").transient(1, i=1).mean(), mpmath.e)


@pytest.mark.parametrize("model", ["M/M/1", "M/M/2"])
def test_an_irrational_load_within_rounding_of_one(model):
    # M/M/1 and M/M/2 have the same mean busy period, 1/(μ(1 − ρ)).
    given = "rho=1-sqrt(2)*1e-40 mu=1"
    mean = mpmath.mpf(10) ** 40 / mpmath.sqrt(2)
    assert_encloses(value(model, "busy_period.mean", given), mean)
    assert_encloses(value(model, "customers_served.mean", given), mean * int(model[-1]))


@pytest.mark.parametrize(
    ("model", "quantity", "parameters"),
    [
        ("M/M/2", "customers_served.pgf", "lambda=1 mu=sqrt(2) z=0"),
        ("M/M/1/1", "customers_served.sf", "lambda=1 mu=sqrt(2) n=1"),
        ("M/M/2", "customers_served.variance", "lambda=0 mu=sqrt(2) start=3"),
        ("M/M/1+balking", "stationary.blocking", "lambda=sqrt(2) mu=2 join=1"),
    ],
)
def test_zero_is_exact_with_irrational_rates(model, quantity, parameters):
    assert value(model, quantity, parameters).exact == 0


def test_a_trap_in_an_endless_chain():
    rates = (lambda n: 1), (lambda n: n * abs(n - 5))
    pmf = [oracle.served_pmf(rates, rates[1], 1, n, 5) for n in range(9)]
    pgf = value("birth-death", "customers_served.pgf", "birth=1 death=n*abs(n-5) z=1e-5")
    assert_encloses(pgf, sum(p / 10 ** (5 * n) for n, p in enumerate(pmf)))


@pytest.mark.parametrize(
    ("given", "birth"),
    [
        ("log(n+2)", lambda n: mpmath.log(n + 2)),
        ("n*(n+1)/2^n+1", lambda n: n * (n + 1) / mpmath.mpf(2) ** n + 1),
    ],
)
def test_tails_that_need_a_logarithm_or_an_exponential_bounded(given, birth):
    weights = [mpmath.fprod(birth(k) / (k + 1) for k in range(n)) for n in range(70)]
    assert_encloses(exactq.BirthDeath(given, "n").stationary().pmf(0), 1 / sum(weights))
