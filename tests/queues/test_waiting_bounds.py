"""Each error bound of a customer's tail, where nothing else keeps a rough sum right."""

from fractions import Fraction

import mpmath
import pytest
from flint import acb, arb, fmpq

from exactq.catalog.question import read_model
from exactq.core.arithmetic import working_precision
from exactq.core.method import Goal
from exactq.numerics.poisson_clock import Circle
from tests.queues.birth_death.test_bounds import assert_holds, roughly
from tests.queues.test_stationary import feedback_transform
from tests.support import named, real


@pytest.fixture(autouse=True)
def _precise():
    with mpmath.workdps(70), working_precision(200):
        yield


@pytest.mark.parametrize("t", ["1/10", "3", "30"])
@pytest.mark.parametrize("places", [8, 14, 40])
def test_the_places_past_a_cut(t, places):
    # With θ = μ the number present is Poisson, and each customer stays for an exponential time.
    queue = read_model("M/M/c+M", named("lambda=3 mu=1 c=4 theta=1"))[2]
    stays, flow = mpmath.exp(-real(t)), 3 * mpmath.exp(3) * 24 / 81  # λ/π(c)
    waits = stays * mpmath.gammainc(4, 0, 3 * stays, regularized=True)
    cut = queue.chain.segment(4, 4, 4 + places)
    for time, tail in ((queue.stationary().wait, waits), (queue.stationary().sojourn, stays)):
        low, high = time("admitted")._bracket(cut, fmpq(t))
        for index, truth in enumerate((flow * tail, flow)):
            assert_holds(low[index].union(high[index]), truth, arb(mpmath.nstr(truth, 9)))


def test_a_tail_that_lies_past_the_cut():
    # In M/M/1 at ρ = 1/2, a wait past t = 8 is typically behind 4 others.
    queue = read_model("M/M/1", named("lambda=1/2 mu=1"))[2]
    low, high = queue.stationary().wait("admitted")._bracket(queue.chain.segment(1, 1, 11), fmpq(8))
    assert_holds(low[0].union(high[0]), mpmath.exp(-4), 0.01)


def test_moments_under_a_slowly_fading_tail():
    # Half of the arrivals join, whatever the queue: M/M/1 at ρ = 0.9, in a form that hides it.
    request = "M/M/1+balking stationary.sojourn_moment lambda=1.8 mu=1 join=1/2+(n-n)/2^n n=3"
    assert_holds(roughly(request, "formula", Goal(1)), Fraction(6000), 6000)


def test_the_centring_of_feedback():
    queue = read_model("M/M/1+feedback", named("lambda=1/4 mu=1 P=1/2"))[2]
    time, tolerance = queue.stationary().sojourn("all"), arb("1e-40")
    # E[z^E] is the transform of the time at x = (λ + μ)(1 − 1/z).
    wide = time._events_transform(acb(arb("0.999 +/- 1e-9")), tolerance).real
    for z in (real("0.999") - real("1e-9"), real("0.999") + real("1e-9")):
        assert_holds(wide, feedback_transform("1/4", "1/2", (1 - 1 / z) * 1.25, True), 1e-5)


def test_the_visits_that_feedback_leaves_out():
    queue = read_model("M/M/1+feedback", named("lambda=1/4 mu=1 P=1/2"))[2]
    z = acb(1 - arb("1e-58"))
    rough = queue.stationary().sojourn("all")._events_transform(z, arb("1e-3"))
    assert_holds(rough.real, Fraction(1), 0.01)


@pytest.mark.parametrize(
    ("events", "mean", "count", "bits", "width"),
    [(0, 1, 64, 8, 0.01), (0, 4, 16, 12, 0.1), (1, 4, 16, 12, 0.1), (128, 100, 4096, 1, 3)],
)
def test_the_aliases_of_a_poisson_clock(events, mean, count, bits, width):
    truth = mpmath.gammainc(events, 0, mean, regularized=True) if events else Fraction(1)
    assert_holds(Circle(lambda z, _: z**events, count, bits).cdf(lambda: arb(mean)), truth, width)


def test_the_nodes_that_a_poisson_clock_drops(monkeypatch):
    monkeypatch.setattr(Circle, "_aliasing", lambda *_: arb(0))
    rough = Circle(lambda z, _: z**900, 4096, 20).cdf(lambda: arb(300))
    assert_holds(rough, Fraction(1, 2**20 - 1), 1e-5)  # the whole rule: aliases, and 10^−171
