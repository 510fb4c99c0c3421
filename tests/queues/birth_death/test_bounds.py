"""Each error bound, where it is the only thing between a rough sum and a wrong answer.

The methods aim at a few bits while the arithmetic keeps 200, so rounding hides nothing.
"""

from fractions import Fraction

import mpmath
import pytest
from flint import arb, fmpq

from exactq.catalog.question import ask, read_model
from exactq.core.arithmetic import working_precision
from exactq.core.method import Goal, Noted, SharedWork, as_ball
from exactq.numerics import discrete, intervals
from exactq.numerics.contour import Rule, pointwise, rule
from exactq.numerics.uniformization import uniformized_law as law
from exactq.queues.birth_death import forward_methods, passage, transient
from tests.queues.birth_death import oracle
from tests.support import named, real

HALF = Fraction(1, 2)


@pytest.fixture(autouse=True)
def _precise():
    with mpmath.workdps(oracle.DIGITS), working_precision(200):
        yield


def assert_holds(ball, truth, width):
    truth = real(truth) if isinstance(truth, Fraction) else truth
    assert ball.overlaps(arb(mpmath.nstr(truth, 60)) * arb(1, 1e-55))
    assert ball.rad() < width


def roughly(request, method, goal):
    model, quantity, assignments = request.split(" ", 2)
    chosen = next(m for m in ask(model, quantity, named(assignments)).plan if m.name == method)
    outcome = chosen.run(goal)
    return as_ball(outcome.value if isinstance(outcome, Noted) else outcome)


def absolute(bits, **more):
    return Goal(bits, fmpq(1, 2**bits), **more)


@pytest.mark.parametrize(
    ("count", "m", "h", "x"),
    [(200, 1, 0.5, 0), (100, 40, 0.0625, 1), (22, 3, 0.0625, 1)],
    ids=["the pole's side of the strip", "the growing side", "the dropped nodes"],
)
def test_the_contours_errors(count, m, h, x):
    nodes = Rule(count, 1, m, h)
    value = sum(sum(batch) for batch in nodes.terms(pointwise(lambda z: 1 / (z + x)))).real
    error = abs(value - arb(-x).exp())
    assert nodes.error() / 1000 < error < nodes.error()


@pytest.mark.parametrize("count", [4, 9, 30])
@pytest.mark.parametrize("x", [0, 1, 40])
def test_one_contour_serves_an_octave(count, x):
    nodes = rule(count, 2)
    terms = [term for batch in nodes.terms(pointwise(lambda z: 1 / (z + x))) for term in batch]
    for time in (1 + arb(k) / 16 for k in range(17)):
        assert abs(nodes.at_time(terms, time) - (-x * time).exp()) < nodes.error()
    assert nodes.error() < 100 * arb(-1.5 * count).exp()


@pytest.mark.parametrize("method", ["contour", "series", "uniformization"])
@pytest.mark.parametrize(("arrivals", "t"), [(1, 3), (HALF, 30), (10, 5)])
def test_rough_busy_periods(method, arrivals, t):
    given = f"lambda={arrivals} mu=1 t={t}"
    density = oracle.mm1_density(arrivals, 1, 1, t)
    rough = roughly(f"M/M/1 busy_period.pdf {given}", method, absolute(5))
    assert_holds(rough, density, 2**-5)
    with mpmath.workdps(30):
        cdf = mpmath.quad(lambda u: oracle.mm1_density(arrivals, 1, 1, str(u)), [0, 0.3, 1, t])
    rough = roughly(f"M/M/1 busy_period.cdf {given}", method, absolute(5))
    assert rough.overlaps(arb(mpmath.nstr(cdf, 25), 1e-12)) and rough.rad() < 2**-5


@pytest.mark.parametrize("method", ["contour", "series"])
@pytest.mark.parametrize("i", [0, 2])
def test_rough_transients(method, i):
    truth = oracle.law_at(oracle.station(1, 1, 1), i, 2, 70)[1]
    request = f"M/M/1 transient.pmf lambda=1 mu=1 i={i} j=1 t=2"
    assert_holds(roughly(request, method, absolute(4)), truth, 2**-4)


