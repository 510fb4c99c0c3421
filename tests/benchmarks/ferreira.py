"""Ferreira's power table at 30 digits, beside mpmath.quad: python tests/benchmarks/ferreira.py

exactq answers each of the 90 cells on its own, through `evaluate`. mpmath gets the easier task:
the four integrals (1.6) once for each pair of cells, uncertified. Each figure is the best of three
runs, in processor time, and the script exits with status 1 if the target is missed.
"""

import sys
import time
from fractions import Fraction

import mpmath

import exactq

DIGITS = 30
TARGET = 5
LOADS = ["0.5", "1", "1.5", "2", "2.5", "3", "6", "7", "8", "9", "10", "15", "20", "50", "100"]
MEANS = ["0.25", "0.5", "0.8"]
POINTS = [(Fraction(load), Fraction(mean)) for load in LOADS for mean in MEANS]


def certified(load, mean):
    parameters = {"lambda": load / mean, "service": f"power({mean / (1 - mean)})"}
    return [
        exactq.evaluate("M/G/inf", f"busy_period.{name}", parameters, digits=DIGITS)
        for name in ("beta1", "beta2")
    ]


def by_quad(load, mean):
    rho, rate, c = (
        mpmath.mpf(x.numerator) / x.denominator for x in (load, load / mean, mean / (1 - mean))
    )

    def integral(n):
        def integrand(t):
            served = t**c
            return (-t) ** n * mpmath.exp(-rate * t * (1 - served / (c + 1))) * rate * (1 - served)

        return mpmath.quad(integrand, [0, 1])

    integrals, m = [integral(n) for n in range(4)], [1]
    for n in range(1, 5):
        terms = (
            (-1) ** (n - p) * mpmath.binomial(n, p) * m[n - p] * integrals[p] for p in range(1, n)
        )
        m.append((-1) ** (n + 1) * mpmath.exp(rho) * (n * integrals[n - 1] / rate - sum(terms)))
    variance = m[2] - m[1] ** 2
    third = m[3] - 3 * m[1] * m[2] + 2 * m[1] ** 3
    fourth = m[4] - 4 * m[1] * m[3] + 6 * m[1] ** 2 * m[2] - 3 * m[1] ** 4
    return [third**2 / variance**3, fourth / variance**2]


def timed(compute):
    best = float("inf")
    for _ in range(3):
        began = time.process_time()
        cells = [cell for point in POINTS for cell in compute(*point)]
        best = min(best, time.process_time() - began)
    return best, cells


def main():
    ours, enclosures = timed(certified)
    with mpmath.workdps(DIGITS):
        theirs, estimates = timed(by_quad)
    with mpmath.workdps(2 * DIGITS):
        worst = max(abs(x / e.lower - 1) for x, e in zip(estimates, enclosures, strict=True))
    print(f"exactq       {ours:.3f} s")
    print(f"mpmath.quad  {theirs:.3f} s, with relative errors up to {mpmath.nstr(worst, 2)}")
    print(f"ratio        {theirs / ours:.1f} (target {TARGET})")
    return int(theirs / ours < TARGET)


if __name__ == "__main__":
    sys.exit(main())
