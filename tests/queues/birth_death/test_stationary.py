"""The stationary quantities of birth–death queues, against the chain of one tagged customer."""

from fractions import Fraction
from functools import cache

import mpmath
import pytest

import exactq
from exactq.core.errors import UnstableError
from tests.queues.birth_death import oracle
from tests.queues.tagged import in_a_station
from tests.support import (
    assert_encloses,
    assert_matches_reference,
    real,
    reference_rows,
    value,
)

HALF, THIRD = Fraction(1, 2), Fraction(1, 3)
ANY_END = ("served", "gone")

# The rate offered in each state, the share that joins, c, θ, and enough states. Always μ = 1.
FINITE = {
    "M/M/c/K lambda=7 mu=1 c=3 K=8": (lambda n: 7, lambda n: n < 8, 3, 0, 9),
    "M/M/1/K lambda=1/2 mu=1 K=5": (lambda n: HALF, lambda n: n < 5, 1, 0, 6),
    "M/M/c/c lambda=2 mu=1 c=3": (lambda n: 2, lambda n: n < 3, 3, 0, 4),
    "M/M/c/K+M lambda=4 mu=1 c=2 K=7 theta=1/3": (lambda n: 4, lambda n: n < 7, 2, THIRD, 8),
    "M/M/1/4+M lambda=2 mu=1 theta=5": (lambda n: 2, lambda n: n < 4, 1, 5, 5),
    "M/M/2/5/8 lambda=1/3 mu=1": (lambda n: THIRD * (8 - n), lambda n: n < 5, 2, 0, 6),
    "M/M/2/9/4 lambda=1/3 mu=1": (lambda n: THIRD * (4 - n), lambda n: 1, 2, 0, 5),
    "M/M/3/3/7 lambda=1/2 mu=1": (lambda n: HALF * (7 - n), lambda n: n < 3, 3, 0, 4),
    "M/M/1+balking lambda=3 mu=1 join=max(0,1-n/4)": (
        lambda n: 3,
        lambda n: 1 - Fraction(n, 4),
        1,
        0,
        5,
    ),
    "birth-death birth=[3,1,2,5] death=[1,2,5/2,3] c=2": (
        [3, 1, 2, 5, 0].__getitem__,
        lambda n: 1,
        2,
        HALF,
        5,
    ),
}
GEOMETRIC = {
    "M/M/1 lambda=1/5 mu=1": (lambda n: Fraction(1, 5), lambda n: 1, 1, 0, 75),
    "M/M/c lambda=1/2 mu=1 c=3": (lambda n: HALF, lambda n: 1, 3, 0, 70),
    "M/M/c lambda=1 mu=1 c=2": (lambda n: 1, lambda n: 1, 2, 0, 160),
    "M/M/1+balking lambda=1 mu=1 join=max(1/5,1-n/3)": (
        lambda n: 1,
        lambda n: max(Fraction(1, 5), 1 - Fraction(n, 3)),
        1,
        0,
        75,
    ),
}
OPEN = {
    "M/M/c+M lambda=3 mu=1 c=2 theta=1/2": (lambda n: 3, lambda n: 1, 2, HALF, 75),
    "M/M/1+balking lambda=3 mu=1 join=1/(n+1)": (
        lambda n: 3,
        lambda n: Fraction(1, n + 1),
        1,
        0,
        60,
    ),
    "birth-death birth=3 death=min(n,c)+max(n-c,0)/2 c=2": (lambda n: 3, lambda n: 1, 2, HALF, 75),
}
QUEUES = FINITE | GEOMETRIC | OPEN


class Truth:
    def __init__(self, queue):
        offered, joins, self.servers, self.theta, states = QUEUES[queue]
        _, death = oracle.station(1, 1, self.servers, theta=self.theta)
        self.law = oracle.stationary_law((lambda n: offered(n) * joins(n), death), states)
        flows = [offered(n) * joins(n) * p for n, p in enumerate(self.law)]
        self.found = [flow / sum(flows) for flow in flows]
        self.admitted = sum(flows) / sum(offered(n) * p for n, p in enumerate(self.law))

    def mean(self, function):
        return sum(function(n) * p for n, p in enumerate(self.law))

    def time(self, name):
        return in_a_station(self.found, self.servers, Fraction(1), self.theta, name == "sojourn")


truth_of = cache(Truth)


def asked(queue, quantity, more="", **options):
    model, _, parameters = queue.partition(" ")
    return value(model, f"stationary.{quantity}", f"{parameters} {more}", **options)


