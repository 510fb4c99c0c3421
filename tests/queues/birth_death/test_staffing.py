"""The least number of servers, against a scan of exact values."""

import random
from fractions import Fraction

import mpmath
import pytest

import exactq
from tests.queues.birth_death import oracle
from tests.queues.tagged import in_a_station
from tests.support import value


def measures(offered, servers, capacity, theta):
    """Those of a finite queue with μ = 1. The service level is at t = 0."""
    _, death = oracle.station(1, 1, servers, theta=theta)
    law = oracle.stationary_law((offered, death), capacity + 1)
    flows = [offered(n) * p for n, p in enumerate(law)]
    admitted = sum(flows[:-1])
    wait = in_a_station([f / admitted for f in flows[:-1]], servers, Fraction(1), theta, False)
    return {
        "blocking": flows[-1] / sum(flows),
        "delay": sum(flows[servers:-1]) / admitted,
        "abandonment": wait.moment(0, ("gone",)),
        "wait_mean": wait.moment(1, ("served", "gone")),
        "service_level": sum(flows[: min(servers, capacity)]) / sum(flows),
    }


@pytest.mark.parametrize("seed", range(24))
def test_every_attained_level_and_its_neighbours(seed):
    rng = random.Random(seed)
    rate, theta = Fraction(rng.randint(1, 40), 4), rng.choice([0, Fraction(1, 2), 1, 7])
    model, given, offered = [
        ("M/M/c/K+M", {"K": 9, "theta": theta}, lambda n: rate),
        ("M/M/c/K/N", {"K": 9, "N": 12}, lambda n: rate * (12 - n)),
        ("M/M/c/c/N", {"N": 9}, lambda n: rate * (9 - n)),
    ][seed % 3]
    table = [measures(offered, c, given.get("K", c), given.get("theta", 0)) for c in range(1, 10)]
    for name in table[0]:
        sign, more = (-1, {"t": 0}) if name == "service_level" else (1, {})
        attained = rng.choice(table)[name]
        for level in (attained, attained * (1 - Fraction(1, 10**60))):
            parameters = {"lambda": rate, "mu": 1, **given, **more, name: level}
            enough = [c for c, row in enumerate(table, 1) if sign * row[name] <= sign * level]
            if enough:
                found = exactq.evaluate(model, "stationary.least_servers", parameters)
                assert str(found) == str(enough[0])
            else:
                with pytest.raises(exactq.UndefinedError, match="no number of servers up to 9"):
                    exactq.evaluate(model, "stationary.least_servers", parameters)


@pytest.mark.parametrize("load", [10, 3000])
def test_the_erlang_formulas(load):
    blocking, rows = mpmath.mpf(1), []
    for c in range(1, 2 * load + 9):
        blocking = load * blocking / (c + load * blocking)
        delay = c * blocking / (c - load * (1 - blocking)) if c > load else 1
        rows.append((c, blocking, delay, 1 - delay * mpmath.exp(min(load - c, 0) / 9)))
    lost, waiting = exactq.MMcc(load, 1, 1).stationary(), exactq.MMc(load, 1, 1).stationary()
    assert lost.least_servers(blocking="1%").exact == next(r[0] for r in rows if r[1] <= 0.01)
    assert waiting.least_servers(delay=0.2).exact == next(r[0] for r in rows if r[2] <= 0.2)
    in_time = waiting.least_servers(service_level=0.8, t="1/9")
    assert in_time.exact == next(r[0] for r in rows if r[3] >= 0.8)
    assert waiting.least_servers(delay=1).exact == load + 1


def test_customers_who_abandon():
    # With θ = μ the number present is Poisson, whatever c is.
    law = [mpmath.exp(-50) * mpmath.mpf(50) ** n / mpmath.factorial(n) for n in range(200)]
    queue = exactq.ErlangA(50, 1, 1, 1).stationary()
    for level in (0.001, 0.3):
        waits = ((c, sum((n - c) * law[n] for n in range(c, 200)) / 50) for c in range(1, 99))
        least = next(c for c, wait in waits if wait <= level)
        assert queue.least_servers(abandonment=level).exact == least
        assert queue.least_servers(wait_mean=level).exact == least
    assert queue.least_servers(delay=0.9).exact == next(c for c in range(99) if sum(law[c:]) <= 0.9)
    # 200 servers miss by less than 10^−200, which no search needs to see.
    overloaded = exactq.ErlangA(400, 1, 1, "1/10").stationary()
    assert overloaded.least_servers(abandonment="1/2").exact == 201


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        ("", exactq.InputError, "needs one target"),
        ("delay=0.1 wait_mean=1", exactq.InputError, "not delay and wait_mean"),
        ("service_level=0.8", exactq.InputError, "needs t"),
        ("delay=0.1 t=1", exactq.InputError, "t goes with"),
        ("delay=0.1 c=3", exactq.InputError, "c"),
        ("delay=0", exactq.UndefinedError, "no number of servers brings delay to 0"),
        ("service_level=1 t=9", exactq.UndefinedError, "no number of servers"),
    ],
)
def test_targets_that_have_no_answer(given, error, message):
    with pytest.raises(error, match=message):
        value("M/M/c", "stationary.least_servers", f"lambda=2 mu=1 {given}")
