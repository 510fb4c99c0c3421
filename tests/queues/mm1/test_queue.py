"""The M/M/1 queue against Bessel functions, exact walks and the papers' figures."""

from fractions import Fraction
from math import comb

import mpmath
import pytest

import exactq
from tests.queues.birth_death import oracle
from tests.support import assert_encloses, methods, real, value

LOADS = ["1/1000", "1/2", "1", "3"]


@pytest.fixture(autouse=True)
def _precise():
    with mpmath.workdps(oracle.DIGITS):
        yield


@pytest.mark.parametrize("arrivals", LOADS)
@pytest.mark.parametrize("start", [1, 4])
def test_the_busy_period_by_every_method(arrivals, start):
    law = oracle.law_at(oracle.stopped_at(oracle.station(arrivals, 1, 1), 0), start, 2, 80)
    truths = {"cdf": law[0], "sf": 1 - law[0], "pdf": oracle.mm1_density(arrivals, 1, start, 2)}
    for statistic, truth in truths.items():
        question = "M/M/1", f"busy_period.{statistic}", f"lambda={arrivals} mu=1 start={start} t=2"
        assert methods(*question) == ["contour", "reflection", "series", "uniformization"]
        for method in methods(*question):
            assert_encloses(value(*question, method=method, digits=25), truth, 25)


@pytest.mark.parametrize("arrivals", LOADS)
@pytest.mark.parametrize(("i", "j"), [(0, 0), (0, 3), (2, 5), (5, 2), (3, 3)])
def test_the_transient_law_by_every_method(arrivals, i, j):
    law = oracle.law_at(oracle.station(arrivals, 1, 1), i, "3/2", 70)
    mean = sum(n * p for n, p in enumerate(law))
    truths = {
        f"pmf j={j}": law[j],
        f"cdf j={j}": sum(law[: j + 1]),
        f"sf j={j}": sum(law[j + 1 :]),
        "mean ": mean,
        "variance ": sum((n - mean) ** 2 * p for n, p in enumerate(law)),
    }
    for asked, truth in truths.items():
        statistic, state = asked.split(" ")
        question = "M/M/1", f"transient.{statistic}", f"lambda={arrivals} mu=1 i={i} t=3/2 {state}"
        for method in set(methods(*question)) - {"matrix"}:
            assert_encloses(value(*question, method=method), truth)


@pytest.mark.parametrize(
    ("arrivals", "start", "t"),
    [
        ("1/2", 1, 10**12),
        (2, 3, 10**9),
        (1, 1, 10**30),
        ("1e-9", 2, 50),
        ("1/2", 500, 3),
        ("0.999999", 1, 10**15),
        (10**9, 1, "1e-9"),
        ("1/2", 1000, 2000),
        (5, 7, "1e-40"),
    ],
)
def test_the_density_at_extremes(arrivals, start, t):
    density = value("M/M/1", "busy_period.pdf", f"lambda={arrivals} mu=1 start={start} t={t}")
    with mpmath.workdps(120):
        a, time = real(arrivals), real(t)
        bessel = mpmath.besseli(start, 2 * time * mpmath.sqrt(a), maxterms=10**6)
        assert_encloses(
            density, start / time * a ** (-start / 2) * mpmath.exp(-(a + 1) * time) * bessel
        )


def test_the_critical_mean_grows_like_a_root():
    t = 10**12
    # At ρ = 1 from empty, E X(t) = exp(−2t)·((2t + 1/2)·I₀(2t) + 2t·I₁(2t)) − 1/2.
    bessels = (2 * t + 0.5) * mpmath.besseli(0, 2 * t) + 2 * t * mpmath.besseli(1, 2 * t)
    mean = value("M/M/1", "transient.mean", f"lambda=1 mu=1 t={t}")
    assert_encloses(mean, mpmath.exp(-2 * t) * bessels - 0.5)