def assert_is(queue, quantity, more, truth):
    found = asked(queue, quantity, more)
    if isinstance(truth, Fraction | int) and queue not in OPEN:
        assert found.exact is not None
        assert queue in GEOMETRIC or found.exact == truth
    assert_encloses(found, truth)


@pytest.mark.parametrize("row", reference_rows("stationary"), ids=lambda row: row["quantity"])
def test_reference_values(row):
    found = value(row["model"], row["quantity"], row["parameters"], digits=30)
    assert_matches_reference(found, row["value"], 30)


@pytest.mark.parametrize("queue", QUEUES)
def test_counts(queue):
    truth = truth_of(queue)
    mean, c = truth.mean, truth.servers
    busy, waiting = mean(lambda n: min(n, c)), mean(lambda n: max(n - c, 0))
    for quantity, more, expected in [
        ("variance", "", mean(lambda n: n * n) - mean(lambda n: n) ** 2),
        ("moment", "n=4", mean(lambda n: n**4)),
        ("queue_variance", "", mean(lambda n: max(n - c, 0) ** 2) - waiting**2),
        ("busy_servers", "", busy),
        ("utilization", "", busy / c),
        ("throughput", "", busy),
        ("blocking", "", 1 - truth.admitted),
        ("delay", "", sum(truth.found[c:])),
        ("abandonment", "", truth.time("wait").moment(0, ("gone",))),
    ]:
        assert_is(queue, quantity, more, expected)
    for j in (0, 2, 3, 9):
        assert_is(queue, "cdf", f"j={j}", sum(truth.law[: j + 1]))
        assert_is(queue, "sf", f"j={j}", sum(truth.law[j + 1 :]))
        assert_is(queue, "arrival_pmf", f"j={j}", sum(truth.found[j : j + 1]))


@pytest.mark.parametrize("name", ["wait", "sojourn"])
@pytest.mark.parametrize("among", ["admitted", "served", "all"])
@pytest.mark.parametrize("queue", QUEUES)
def test_times(queue, among, name):
    truth = truth_of(queue)
    time, ends = truth.time(name), ("served",) if among == "served" else ANY_END
    scale = (truth.admitted if among == "all" else 1) / time.moment(0, ends)
    first, second, third = (scale * time.moment(order, ends) for order in (1, 2, 3))
    assert_is(queue, f"{name}_mean", f"among={among}", first)
    assert_is(queue, f"{name}_variance", f"among={among}", second - first**2)
    assert_is(queue, f"{name}_moment", f"among={among} n=3", third)
    with mpmath.workdps(60):
        tail = real(scale) * time.beyond(HALF, ends)
        assert_is(queue, f"{name}_sf", f"among={among} t=1/2", tail)
        assert_is(queue, f"{name}_cdf", f"among={among} t=1/2", 1 - tail)
        if tail:
            p = mpmath.nstr(1 - tail, 45)
            assert_encloses(asked(queue, f"{name}_quantile", f"among={among} p={p}"), HALF)


@pytest.mark.parametrize("queue", QUEUES)
def test_service_level(queue):
    truth = truth_of(queue)
    wait = truth.time("wait")
    with mpmath.workdps(60):
        in_time = real(wait.moment(0, ("served",))) - wait.beyond(HALF, ("served",))
        assert_is(queue, "service_level", "t=1/2", real(truth.admitted) * in_time)
    at_once = truth.admitted * sum(truth.found[: truth.servers])
    assert_is(queue, "service_level", "t=0", at_once)


def test_a_long_sojourn_where_many_have_abandoned():
    queue = "M/M/c/K+M lambda=4 mu=1 c=2 K=7 theta=1/3"
    assert_is(queue, "sojourn_sf", "t=12", truth_of(queue).time("sojourn").beyond(12, ANY_END))


def test_a_quantile_within_the_jump_is_exactly_0():
    queue = exactq.MMc(1, 1, 2).stationary()  # two thirds do not wait
    assert [queue.wait_quantile(p).exact for p in (0, "1/2", "2/3")] == [0, 0, 0]
    assert_encloses(queue.wait_quantile("2/3 + 1e-40"), Fraction(3, 10**40))
    assert float(queue.wait_quantile(1)) == float("inf")
    assert exactq.MMcc(1, 1, 2).stationary().wait_quantile(1).exact == 0
    assert exactq.MMcc(1, 1, 1).stationary().sojourn_quantile("1/2", among="all").exact == 0


