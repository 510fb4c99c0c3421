"""The stationary quantities of M/G/1, Ek/M/1, M/G/∞ and M/M/1 with feedback."""

import math
from fractions import Fraction

import mpmath
import pytest

import exactq
from tests.queues.tagged import law_at, takacs
from tests.support import assert_encloses, real

HALF = Fraction(1, 2)


@pytest.fixture(autouse=True)
def precise():
    with mpmath.workdps(60):
        yield


@pytest.mark.parametrize(
    ("law", "moment"),
    [
        ("deterministic(1/2)", lambda n: HALF**n),
        ("uniform(0,1)", lambda n: Fraction(1, n + 1)),
        ("erlang(2,4)", lambda n: Fraction(math.factorial(n + 1), 4**n)),
        ("pareto(1/4,9/2)", lambda n: Fraction(9, 9 - 2 * n) / 4**n),
    ],
)
def test_moments_of_one_server(law, moment):
    rate, queue = Fraction(3, 2), exactq.MG1("3/2", law).stationary()
    service = [moment(n) for n in range(5)]
    wait = takacs(rate, service, 3)
    stay = [sum(math.comb(n, k) * wait[k] * service[n - k] for k in range(n + 1)) for n in range(4)]
    assert queue.wait_moment(3).exact == wait[3]
    assert queue.wait_variance(among="all").exact == wait[2] - wait[1] ** 2
    assert queue.sojourn_moment(3).exact == stay[3]
    assert queue.sojourn_variance(among="served").exact == stay[2] - stay[1] ** 2
    # A departing customer leaves behind the Poisson arrivals of a sojourn.
    assert queue.moment(3).exact == rate**3 * stay[3] + 3 * rate**2 * stay[2] + rate * stay[1]
    assert queue.variance().exact == rate**2 * (stay[2] - stay[1] ** 2) + rate * stay[1]
    assert queue.queue_variance().exact == rate**2 * (wait[2] - wait[1] ** 2) + rate * wait[1]
    assert queue.utilization().exact == queue.busy_servers().exact == rate * service[1]
    assert queue.throughput().exact == rate


def test_a_heavy_tail_has_infinite_moments():
    queue = exactq.MG1(1, "pareto(1/4,5/2)").stationary()
    assert queue.wait_mean().exact == Fraction(15, 56)
    assert float(queue.wait_variance()) == float(queue.variance()) == math.inf
    with pytest.raises(exactq.InputError, match="sojourn is not available for pareto"):
        queue.sojourn_cdf(1)


@pytest.mark.parametrize(
    ("law", "transform"),
    [
        ("erlang(3,6)", lambda s: (6 / (6 + s)) ** 3),
        ("hyperexponential(1/4,1,3/4,3)", lambda s: 1 / (4 + 4 * s) + 9 / (12 + 4 * s)),
    ],
)
def test_laws_of_one_server(law, transform):
    queue = exactq.MG1(1, law).stationary()

    def wait(s):
        return s / 2 / (s - 1 + transform(s))

    late = mpmath.invertlaplace(lambda s: (1 - wait(s)) / s, 2)
    longer = mpmath.invertlaplace(lambda s: (1 - wait(s) * transform(s)) / s, 2)
    assert_encloses(queue.wait_sf(2), late)
    assert_encloses(queue.service_level(2), 1 - late)
    assert_encloses(queue.sojourn_cdf(2), 1 - longer)
    assert_encloses(queue.wait_quantile(mpmath.nstr(1 - late, 45)), 2)
    assert_encloses(queue.sojourn_quantile(mpmath.nstr(1 - longer, 45)), 2)
    present = mpmath.taylor(lambda z: wait(1 - z) * transform(1 - z), 0, 4)
    assert_encloses(queue.cdf(4), sum(present))
    assert_encloses(queue.sf(4), 1 - sum(present))
    assert_encloses(queue.arrival_pmf(4), present[4])


def test_far_tails_of_one_server():
    queue = exactq.MG1(1, "exponential(3)").stationary()
    assert_encloses(queue.sojourn_sf(10**6), mpmath.exp(-2 * 10**6))
    assert_encloses(exactq.MG1("pi", "exponential(3*pi)").stationary().sf(300), Fraction(1, 3**301))
    # For M/D/1 the tail is (1 − ρ)/(ρz − 1)·z^−t in the end, where z = exp(ρ(z − 1)).
    z = mpmath.findroot(lambda z: z - mpmath.exp((z - 1) / 2), 3.5)
    assert_encloses(exactq.MD1("1/2", 1).stationary().wait_sf(1000), z**-1000 / (z - 2))