def test_a_limit_that_is_a_tie_rounds_by_the_side_it_is_approached_from():
    assert str(value("M/M/1", "busy_period.cdf", "lambda=8/3 mu=1 t=1e12", digits=2)) == "0.37"
    assert str(value("M/M/1", "busy_period.sf", "lambda=8/3 mu=1 t=1e12", digits=2)) == "0.63"
    # From empty, P(X > 2) rises to 1/8.
    assert str(value("M/M/1", "transient.sf", "lambda=1/2 mu=1 j=2 t=1e12", digits=2)) == "0.12"
    # From far above, it falls to 1/8.
    assert str(value("M/M/1", "transient.sf", "lambda=1/2 mu=1 i=30 j=2 t=1e9", digits=2)) == "0.13"


def test_moments_are_exact():
    busy = exactq.MM1("1/2", 1).busy_period()
    assert [busy.moment(n).exact for n in range(5)] == [1, 2, 16, 288, 8448]
    assert busy.variance().exact == 12  # (1 + ρ)/(μ²(1 − ρ)³)
    assert exactq.MM1("1/2", 1).busy_period(10**15).variance().exact == 12 * 10**15
    served = exactq.MM1("1/2", 1).customers_served(3)
    assert (served.mean().exact, served.variance().exact) == (6, 18)  # ρ(1 + ρ)/(1 − ρ)³ each


@pytest.mark.parametrize("arrivals", [1, 2])
def test_critical_and_overloaded_queues(arrivals):
    queue = exactq.MM1(arrivals, 1)
    assert float(queue.busy_period().mean()) == float("inf")
    assert float(queue.customers_served().variance()) == float("inf")
    assert queue.busy_period(3).finite_probability().exact == Fraction(1, arrivals**3)
    assert queue.customers_served(3).pgf(1).exact == Fraction(1, arrivals**3)
    assert float(queue.busy_period().quantile(Fraction(1, arrivals))) == float("inf")
    with pytest.raises(exactq.UndefinedError, match="first moment is infinite"):
        queue.busy_period().skewness()
    with pytest.raises(exactq.UndefinedError, match="no stationary law"):
        queue.stationary().mean()


@pytest.mark.parametrize("method", ["auto", "contour", "series"])
def test_no_arrivals_and_no_time(method):
    idle = exactq.MM1(0, 2)
    assert_encloses(idle.busy_period(2).sf(3, method=method), 7 * mpmath.exp(-6))
    assert_encloses(idle.transient(3, i=2).pmf(1, method=method), 6 * mpmath.exp(-6))
    assert idle.transient(3, i=2).sf(2, method=method).exact == 0
    busy = exactq.MM1(1, 2).busy_period()
    assert [f(0, method=method).exact for f in (busy.cdf, busy.sf, busy.pdf)] == [0, 1, 2]


def test_the_transform_is_exact_where_its_root_is_rational():
    assert exactq.MM1(2, 3).busy_period(2).lst(2).exact == Fraction(1, 4)
    assert_encloses(exactq.MM1(5, 6).busy_period().lst(1), (12 - mpmath.sqrt(24)) / 10)


@pytest.mark.parametrize(
    ("arrivals", "k", "r"), [("1.05", 276, 9978), ("0.99", 270, 185982), (10, 1244, 7)]
)
def test_le_nys_truncation_steps(arrivals, k, r):
    busy = exactq.MM1(arrivals, 1).busy_period()
    assert int(busy.truncation_k(100, "1e-6")) == k
    assert int(busy.truncation_r("1e-6")) == r


def test_r_at_the_critical_load_is_the_least():
    r = int(exactq.MM1(1, 1).busy_period().truncation_r("1e-6"))
    rest = [mpmath.binomial(2 * n + 2, n + 1) / mpmath.mpf(4) ** (n + 1) for n in (r - 1, r)]
    assert rest[0] > real("1e-6") >= rest[1]
    # The rest after R = 1 is 3/8 exactly, and the bound allows equality.
    assert int(exactq.MM1(1, 1).busy_period().truncation_r("3/8")) == 1


