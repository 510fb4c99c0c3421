"""Chains with many states: runs of equal rates, linear rates, and far tails."""

from fractions import Fraction

import mpmath
import pytest

import exactq
from tests.queues.birth_death import oracle
from tests.support import assert_encloses, real, value

RATES = oracle.station(7, 3, 2, 90)
QUEUE = "lambda=7 mu=3 c=2 K=90"


@pytest.mark.parametrize("start", [0, 45, 90])
def test_transients_across_a_run(start):
    law = oracle.law_at(RATES, start, 12, 91)
    with mpmath.workdps(oracle.DIGITS):
        mean, square = (sum(n**power * p for n, p in enumerate(law)) for power in (1, 2))
        truths = {"mean": mean, "variance": square - mean**2, "pmf j=41": law[41]}
        truths |= {"cdf j=3": sum(law[:4]), "sf j=41": sum(law[42:]), "cdf j=86": sum(law[:87])}
    for asked, truth in truths.items():
        name, _, state = asked.partition(" ")
        request = "M/M/c/K", f"transient.{name}", f"{QUEUE} i={start} t=12 {state}"
        assert_encloses(value(*request, method="contour", digits=30), truth, digits=30)


@pytest.mark.parametrize(("i", "j"), [(45, 2), (1, 60)])
def test_passages_across_a_run(i, j):
    truth = oracle.law_at(oracle.stopped_at(RATES, j), i, 12, 91)[j]
    request = "M/M/c/K", "first_passage.cdf", f"{QUEUE} i={i} j={j} t=12"
    assert_encloses(value(*request, method="contour", digits=30), truth, digits=30)


def test_a_queue_that_fills_thousands_of_places():
    # Until it is full, the queue is M/M/1, and that one is the free walk plus its deepest fall.
    assert_encloses(
        value("M/M/1/3000", "transient.mean", "lambda=3 mu=1 t=1000"), Fraction(4001, 2)
    )
    # Upside down it is an M/M/1 queue that empties, all but untouched by its far end.
    mirrored = value(
        "M/M/1", "transient.pmf", "lambda=1 mu=3 i=2900 j=7 t=1450", method="reflection"
    )
    filling = value("M/M/1/3000", "transient.pmf", "lambda=3 mu=1 i=100 j=2993 t=1450")
    assert str(filling) == str(mirrored)


@pytest.mark.parametrize(("slope", "t"), [("1/2", 10**9), ("1/2", 3), ("1", 2)])
def test_linear_growth_with_immigration(slope, t):
    # Kendall (1948): from empty, the law is negative binomial.
    with mpmath.workdps(40):
        a = mpmath.mpf(float(Fraction(slope)))
        mean = t if a == 1 else mpmath.expm1((a - 1) * t) / (a - 1)
        for name, truth in (("mean", mean), ("variance", mean * (1 + a * mean))):
            request = "birth-death", f"transient.{name}", f"birth={slope}*n+1 death=n t={t}"
            assert_encloses(value(*request), truth)


@pytest.mark.parametrize(
    ("model", "given", "rates"),
    [
        ("M/M/1+balking", "lambda=1 join=1/(n+1)", (lambda n: Fraction(1, n + 1), lambda n: 1)),
        (
            "M/M/1+balking",
            "lambda=1e-3 join=1/(n+1)^2",
            (lambda n: Fraction(1, 1000 * (n + 1) ** 2), lambda n: 1),
        ),
        ("M/M/100000", "lambda=1", oracle.station(1, 1)),
        ("M/M/100000/100000", "lambda=1", oracle.station(1, 1)),
    ],
)
def test_a_far_tail_falls_at_the_slowest_rate(model, given, rates):
    with mpmath.workdps(40):
        birth, death = ([real(rate(n)) for n in range(1, 37)] for rate in rates)
        generator = mpmath.diag([up + down for up, down in zip(birth, death, strict=True)])
        for k in range(1, 36):
            generator[k, k - 1] = generator[k - 1, k] = -mpmath.sqrt(birth[k - 1] * death[k])
        slowest = mpmath.eigsy(generator, eigvals_only=True)[0]
        early, late = (
            value(model, "busy_period.sf", f"{given} mu=1 start=5 t={t}").lower
            for t in ("1e6", "2e6")
        )
        assert abs(mpmath.log(early / late) - slowest * 10**6) < 1e-13


@pytest.mark.parametrize("start", [0, 150])
def test_every_state_soon_after_the_start(start):
    # Far below its capacity, the queue is M/M/∞: Poisson newcomers and binomial survivors.
    law = exactq.MMcc(5, 1, 400).transient("1/8", start).pmf(range(300))
    with mpmath.workdps(50):
        stays = mpmath.exp(-0.125)
        for j in range(0, 300, 23):
            truth = mpmath.fsum(
                mpmath.binomial(start, k)
                * stays**k
                * (1 - stays) ** (start - k)
                * mpmath.exp(5 * (stays - 1))
                * (5 - 5 * stays) ** (j - k)
                / mpmath.factorial(j - k)
                for k in range(min(start, j) + 1)
            )
            assert_encloses(law[j], truth)