def test_a_fixed_service_shifts_the_wait():
    queue = exactq.MD1(1, 2).stationary()
    assert [queue.sojourn_cdf(t).exact for t in (0, "0.499", "1/2")] == [0, 0, HALF]
    assert [queue.sojourn_quantile(p).exact for p in (0, "0.1", "1/2")] == [0, HALF, HALF]
    # Within the first service time, the wait's cdf is (1 − ρ)·exp(λt).
    assert_encloses(queue.sojourn_cdf("3/4"), mpmath.exp(0.25) / 2)
    assert_encloses(queue.sojourn_quantile("3/4"), 0.5 + mpmath.log(1.5))


def test_erlang_arrivals():
    queue = exactq.EkM1("3/8", 1, 2).stationary()
    # The balance equations of (number present, phase), cut where less than 4^−70 is left.
    states = [(n, phase) for n in range(70) for phase in (0, 1)]
    weight = {(69, 1): Fraction(1), (69, 0): Fraction(7, 3)}
    for n in reversed(range(69)):
        weight[n, 1] = (weight[n + 1, 0] + weight[n + 1, 1]) * Fraction(4, 3)
        weight[n, 0] = (weight[n, 1] * (3 + 4 * (n > 0)) - 4 * weight[n + 1, 1]) / 3

    def mean(function):
        return sum(function(*state) * weight[state] for state in states) / sum(weight.values())

    assert_encloses(queue.sf(2), mean(lambda n, _: n > 2))
    assert_encloses(queue.cdf(0), mean(lambda n, _: n == 0))
    assert_encloses(queue.moment(3), mean(lambda n, _: n**3))
    waiting = [mean(lambda n, _, k=k: max(n - 1, 0) ** k) for k in range(3)]
    assert_encloses(queue.queue_variance(), waiting[2] - waiting[1] ** 2)
    assert_encloses(queue.arrival_pmf(2), 2 * mean(lambda n, phase: phase * (n == 2)))
    assert_encloses(queue.wait_moment(2), 2 * mean(lambda n, phase: phase * n * (n + 1)))
    assert queue.sojourn_variance().exact == Fraction(16, 9)
    assert_encloses(queue.sojourn_sf(4), mpmath.exp(-3))
    assert_encloses(queue.wait_quantile("0.9"), mpmath.log(2.5) * 4 / 3)
    assert queue.wait_quantile("3/4").exact == 0
    assert (queue.utilization().exact, queue.throughput().exact) == (Fraction(3, 8),) * 2


def test_infinitely_many_servers():
    queue = exactq.MGInf(4, "uniform(0,1)").stationary()
    assert [queue.moment(n).exact for n in range(5)] == [1, 2, 6, 22, 94]
    assert queue.variance().exact == queue.busy_servers().exact == 2
    assert_encloses(queue.cdf(1), 3 * mpmath.exp(-2))
    assert_encloses(queue.sf(300), mpmath.gammainc(301, 0, 2, regularized=True))
    assert queue.sojourn_quantile("1/3").exact == queue.sojourn_moment(2).exact == Fraction(1, 3)
    assert queue.wait_quantile(1).exact == queue.queue_variance().exact == 0
    assert (queue.service_level(0).exact, queue.throughput().exact) == (1, 4)
    assert_encloses(exactq.MMInf(4, 2).stationary().sojourn_sf(1), mpmath.exp(-2))
    brief = exactq.MGInf(1, "ferreira(1,0)").stationary()  # a share 1/e take no time
    assert brief.sojourn_quantile("0.1").exact == brief.sojourn_quantile("exp(-1)").exact == 0
    with pytest.raises(exactq.UndefinedError, match="infinitely many"):
        exactq.BirthDeath(1, "n").stationary().utilization()


