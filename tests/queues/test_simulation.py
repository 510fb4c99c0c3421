"""Seeded simulations, as a check on the modelling rather than on the digits."""

import math
import random

import pytest

import exactq

RUNS = 6000
SAMPLERS = {
    "deterministic(1/2)": lambda rng: 0.5,
    "exponential(2)": lambda rng: rng.expovariate(2),
    "erlang(3,6)": lambda rng: rng.gammavariate(3, 1 / 6),
    "gamma(1/2,1)": lambda rng: rng.gammavariate(0.5, 1),
    "hyperexponential(1/4,1,3/4,5)": lambda rng: rng.expovariate(1 if rng.random() < 0.25 else 5),
    "uniform(1/4,1)": lambda rng: rng.uniform(0.25, 1),
    "power(1/3)": lambda rng: rng.random() ** 3,
    "pareto(1/4,5/2)": lambda rng: rng.paretovariate(2.5) / 4,
    "ferreira(1/2,0)": lambda rng: max(math.log(math.expm1(0.5) * (1 / rng.random() - 1)), 0),
}


def assert_agrees(enclosure, outcomes):
    p = float(enclosure)
    assert abs(sum(outcomes) / RUNS - p) < 4 * math.sqrt(p * (1 - p) / RUNS)


def one_server(rng, first_arrival, gap, service, start, feedback=0):
    """The length of a busy period and the number served in it."""
    now, present, served, arrival = 0, start, 0, first_arrival
    while present:
        now += service(rng)
        while arrival < now:
            present, arrival = present + 1, arrival + gap(rng)
        served += 1
        present -= rng.random() >= feedback
    return now, served


def poisson(rng):
    return rng.expovariate(1)


@pytest.mark.parametrize("law", SAMPLERS)
def test_infinite_server(law):
    rng, lengths = random.Random(1), []
    for _ in range(RUNS):
        end, arrival = SAMPLERS[law](rng), poisson(rng)
        while arrival < end:
            end, arrival = max(end, arrival + SAMPLERS[law](rng)), arrival + poisson(rng)
        lengths.append(end)
    cdf = exactq.MGInf(1, law).busy_period().cdf(0.8, eps="1e-6")
    assert_agrees(cdf, [length <= 0.8 for length in lengths])


@pytest.mark.parametrize("law", SAMPLERS)
def test_single_server(law):
    rng, queue = random.Random(2), exactq.MG1(1, law)
    runs = [one_server(rng, poisson(rng), poisson, SAMPLERS[law], 2) for _ in range(RUNS)]
    assert_agrees(queue.customers_served(2).cdf(4), [served <= 4 for _, served in runs])
    if law.startswith(("deterministic", "exponential", "erlang", "gamma", "hyper")):
        assert_agrees(queue.busy_period(2).cdf(1.7), [length <= 1.7 for length, _ in runs])


def test_feedback():
    rng, queue = random.Random(3), exactq.MM1Feedback(1, 2, "1/4")
    service = SAMPLERS["exponential(2)"]
    runs = [one_server(rng, poisson(rng), poisson, service, 1, 0.25) for _ in range(RUNS)]
    assert_agrees(queue.customers_served().cdf(2), [served <= 2 for _, served in runs])
    assert_agrees(queue.busy_period().cdf(1), [length <= 1 for length, _ in runs])


@pytest.mark.parametrize("phase", ["arrival", "stationary"])
def test_erlang_arrivals(phase):
    rng, served = random.Random(4), []
    for _ in range(RUNS):
        first = rng.gammavariate(3 if phase == "arrival" else rng.randint(1, 3), 1 / 3)
        gap, service = (lambda r: r.gammavariate(3, 1 / 3)), SAMPLERS["exponential(2)"]
        served.append(one_server(rng, first, gap, service, 2)[1])
    cdf = exactq.EkM1(1, 2, 3).customers_served(2, phase).cdf(2)
    assert_agrees(cdf, [count <= 2 for count in served])