def test_far_tails_keep_their_digits():
    with mpmath.workdps(80):
        t = mpmath.mpf(10) ** 9
        mm1 = exactq.MM1(1, 3).stationary()
        assert_encloses(mm1.sf(10**9), 3 ** -(t + 1))
        assert_encloses(mm1.wait_sf(10**9), mpmath.exp(-2 * t) / 3)
        assert_encloses(mm1.sojourn_sf(10**9), mpmath.exp(-2 * t))
        assert_encloses(mm1.sojourn_cdf("1e-40"), Fraction(2, 10**40))
        # With θ = μ the number present is Poisson, and a customer leaves at the rate μ throughout.
        patient = exactq.ErlangA(3, 1, 2, 1).stationary()
        assert_encloses(patient.sojourn_sf(10**9), mpmath.exp(-t))
        assert_encloses(patient.sf(200), mpmath.gammainc(201, 0, 3, regularized=True))
        # Each of n present stays with the probability exp(−t), and two of them must.
        assert_encloses(patient.wait_sf(10**9), 9 * mpmath.exp(-3 * t) / 2)


def test_a_late_cdf_needs_no_digits_of_its_tail():
    queue = exactq.MM1Balking(1, 1, "1/(n+1)").stationary()
    assert_encloses(queue.wait_cdf(10**12), 1)
    assert_encloses(queue.sojourn_cdf(10**12, among="all"), 1)
    with mpmath.workdps(60):
        assert_encloses(queue.service_level(10**12), 1 - mpmath.exp(-1))


@pytest.mark.parametrize(
    "queue",
    [exactq.MMcKN("1/2", 1, 2, 3, 5), exactq.BirthDeath("[5/2, 2, 3/2]", "[1, 2, 2]")],
    ids=repr,
)
def test_the_new_chains_in_time(queue):
    rates = (lambda n: HALF * (5 - n) * (n < 3)), (lambda n: min(n, 2))
    assert_encloses(queue.transient(2, 1).pmf(3), oracle.law_at(rates, 1, 2, 4)[3])
    assert queue.busy_period().moment(2).exact == oracle.passage_moment(rates, range(1, 4), 1, 2)
    assert queue.customers_served().pmf(4).exact == oracle.served_pmf(rates, rates[1], 1, 4, 4)


def test_thousands_of_servers():
    with mpmath.workdps(60):
        queue = exactq.ErlangA(2950, 1, 3000, 1).stationary()
        assert_encloses(queue.variance(), 2950)
        assert_encloses(queue.sojourn_quantile("1/2"), mpmath.log(2))
        staying = 2950 * mpmath.exp(-real("1/100"))
        late = mpmath.gammainc(3000, 0, staying, regularized=True) * mpmath.exp(-real("1/100"))
        assert_encloses(queue.wait_sf("1/100"), late)
    assert exactq.MMc(95_000, 1, 100_000).stationary().utilization().exact == Fraction(19, 20)


def test_irrational_rates():
    queue = exactq.MMcK("7*pi", "pi", 3, 8).stationary()
    sojourn = truth_of("M/M/c/K lambda=7 mu=1 c=3 K=8").time("sojourn")
    with mpmath.workdps(60):
        assert_encloses(queue.sojourn_sf("2/pi"), sojourn.beyond(2, ANY_END))
        assert_encloses(queue.sojourn_moment(2), real(sojourn.moment(2, ANY_END)) / mpmath.pi**2)


@pytest.mark.parametrize(
    "queue",
    [
        "M/M/c lambda=2 mu=1 c=2",
        "birth-death birth=2*n+1 death=n",
        "M/M/1+feedback lambda=1 mu=2 P=1/2",
        "M/G/1 lambda=1 service=pareto(1,1)",
        "Ek/M/1 lambda=2 mu=1 k=2",
    ],
)
@pytest.mark.parametrize("quantity", ["mean", "sojourn_variance", "utilization"])
def test_an_unstable_queue_has_its_own_error(queue, quantity):
    with pytest.raises(UnstableError, match="no stationary law"):
        asked(queue, quantity)


def test_a_queue_that_admits_nobody():
    queue = exactq.MM1Balking(1, 1, 0).stationary()
    for quantity in (queue.wait_mean, queue.sojourn_mean, queue.delay, lambda: queue.wait_cdf(1)):
        with pytest.raises(exactq.UndefinedError, match="no customer is ever admitted"):
            quantity()
    assert queue.blocking().exact == 1
    assert queue.wait_mean(among="all").exact == queue.service_level(1).exact == 0


def test_without_arrivals_times_are_their_limits():
    for queue in (
        exactq.MMcK(0, 2, 2, 4),
        exactq.MMcKN(0, 2, 2, 4, 6),
        exactq.MM1Feedback(0, 4, 0.5),
    ):
        law = queue.stationary()
        assert law.sojourn_variance(among="all").exact == Fraction(1, 4)
        assert law.wait_sf(1).exact == law.throughput().exact == law.variance().exact == 0
        assert law.service_level(0).exact == law.arrival_pmf(0).exact == 1