def feedback_tail(rate, feedback, t, with_service):
    """The state is the numbers ahead and behind, at μ = 1. A wait's clock skips the service."""
    load, states = rate / (1 - feedback), 22

    def after_service(behind):
        """Where a customer is when the clock next runs, with the probabilities."""
        if with_service:
            return {(0, behind): Fraction(1)}
        none, more = 1 / (1 + rate), rate / (1 + rate)
        again = 1 / (1 - feedback * none) if behind == 0 else 1
        reached = {(behind + k, 0): feedback * none * more**k * again for k in range(states)}
        reached.pop((0, 0), None)
        return {**reached, "left": 1 - sum(reached.values())}

    def moves(state):
        ahead, behind = state
        found = [((ahead, behind + 1), rate)]
        if ahead == 0:
            return [*found, ("left", 1 - feedback), *[((behind, 0), feedback)] * (behind > 0)]
        for then, chance in ((behind, 1 - feedback), (behind + 1, feedback)):
            onward = after_service(then) if ahead == 1 else {(ahead - 1, then): 1}
            found += [(to, chance * p) for to, p in onward.items() if to != state]
        return found

    start = {(n, 0): (1 - load) * load**n for n in range(1, states)}
    for state, p in after_service(0).items():
        start[state] = start.get(state, 0) + (1 - load) * p
    return sum(law_at(start, moves, t, digits=26).values())


@pytest.mark.parametrize("feedback", [HALF, Fraction(1, 100)])
def test_the_laws_with_feedback(feedback):
    rate = Fraction(1, 40)
    queue = exactq.MM1Feedback(rate, 1, feedback).stationary()
    for law, with_service in ((queue.wait_sf, False), (queue.sojourn_sf, True)):
        found, truth = law("1/2"), feedback_tail(rate, feedback, HALF, with_service)
        assert found.lower - 1e-23 < truth < found.upper + 1e-23
        assert found.upper - found.lower < truth * 1e-15
    assert_encloses(queue.sojourn_quantile(mpmath.nstr(1 - truth, 25), digits=3), HALF, 3)


def feedback_transform(rate, stays, x, with_service):
    """E[exp(xT)] at μ = 1, visit by visit."""
    rate, stays = real(rate), real(stays)
    ahead, factor, total, load = mpmath.mpf(1), mpmath.mpf(1), 0, rate / (1 - stays)
    for _ in range(170):
        service = 1 / (1 - x + rate * (1 - ahead))
        factor *= service if with_service else 1 / (1 + rate * (1 - ahead))
        ahead = service * (1 - stays + stays * ahead)
        total += factor * (1 - stays) * (1 - load) / (1 - load * ahead)
        factor *= stays
    return total


def test_long_times_with_feedback():
    queue = exactq.MM1Feedback("1/4", 1, "1/2").stationary()
    with mpmath.workdps(42):
        tail = mpmath.invertlaplace(
            lambda s: (1 - feedback_transform("1/4", HALF, -s, False)) / s, 150
        )
    assert_encloses(queue.wait_sf(150), tail)


@pytest.mark.parametrize("t", [10**6, 10**30])
def test_a_late_cdf_with_feedback(t):
    # The tail falls exponentially, so the cdf and this point are between the same two ends.
    found = exactq.MM1Feedback("1/4", 1, "1/2").stationary().sojourn_cdf(t)
    assert_encloses(found, 1 - Fraction(1, 10**1000))
    assert found.exact is None


def test_the_moments_with_feedback():
    rate, stays = Fraction(1, 4), HALF
    queue = exactq.MM1Feedback(rate, 1, stays).stationary()
    assert queue.delay().exact == Fraction(7, 12)
    assert (queue.wait_mean().exact, queue.sojourn_mean().exact) == (2, 4)
    assert (queue.throughput().exact, queue.utilization().exact) == (HALF, HALF)
    assert_encloses(queue.service_level(2), 1 - mpmath.exp(-1) / 2)

    def transform(x, with_service):
        return feedback_transform(rate, stays, x, with_service)

    assert_encloses(queue.wait_moment(3), mpmath.diff(lambda x: transform(x, False), 0, 3))
    assert_encloses(queue.sojourn_moment(4), mpmath.diff(lambda x: transform(x, True), 0, 4))
    second = mpmath.diff(lambda x: transform(x, True), 0, 2)
    assert queue.sojourn_variance().exact == Fraction(str(second - 16)).limit_denominator(1000)
