"""Seeded properties: methods agree, special cases coincide, and laws add up."""

from fractions import Fraction

import mpmath
from hypothesis import given, settings
from hypothesis import strategies as st

import exactq
from exactq.catalog.question import ask
from exactq.core.accuracy import Accuracy
from exactq.core.enclosure import overlap
from tests.support import real

seeded = settings(derandomize=True, deadline=None, max_examples=25, database=None)

tenths = st.integers(1, 99).map(lambda n: Fraction(n, 10))
rates = st.builds(lambda size, power: size * Fraction(10) ** power, tenths, st.integers(-9, 8))
loads = st.sampled_from(["1e-9", "0.01", "1/2", "0.999", "1", "1.001", "2", "100", "1e9"]).map(
    Fraction
)
events = st.builds(lambda size, power: size * Fraction(10) ** power, tenths, st.integers(-6, 0))
states = st.integers(0, 6)


@st.composite
def mm1_questions(draw, events=events):
    mu, rho = draw(rates), draw(loads)
    parameters = {"lambda": rho * mu, "mu": mu, "t": draw(events) / (mu + rho * mu)}
    if draw(st.booleans()):
        statistic = draw(st.sampled_from(["cdf", "sf", "pdf"]))
        return "M/M/1", f"busy_period.{statistic}", {**parameters, "start": 1 + draw(states)}
    statistic = draw(st.sampled_from(["pmf", "cdf", "sf"]))
    return "M/M/1", f"transient.{statistic}", {**parameters, "i": draw(states), "j": draw(states)}


@st.composite
def chains(draw):
    """Rates that wander up and down with n."""
    a, b, c, d = (draw(tenths) for _ in range(4))
    birth = draw(st.sampled_from([f"{a}", f"{a}/(n+{b})", f"{a}+abs(n-3)*{b}/9", f"{a}*2^(-n)"]))
    death = draw(st.sampled_from([f"{c}*n", f"{c}*min(n,3)", f"{c}+{d}*n^2/9"]))
    return {"birth": birth, "death": death, "K": draw(st.sampled_from([6, 7, 15]))}


def assert_methods_agree(model, quantity, parameters):
    names = ask(model, quantity, parameters).methods()
    first, *others = (exactq.evaluate(model, quantity, parameters, method=name) for name in names)
    for other in (first, *others):
        assert overlap(first, other) and str(other) == str(first)
        assert other.upper - other.lower <= other.upper * 1e-15


def total(enclosures):
    with mpmath.workdps(60):
        return sum(each.lower for each in enclosures), sum(each.upper for each in enclosures)


@settings(seeded, max_examples=60)
@given(mm1_questions())
def test_all_mm1_methods_overlap_and_are_narrow(question):
    assert_methods_agree(*question)


@settings(seeded, max_examples=100)
@given(mm1_questions(st.builds(lambda a, k: a * Fraction(10) ** k, tenths, st.integers(-20, 12))))
def test_15_digits_contain_the_midpoint_of_60(question):
    rough, sharp = (exactq.evaluate(*question, digits=digits) for digits in (15, 60))
    with mpmath.workdps(100):
        assert rough.lower <= (sharp.lower + sharp.upper) / 2 <= rough.upper
        assert rough.upper - rough.lower <= rough.upper * 1e-15


@seeded
@given(mm1_questions(), st.integers(1, 40))
def test_eps_bounds_the_width(question, places):
    enclosure = exactq.evaluate(*question, eps=f"1e-{places}")
    sharp = exactq.evaluate(*question, digits=70)
    with mpmath.workdps(100):
        assert enclosure.upper - enclosure.lower <= real(f"1e-{places}")
    assert overlap(enclosure, sharp)


@seeded
@given(chains(), events, states, states, st.sampled_from(["transient.pmf", "first_passage.cdf"]))
def test_the_methods_overlap_on_random_chains(chain, t, i, j, quantity):
    assert_methods_agree("birth-death", quantity, {**chain, "t": t, "i": i, "j": j})


SAME_QUEUES = [
    ("M/M/1", {}, "birth-death", {"birth": "a", "death": "b"}),
    ("M/M/1", {}, "M/M/1+balking", {"join": 1}),
    ("M/M/1/K", {"K": 7}, "M/M/c/K", {"c": 1, "K": 7}),
    ("M/M/c/c", {"c": 7}, "birth-death", {"birth": "a", "death": "n*b", "K": 7}),
    ("M/M/c/c", {"c": 7}, "M/M/c/K+M", {"c": 7, "K": 7, "theta": 5}),
    ("M/M/c", {"c": 3}, "birth-death", {"birth": "a", "death": "min(n,3)*b"}),
    ("M/M/inf", {}, "M/M/c+M", {"c": 2, "theta": "b"}),
]
ASKED = [
    ("busy_period.sf", {"t": 2, "start": 2}),
    ("busy_period.lst", {"s": "1/3"}),
    ("first_passage.variance", {"i": 4, "j": 1}),
    ("transient.cdf", {"t": 3, "i": 1, "j": 2}),
    ("transient.variance", {"t": 1, "i": 3}),
]


@settings(seeded, max_examples=60)
@given(st.sampled_from(SAME_QUEUES), st.sampled_from(ASKED), tenths, tenths)
def test_special_cases_agree(pair, asked, a, b):
    def answer(model, own):
        given = {"lambda": "a", "mu": "b", "a": a / 4, "b": b, **own, **asked[1]}
        return ask(model, asked[0], given, strict=False).answer(Accuracy(25))

    first, second = answer(*pair[:2]), answer(*pair[2:])
    assert str(first) == str(second) and overlap(first, second)


@settings(seeded, max_examples=10)
@given(chains(), tenths, states)
def test_laws_sum_to_one(chain, t, i):
    every = range(chain["K"] + 1)
    for quantity, more in (("transient.pmf", {"t": t, "i": i}), ("stationary.pmf", {})):
        low, high = total(exactq.evaluate("birth-death", quantity, {**chain, **more, "j": every}))
        assert low <= 1 <= high and high - low < 1e-15


@seeded
@given(chains(), tenths, states, states)
def test_transitions_are_reversible(chain, t, i, j):
    def flow(source, goal):
        weight = exactq.evaluate("birth-death", "stationary.pmf", {**chain, "j": source}).exact
        move = exactq.evaluate(
            "birth-death", "transient.pmf", {**chain, "t": t, "i": source, "j": goal}
        )
        return real(weight) * move.lower, real(weight) * move.upper

    with mpmath.workdps(60):
        (low, high), (other_low, other_high) = flow(i, j), flow(j, i)
        assert low <= other_high and other_low <= high
        assert high - low <= high * 1e-15