@pytest.mark.parametrize(("t", "tolerance"), [("1e-9", "1e-30"), (10**6, "1e-12"), (50, "0.4")])
def test_k_is_the_least(t, tolerance):
    k = int(exactq.MM1(2, 1).busy_period().truncation_k(t, tolerance))
    mean = 3 * real(t)
    rest = [1 - mpmath.gammainc(n + 1, mean, regularized=True) for n in (k - 1, k)]
    assert rest[0] / 2 > real(tolerance) >= rest[1] / 2


def test_the_series_says_where_it_was_cut():
    def details(arrivals, t=100):
        return dict(
            exactq.MM1(arrivals, 1).busy_period().cdf(t, eps="1e-6", method="series").details
        )

    # The least K for 1e-6 is 276, and a sixteenth of the width is kept for rounding.
    assert details("1.05") in [{"expression": "(4)", "K": k} for k in (276, 277)]
    assert details(10) == details(10, 10**12) == {"expression": "(6)", "R": 7}
    from_empty, later = (exactq.MM1(1, 2).transient(1, i) for i in (0, 2))
    used = [
        law.pmf(j, method="series") for law, j in ((from_empty, 0), (from_empty, 1), (later, 1))
    ]
    assert [each.details["expression"] for each in used] == ["(14)", "(13)", "(15)"]


@pytest.mark.parametrize("method", ["series", "contour"])
def test_many_time_points(method):
    times = [Fraction(k * k, 16) for k in range(1, 41)]
    densities = exactq.MM1(4, 1).busy_period(2).pdf(times, method=method)
    for t, density in list(zip(times, densities, strict=True))[::3]:
        assert_encloses(density, oracle.mm1_density(4, 1, 2, t))


def walk_powers(p, i, steps, *, absorbing):
    law = {i: Fraction(1)}
    for _ in range(steps + 1):
        yield law
        moved = {}
        for state, mass in law.items():
            moved[state + 1] = moved.get(state + 1, 0) + mass * p
            if state or not absorbing:
                moved[max(state - 1, 0)] = moved.get(max(state - 1, 0), 0) + mass * (1 - p)
        law = moved


@pytest.mark.parametrize("group", ["uniformized", "absorbing"])
@pytest.mark.parametrize("arrivals", [0, Fraction(1, 2), 1, 3])
@pytest.mark.parametrize("i", [0, 3])
def test_powers_and_their_generating_functions(group, arrivals, i):
    p = Fraction(arrivals) / (arrivals + 1)
    laws = list(walk_powers(p, i, 90, absorbing=group == "absorbing"))
    for j in range(6):
        entries = getattr(exactq.MM1(arrivals, 1), group)(i, j)
        assert [entries.pmf(n).exact for n in range(12)] == [law.get(j, 0) for law in laws[:12]]
        for z in (Fraction(1, 3), Fraction(-1, 4)):
            assert_encloses(entries.gf(z), sum(law.get(j, 0) * z**n for n, law in enumerate(laws)))


def test_generating_functions_at_the_edge_of_convergence():
    assert exactq.MM1(1, 1).absorbing(2, 5).gf(1).exact == 6  # 2·min(i + 1, j + 1) visits
    assert exactq.MM1(2, 1).uniformized(0, 0).gf(1).exact == 3  # 1/(p·(1 − q/p)) visits
    assert float(exactq.MM1(1, 2).uniformized(0, 0).gf(1)) == float("inf")
    with pytest.raises(exactq.UndefinedError, match="diverges"):
        exactq.MM1(1, 2).uniformized(0, 0).gf(-1)


