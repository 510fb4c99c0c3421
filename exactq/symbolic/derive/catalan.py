"""Catalan's generating function, and the potential kernels of Leguesdron et al. (1993)."""

from __future__ import annotations

import sympy

from exactq.core.errors import UndefinedError
from exactq.symbolic.derive import inert
from exactq.symbolic.derive.rational_functions import tidy
from exactq.symbolic.derive.size_limits import applied, power, sqrt, substituted
from exactq.symbolic.derive.stations import Station
from exactq.symbolic.derive.work import Work
from exactq.symbolic.sympy_text import Expression


def _fixed_point(work: Work, z: Expression) -> None:
    c = work.fresh("C")
    work.say(
        f"Let {c} count the walks that end where they began and never go below, with a weight for "
        "each step up. Such a walk is empty, or it steps up, walks, steps down and walks again.",
        (c, 1 + z * c**2),
    )


def _root(work: Work, z: Expression) -> Expression:
    _fixed_point(work, z)
    work.prove(
        "The series solves this equation and is 1 at 0. Of the two roots only the smaller is "
        "finite there; the product of the roots is 1/z, which gives it a form without 0/0.",
        "2/(1 + sqrt(1 - 4*z)) = 1 + z*(2/(1 + sqrt(1 - 4*z)))^2",
        "-1/4 <= z <= 1/4",
    )
    return 2 / (1 + sqrt(1 - 4 * z))


def generating_function(work: Work, _model: str) -> Expression:
    """C(z)^k."""
    z, k = work.given.value("z"), work.whole("k", 1, default=1)
    radius = sympy.Rational(1, 4)
    for sides in ((-radius, z), (z, radius)):
        work.require(*sides, UndefinedError("the series diverges, since |z| > 1/4"), "<=")
    root = _root(work, z)
    if k != 1:
        n = work.index("n")
        series = inert.Sum(_inverted(work, n, k, z) * power(z, n), (n, 0, sympy.oo))
        work.say("So the power has the series", (work.fresh("C") ** k, series))
    return power(root, k)


def coefficient(work: Work, _model: str) -> Expression:
    """The coefficient of zⁿ in C(z)^k."""
    n, k = work.whole("n"), work.whole("k", 1, default=1)
    z = work.fresh("z")
    _fixed_point(work, z)
    return _inverted(work, n, k, z)


def _inverted(work: Work, n: Expression, k: Expression, z: Expression) -> Expression:
    w = work.fresh("w")
    work.say(
        f"Put w = z C. By Lagrange's inversion, the coefficient of z^({n + k}) in w^{k} is "
        f"{k / (n + k)} times that of w^{n} in (1 - w)^({-n - k}), a binomial series.",
        (w, z / (1 - w)),
    )
    return k / (n + k) * applied(sympy.binomial, 2 * n + k - 1, n)


def kernel(work: Work, model: str, *, absorbing: bool) -> Expression:
    """The entry (i, j) of Σ Qⁿzⁿ if `absorbing`, and otherwise of Σ Pⁿzⁿ."""
    station = Station.read(work, model)
    i, j, z = work.whole("i", default=0), work.whole("j"), work.real("z", above=-1, below=1)
    pace = station.arrival + station.service
    p, q = station.arrival / pace, station.service / pace
    x, m = sympy.Function("X"), work.index("m")
    a, b, free, echo, eta = map(work.fresh, ("a", "b", "A", "B", "eta"))
    work.say(
        "The kernel solves X = I + z M X, where M steps up with probability p and down with "
        "probability q. Let X(m) be its entry (m, j). From 0, a step down "
        + ("is lost." if absorbing else "stays at 0."),
        (x(m), sympy.KroneckerDelta(m, j) + z * p * x(m + 1) + z * q * x(m - 1)),
        (x(-1), 0 if absorbing else x(0)),
    )
    _root(work, work.fresh("x"))
    share = 2 / (pace + sqrt(pace**2 - 4 * station.arrival * station.service * z**2))
    values = {a: station.service * z * share, b: station.arrival * z * share, eta: pace * share}
    work.say(
        f"Away from j, the solutions are {a}^{m} and {b}^(-{m}). Here {eta} is C at p q z^2, and "
        f"{a} and {b} weigh a first passage down and up; both are below 1 in size.",
        (eta, values[eta]),
        (a, q * z * eta),
        (b, p * z * eta),
    )
    # Since η = 1 + ab, the weights zq and zp are a/(1 + ab) and b/(1 + ab).
    at_j = free - 1 - (b * free * a + a * free * b) / (1 + a * b)
    below = free * b + echo / a - (0 if absorbing else free + echo)
    solved = sympy.solve([at_j, below], [free, echo])
    above = [work.in_order(gap, sympy.S.Zero)[1] for gap in (i - j, j - i)]
    shape = free * a ** above[0] * b ** above[1] + echo * a**i * b**j
    work.say(
        "A column is bounded, which leaves two constants. The equations at j and at 0 fix them.",
        (x(i), shape),
        *((name, tidy(solved[name])) for name in (free, echo)),
    )
    entry = tidy(solved[free]) * shape.subs({free: 1, echo: tidy(solved[echo] / solved[free])})
    if i == 0:
        entry = b**j * tidy(solved[free] + solved[echo])
    return substituted(entry.subs(1 + a * b, eta), values)
