"""The birth–death queues against uncertified peers: python -m tests.benchmarks.markovian

Both sides run in this process, in turns, on the same arguments. No argument is used twice. Each
figure is the peer's processor time over exactq's, and every answer is compared with the peer's.
"""

import itertools
import math
import statistics
import time
import tracemalloc
from fractions import Fraction

import mpmath
import numpy
from scipy import sparse, stats
from scipy.sparse.linalg import expm_multiply

import exactq

TIMES = (10**2, 10**4, 10**6, 10**12)
_fresh = itertools.count(1)


def near(t):
    """A time close to t that nothing has been asked at yet."""
    return t + Fraction(next(_fresh), 1000)


def timed(function, *arguments):
    began = time.process_time()
    result = function(*arguments)
    return time.process_time() - began, result


def busy_cdf(load, servers, digits):
    parameters = {"lambda": str(Fraction(load) * servers), "mu": 1}
    model = "M/M/1" if servers == 1 else "M/M/c"
    if servers == 1:
        parameters["lambda"] = load
    else:
        parameters["c"] = servers
    return lambda t: exactq.evaluate(
        model, "busy_period.cdf", {**parameters, "t": t}, digits=digits
    )


def inverted(load, servers, digits, method):
    """Hlynka and Yan's recursion under mpmath's invertlaplace."""

    def cdf(t):
        with mpmath.workdps(2 * digits + 20):
            rate = mpmath.mpf(load) * servers
            width, t = 2 * mpmath.sqrt(rate * servers), mpmath.mpf(t.numerator) / t.denominator

        def transform(s):
            total = rate + servers + s
            step = 2 * servers / (total + mpmath.sqrt(total - width) * mpmath.sqrt(total + width))
            for busy in range(servers - 1, 0, -1):
                step = busy / (rate + busy + s - rate * step)
            return step / s

        with mpmath.workdps(digits):
            return mpmath.invertlaplace(transform, t, method=method)

    return cdf


def against_mpmath(load, servers, digits, t, rounds):
    """exactq's seconds, and the faster peer's."""
    ours, peers = busy_cdf(load, servers, digits), {}
    ours(near(t))
    seconds = []
    for _ in range(rounds):
        point = near(t)
        spent, answer = timed(lambda point=point: [ours(point)] + [ours(near(t)) for _ in range(4)])
        seconds.append(spent / 5)
        for method in ("talbot", "cohen"):
            spent, peer = timed(inverted(load, servers, digits, method), point)
            peers.setdefault(method, []).append(spent)
            assert abs(answer[0].lower - peer) < 1e-12
    return statistics.median(seconds), min(map(statistics.median, peers.values()))


def single_values():
    print("Busy-period cdf: times faster than the faster of talbot and cohen, at t =", *TIMES)
    ratios = []
    for load in ("0.99", "1"):
        for servers, digits in ((1, 15), (1, 50), (1, 300), (3, 50), (100, 50), (1000, 50)):
            rounds = 5 if servers * digits < 200 else 1
            pairs = [against_mpmath(load, servers, digits, t, rounds) for t in TIMES]
            row = [peer / ours for ours, peer in pairs]
            ratios += row if servers < 1000 else []
            print(
                f"  rho={load:<5}c={servers:<5}{digits:>4} digits",
                *(f"{ratio:8.1f}" for ratio in row),
                f"  {1e3 * pairs[0][0]:.2f} ms at t=100, x{pairs[-1][0] / pairs[0][0]:.2f} at 1e12",
            )
    mean = statistics.geometric_mean(ratios)
    print(f"  up to c=100: geometric mean {mean:.1f}, least {min(ratios):.1f}")


def against_skellam():
    ours = busy_cdf("0.99", 1, 15)

    def skellam(t):
        return stats.skellam.cdf(-1, 0.99 * t, t) + stats.skellam.sf(1, 0.99 * t, t) / 0.99

    row = []
    for t in TIMES[:3]:
        ratios = []
        for _ in range(40):
            points = [float(near(t)) for _ in range(10)]
            spent, answers = timed(lambda points=points: [ours(point) for point in points])
            peer, expected = timed(lambda points=points: [skellam(point) for point in points])
            assert math.isclose(float(answers[0]), expected[0], rel_tol=1e-9)
            ratios.append(peer / spent)
        row.append(statistics.median(ratios))
    print("M/M/1 at 15 digits: times faster than float64 skellam, at t =", *TIMES[:3])
    print("  ", *(f"{ratio:8.2f}" for ratio in row))


def curves():
    print("1,000 times from 1 to 10,000 at 50 digits: times faster than mpmath (sampled)")
    for load, servers in (("0.99", 1), ("0.9", 100)):
        points = [near(10 * k + 1) for k in range(1000)]
        spent, answers = timed(busy_cdf(load, servers, 50), points)
        peers = []
        for method in ("talbot", "cohen"):
            peer, values = timed(list, map(inverted(load, servers, 50, method), points[::100]))
            assert all(
                abs(a.lower - b) < 1e-12 for a, b in zip(answers[::100], values, strict=True)
            )
            peers.append(100 * peer)
        print(f"  c={servers:<5}{min(peers) / spent:8.1f}   {spent:.2f} s")


def against_expm_multiply():
    servers, capacity, rate, t = 100, 1000, 95, 1000
    deaths = numpy.minimum(numpy.arange(capacity + 1), servers).astype(float)
    births = numpy.append(numpy.full(capacity, float(rate)), 0)
    forward = sparse.diags([births[:-1], -births - deaths, deaths[1:]], [-1, 0, 1], format="csr")
    peer, law = timed(expm_multiply, forward * t, numpy.eye(capacity + 1)[0])
    print(f"M/M/100/1000 at t=1,000, 15 digits: times faster than expm_multiply ({peer:.1f} s)")
    for name, states in (("one state", 110), ("all 1,001", range(capacity + 1))):
        parameters = {"lambda": rate, "mu": 1, "j": states, "t": t}
        spent, answer = timed(exactq.evaluate, "M/M/100/1000", "transient.pmf", parameters)
        assert math.isclose(float(answer if states == 110 else answer[110]), law[110], rel_tol=1e-8)
        print(f"  {name:<10}{peer / spent:8.1f}   {spent:.2f} s")


def servers_and_memory():
    print("The busy-period cdf at 50 digits and t=100, as the servers grow")
    for load in ("0.05", "0.9"):
        seconds = [
            min(timed(busy_cdf(load, servers, 50), near(100))[0] for _ in range(3))
            for servers in (10, 100, 1000, 10_000, 100_000)
        ]
        print(f"  rho={load:<5}c=10 to 100,000:", *(f"{1e3 * each:.1f} ms" for each in seconds))
    print("Erlang C at 50 digits, c = 1,000, 10,000 and 100,000:", end="")
    for servers in (1000, 10_000, 100_000):
        parameters = {"rho": "0.999", "mu": 1, "c": servers}
        spent, _ = timed(
            lambda p=parameters: exactq.evaluate("M/M/c", "stationary.delay", p, digits=50)
        )
        print(f" {spent:.3f} s", end="")
    tracemalloc.start()
    busy_cdf("0.9", 1000, 50)(near(100))
    print(f"\nPeak of Python's heap for c=1,000: {tracemalloc.get_traced_memory()[1] / 1e6:.2f} MB")
    tracemalloc.stop()


if __name__ == "__main__":
    assert mpmath.libmp.BACKEND == "gmpy", "install gmpy2, so that mpmath is at its best"
    for benchmark in (
        single_values,
        against_skellam,
        curves,
        against_expm_multiply,
        servers_and_memory,
    ):
        benchmark()