def test_the_rest_of_a_bessel_series():
    # From so far up, only the direct term of (15) counts.
    truth = oracle.law_at(oracle.station(1, 1, 1), 30, 2, 90)[30]
    request = "M/M/1 transient.pmf lambda=1 mu=1 i=30 j=30 t=2"
    assert_holds(roughly(request, "series", Goal(1, fmpq(1, 2**100))), truth, 2**-8)


def test_the_rest_of_a_uniformized_sum():
    truth = oracle.law_at(oracle.station(1, 1, 1, 1), 0, 2, 2)[1]
    request = "M/M/1/1 transient.pmf lambda=1 mu=1 j=1 t=2"
    assert_holds(roughly(request, "uniformization", absolute(4)), truth, 2**-4)


@pytest.mark.parametrize("method", ["contour", "matrix"])
@pytest.mark.parametrize("shared", [False, True], ids=["alone", "on a curve"])
def test_the_cut_of_the_state_space(method, shared):
    # Long after the start, nothing is left of the error but the states that were cut.
    request = "M/M/c+M transient.pmf lambda=20 mu=1 c=1 theta=1 j=20 t=3000"
    truth = mpmath.exp(-20) * mpmath.mpf(20) ** 20 / mpmath.factorial(20)
    goal = absolute(4, retry=True, shared=SharedWork(["t"]) if shared else None)
    assert_holds(roughly(request, method, goal), truth, 2**-4)


def test_the_cut_under_a_row():
    request = "M/M/c+M transient.pmf lambda=60 mu=1 c=1 theta=1 j=60 t=3000"
    truth = mpmath.exp(-60) * mpmath.mpf(60) ** 60 / mpmath.factorial(60)
    assert_holds(roughly(request, "contour", absolute(4, shared=SharedWork(["t"]))), truth, 2**-4)


def test_the_contour_of_a_row():
    truth = oracle.law_at(oracle.station(1, 1, 1, 3), 0, 1, 4)[1]
    request = "M/M/1/3 transient.pmf lambda=1 mu=1 j=1 t=1"
    assert_holds(roughly(request, "contour", absolute(4, shared=SharedWork(["t"]))), truth, 2**-4)


def test_the_rest_of_a_whole_law():
    truth = oracle.law_at(oracle.station(1, 1, 1, 1), 0, 2, 2)[1]
    request = "M/M/1/1 transient.pmf lambda=1 mu=1 j=1 t=2"
    goal = absolute(4, shared=SharedWork(["j"]))
    assert_holds(roughly(request, "uniformization", goal), truth, 2**-4)


def test_the_cut_under_a_whole_law(monkeypatch):
    def sharply(births, deaths, start, tolerance):
        with working_precision(100):
            return law(births, deaths, start, arb(1e-30))

    # Then only the states that were cut are left of the error.
    monkeypatch.setattr(forward_methods, "uniformized_law", sharply)
    request = "M/M/c+M transient.pmf lambda=60 mu=1 c=1 theta=1 j=60 t=4"
    mean = -60 * mpmath.expm1(-4)
    truth = mpmath.exp(-mean) * mean**60 / mpmath.factorial(60)
    goal = absolute(4, shared=SharedWork(["j"]))
    assert_holds(roughly(request, "uniformization", goal), truth, 2**-4)


def test_the_cut_below_the_start():
    request = "M/M/c/c transient.cdf lambda=380 mu=1 c=400 i=390 j=380 t=100"
    truth = sum(oracle.stationary_law(oracle.station(380, 1, 400, 400), 401)[:381])
    rough = roughly(request, "contour", absolute(4, retry=True))
    assert rough.overlaps(arb(fmpq(*truth.as_integer_ratio())) * arb(1, 1e-35))
    assert rough.rad() < 2**-4


def test_the_cut_under_a_growing_weight():
    request = "birth-death transient.mean birth=n death=0 i=1 t=1/2"
    assert_holds(roughly(request, "matrix", absolute(2)), mpmath.exp(0.5), 2**-2)


@pytest.mark.parametrize("power", [1, 2])
def test_the_growth_of_a_chain_that_is_not_pulled_up(power):
    # It has no drift above 4 and cannot fall below it, so its moments keep rising.
    *_, queue = read_model("birth-death", {"birth": "n", "death": "n*min(1, max(0, n - 4))"})
    law = oracle.law_at((lambda n: n, lambda n: n * (n > 4)), 5, HALF, 60)
    truth = float(sum(n**power * p for n, p in enumerate(law)))
    assert truth < transient._growth(queue.chain, power, 4, arb(0.5)) < 2 * truth