def test_high_powers():
    n = 10**6
    assert_encloses(exactq.MM1(1, 1).uniformized(0, 0).pmf(n), mpmath.binomial(n, n // 2) / 2**n)
    assert_encloses(exactq.MM1(1, 2).uniformized(4, 1).pmf(10**12), Fraction(1, 4))


@pytest.mark.parametrize("arrivals", [Fraction(1, 2), 1, 3])
@pytest.mark.parametrize("start", [1, 3])
def test_the_number_served(arrivals, start):
    served, p = exactq.MM1(arrivals, 1).customers_served(start), Fraction(arrivals) / (arrivals + 1)
    rates = oracle.station(arrivals, 1, 1)
    walked = [oracle.served_pmf(rates, rates[1], start, n, 12) for n in range(9)]
    assert [served.pmf(n).exact for n in range(9)] == walked
    assert served.sf(8).exact == 1 - sum(walked)
    terms = [oracle.mm1_served(p, start, n) for n in range(start, 130)]
    assert_encloses(
        served.pgf("-1/2"), sum(t * Fraction(-1, 2) ** n for n, t in enumerate(terms, start))
    )


def test_very_many_served():
    n = 10**12
    critical = exactq.MM1(1, 1).customers_served()
    assert_encloses(critical.sf(n), mpmath.binomial(2 * n, n) / mpmath.mpf(4) ** n)
    assert_encloses(critical.pmf(n), mpmath.binomial(2 * n, n) / mpmath.mpf(4) ** n / (2 * n - 1))
    term, tail = real(oracle.mm1_served(Fraction(1, 3), 1, 20_001)), 0
    for m in range(20_001, 22_000):
        tail, term = tail + term, term * 2 * (2 * m - 1) / (m + 1) * 2 / 9
    assert_encloses(exactq.MM1(1, 2).customers_served().sf(20_000), tail)
    few = sum(
        Fraction(9000, 2 * n - 9000) * comb(2 * n - 9000, n) * Fraction(2**n, 3 ** (2 * n - 9000))
        for n in range(9000, 9004)
    )
    assert_encloses(exactq.MM1(1, 2).customers_served(9000).cdf(9003), few)


def test_irrational_rates():
    density = value("M/M/1", "busy_period.pdf", "lambda=sqrt(2) mu=pi t=e", digits=40)
    a, b, t = mpmath.sqrt(2), mpmath.pi, mpmath.e
    truth = (
        mpmath.sqrt(b / a)
        / t
        * mpmath.exp(-(a + b) * t)
        * mpmath.besseli(1, 2 * t * mpmath.sqrt(a * b))
    )
    assert_encloses(density, truth, 40)
    assert_encloses(value("M/M/1", "busy_period.mean", "lambda=sqrt(2) mu=pi"), 1 / (b - a))


def test_two_thousand_digits():
    density = value("M/M/1", "busy_period.pdf", "lambda=1 mu=1 t=1e6", digits=2000)
    with mpmath.workdps(2030):
        assert_encloses(
            density, mpmath.exp(-2 * 10**6) * mpmath.besseli(1, 2 * 10**6) / 10**6, 2000
        )


def test_a_generating_function_within_rounding_of_its_radius():
    entry = value(
        "M/M/1", "absorbing.gf", "lambda=1 mu=1 i=1e6 j=1e6 z=3.141592653589793238/pi", digits=5
    )
    eta = 2 / (1 + mpmath.sqrt(1 - (mpmath.mpf("3.141592653589793238") / mpmath.pi) ** 2))
    assert_encloses(entry, eta * (1 - (eta - 1) ** (10**6 + 1)) / (2 - eta), 5)


def test_a_quantile_just_below_the_probability_of_ending():
    # Given that it ends, the overloaded busy period is the stable one with the rates swapped.
    late = exactq.MM1(2, 1).busy_period().quantile("1/2-1e-30")
    with mpmath.workdps(30):
        tail = mpmath.quad(
            lambda u: 1e30 * oracle.mm1_density(2, 1, 1, str(late.lower + u)), [0, 30, 100, 300]
        )
    assert abs(tail - 1) < 1e-12 and late.upper - late.lower < 1e-13