@pytest.mark.parametrize("queue", ["M/M/2/2 lambda=1 mu=1", "M/D/1 lambda=0 mu=1"])
@pytest.mark.parametrize("quantity", ["queue_mean", "wait_mean"])
def test_where_nobody_waits_any_method_answers(queue, quantity):
    assert asked(queue, quantity, method="contour").exact == 0


def test_c_says_who_waits_whatever_the_rates():
    birth, death = [3, 1, 2, 5], [1, 4, 3, 7]
    law = oracle.stationary_law((birth.__getitem__, lambda n: death[n - 1]), 5)
    admitted = sum(rate * p for rate, p in zip(birth, law, strict=False))
    queue = exactq.BirthDeath(str(birth), str(death), servers=2).stationary()
    assert queue.wait_mean().exact == (law[3] + 2 * law[4]) / admitted
    assert queue.abandonment().exact == 3 * law[4] / admitted
    assert queue.throughput().exact == admitted - 3 * law[4]
    with pytest.raises(exactq.InputError, match="must have the form"):
        queue.wait_cdf(1)


@pytest.mark.parametrize("death", ["n+max(n-1000000,0)^2", "n+max(n-5000,0)", "n+floor(n/900)"])
def test_a_death_rate_that_bends_far_out_is_no_station(death):
    with pytest.raises(exactq.InputError, match="must have the form"):
        exactq.BirthDeath(1, death, servers=2).stationary().wait_cdf(1)


@pytest.mark.parametrize(
    ("rates", "quantity", "expected"),
    [
        ("birth=c death=1 c=1/2", "mean", 1),
        ("birth=1 death=c*n c=2", "delay", 0),
        ("birth=c death=2 c=1/(n+1)^0", "mean", 1),
        ("birth=1 death=min(n,2)+1/n c=2", "abandonment", 0),
        ("birth=1 death=min(n,c) c=2", "delay", THIRD),
        ("birth=1 death=[1,1,1] c=2 K=c+1", "queue_mean", Fraction(1, 4)),
        # M/M/3 at a = 1 has Erlang C 1/11, whatever the constant c is for.
        ("birth=1 death=min(n,c+1) c=2", "delay", Fraction(1, 11)),
        ("birth=1 death=min(n,s) s=3*c c=1", "delay", Fraction(1, 11)),
        ("birth=2 death=m*min(n,3) m=c c=2", "delay", Fraction(1, 11)),
        ("birth=x death=n x=c c=2", "delay", 0),
        ("birth=1 death=max(c*n,1) c=2", "delay", 0),
        ("birth=1 death=1 K=c c=3", "delay", 2 * THIRD),
        # The weights are 1, 1, 1/2 and 1/6.
        ("birth=1 death=min(n,s)+max(n-s,0) s=c c=2 K=c+1", "queue_mean", Fraction(1, 16)),
        ("birth=1 death=min(n,5) K=3", "utilization", Fraction(15, 16) / 5),
        ("birth=1 death=n K=3", "utilization", Fraction(15, 16) / 3),
        ("birth=1 death=min(n,max(7-n,0)) K=3", "utilization", Fraction(15, 16) / 3),
        ("birth=[1,1,6] death=[1,1] K=2", "blocking", Fraction(3, 4)),
    ],
)
def test_the_parameters_of_a_chain(rates, quantity, expected):
    assert asked(f"birth-death {rates}", quantity).exact == expected


@pytest.mark.parametrize(
    ("queue", "quantity", "message"),
    [
        ("birth-death birth=3 death=min(n,2)+max(n-2,0)/2", "abandonment", "c must be given"),
        ("birth-death birth=3 death=min(n,2)+max(n-2,0)/2", "throughput", "c must be given"),
        ("birth-death birth=1 death=n c=1/2", "mean", "c must be an integer"),
        ("birth-death birth=[1,2] death=[1,2,3]", "mean", "death needs as many"),
        ("birth-death birth=[1,2] death=1 K=3", "mean", "K = 3 needs 3 rates of birth"),
        ("birth-death birth=[1,-2] death=1", "mean", "is -2 at n = 1"),
        ("M/M/1+balking lambda=1 mu=1 join=[1,0]", "mean", "not a vector"),
        ("M/M/3/2/8 lambda=1 mu=1", "mean", "at least c = 3"),
        ("M/M/1 lambda=1 mu=2 among=some", "wait_mean", "admitted, served or all"),
    ],
)
def test_bad_input(queue, quantity, message):
    with pytest.raises(exactq.InputError, match=message):
        asked(queue, quantity)