def test_the_cut_far_in_a_tail(monkeypatch):
    def takacs(s):
        return 1 + sum(2**k * s / (mpmath.factorial(k) * (s + k)) for k in range(1, 90))

    pole = mpmath.findroot(takacs, -0.25)
    truth = mpmath.exp(2 + pole * 10**5) / (2 * mpmath.diff(takacs, pole))
    # Accept any window, however short; on a retry the contour itself stays sharp.
    monkeypatch.setattr(passage, "_SPARE_BITS", -100)
    rough = roughly("M/M/inf busy_period.sf lambda=2 mu=1 t=1e5", "contour", Goal(1, retry=True))
    assert_holds(rough, truth, arb(mpmath.nstr(truth, 10)) * 1000)


@pytest.mark.parametrize(
    ("asked", "truth"),
    [
        ("busy_period.mean", lambda: 10 * mpmath.log(10) / 9 * 10 / 9 - real("10/9")),
        ("customers_served.mean", lambda: Fraction(10)),
        ("customers_served.pgf z=0.999", lambda: (19 - mpmath.sqrt(361 - real("359.64"))) / 18),
        ("stationary.pmf j=0", lambda: real("9/10") / mpmath.log(10)),
    ],
)
def test_squeezes_under_a_slowly_fading_tail(asked, truth):
    # The rates are those of M/M/1 at ρ = 0.9, sped up by n + 1, so π(n) ∝ 0.9^n/(n + 1).
    quantity, _, arguments = asked.partition(" ")
    request = f"birth-death {quantity} birth=0.9*(n+1) death=n+1 {arguments}"
    assert_holds(roughly(request, "formula", Goal(1)), truth(), 2)


def test_squeezes_of_transforms_and_counts():
    request = "birth-death busy_period.finite_probability birth=1.1*(n+1) death=n+1"
    assert_holds(roughly(request, "formula", Goal(1)), Fraction(10, 11), 0.2)
    rates = (lambda n: Fraction(3 * (n < 80), n + 1)), (lambda n: 1)
    truth = oracle.passage_transform(rates, range(1, 81), 1, 0, HALF)
    request = "birth-death busy_period.lst birth=3/(n+1) death=1 s=1/2"
    assert_holds(roughly(request, "formula", Goal(1)), truth, 0.2)
    rates = oracle.station(30, 1, 1, 150, 3)
    truth = oracle.served_pmf(rates, lambda n: 1, 1, 3, 151)
    request = "M/M/c+M customers_served.pmf lambda=30 mu=1 c=1 theta=3 n=3"
    assert_holds(roughly(request, "formula", Goal(1)), truth, 0.2)


def test_the_rests_of_log_concave_sums(monkeypatch):
    monkeypatch.setattr(discrete, "_negligible", lambda: arb(0.25))
    truth = 1 - mpmath.gammainc(1000, 1000, regularized=True)
    assert_holds(discrete.poisson_between(arb(1000), 1000), truth, 0.1)


@pytest.mark.parametrize(("share", "width"), [(0.25, 2000), (2**-190, 100)], ids=["low", "high"])
def test_the_rests_of_a_skellam_tail(monkeypatch, share, width):
    sharp = discrete.poisson_between
    monkeypatch.setattr(discrete, "window", lambda variance, bits: width)
    monkeypatch.setattr(discrete, "_negligible", lambda: arb(share))

    def sharply(mean, first):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(discrete, "_negligible", lambda: arb(2**-190))
            return sharp(mean, first)

    monkeypatch.setattr(discrete, "poisson_between", sharply)
    truth = (1 - mpmath.exp(-2000) * mpmath.besseli(0, 2000)) / 2
    assert_holds(discrete.skellam_at_least(arb(1000), arb(1000), 1), truth, 0.1)


def test_the_rest_of_the_exponential_series():
    rough = intervals.as_arb(intervals.exp_minus(intervals.interval(3), bits=10))
    assert_holds(rough, mpmath.exp(-3), 0.01)
