"""Passage times and the number served, from Hlynka and Yan's (2014) catastrophe equations.

A transform at s is the probability that a passage ends before a catastrophe that comes at rate s.
A generating function at z is the same, when each service is a catastrophe with probability 1 − z.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import factorial
from typing import Any, NamedTuple

import sympy

from exactq.queues.birth_death.recursion import descend
from exactq.symbolic.derive import moments, solutions
from exactq.symbolic.derive.derivation import readable
from exactq.symbolic.derive.rational_functions import Field, Series, fixed_point
from exactq.symbolic.derive.size_limits import power
from exactq.symbolic.derive.solutions import Passage
from exactq.symbolic.derive.stations import Station, simplified, total_weight
from exactq.symbolic.derive.work import MAX_COUNT, Work, number
from exactq.symbolic.sympy_text import Expression

_MOST_SHOWN = 4  # equations of each kind, at each end of a long chain
_MOST_EXPANDED = 36  # levels times symbols, past which the formula for any c and K is shorter

Split = Callable[[Any], tuple[Any, Any]]
"""From the rate toward the goal to that rate without catastrophes, and the catastrophes' rate."""


class Level(NamedTuple):
    state: int
    away: Expression
    toward: Expression


@dataclass(frozen=True)
class Route:
    """The levels that a passage can visit, the far end first, of which it passes the last `passed`.

    An endless queue has constant rates beyond them, and passes `outer` levels there.
    """

    station: Station
    levels: list[Level]
    passed: int
    outer: Expression | None = None
    upward: bool = False

    @classmethod
    def of(cls, work: Work, passage: Passage) -> Route:
        station, i, j, upward = passage
        if passage.has_one_root(work):
            return cls(station, [], 0, i - j)
        c = number("c", station.servers, MAX_COUNT)
        first, goal = number("i", i, MAX_COUNT), number("j", j, MAX_COUNT, example=0)
        up, down = station.arrival, station.service
        if upward:
            levels = [Level(k, down * min(k, c), up) for k in range(goal)]
            return cls(station, levels, goal - first, upward=True)
        top = c - 1 if station.endless else number("K", station.capacity, MAX_COUNT)
        levels = [
            Level(k, up * int(k != station.capacity), down * min(k, c))
            for k in range(top, goal, -1)
        ]
        outer = sympy.Integer(max(first - top, 0)) if station.endless else None
        return cls(station, levels, min(first, top) - goal, outer)

    def field(self, *others: Expression) -> Field:
        station, outer = self.station, self.outer or sympy.S.Zero
        rates = [rate for level in self.levels for rate in (level.away, level.toward)]
        return Field(station.arrival, station.full_rate, *rates, outer, *others)

    def through(self, of: Callable[[Expression], Any], split: Split, outer: Any) -> Any:
        """The passage through the levels, from L beyond them, by `evaluate`'s recursion."""
        d = product = of(sympy.S.One)
        n = d - outer
        for index, level in enumerate(self.levels):
            toward, s = split(of(level.toward))
            if index == len(self.levels) - self.passed:
                product = d
            if index >= len(self.levels) - self.passed:
                product = product * toward
            d, n = descend([(of(level.away), toward)], s, d, n)
        return product / d

    def show(self, work: Work, split: Split) -> None:
        step, way = (-1, "up") if self.upward else (1, "down")
        equations, solved = [], []
        for level in self.levels:
            here, beyond = (work.fresh(f"L_{level.state + k}") for k in (0, step))
            toward, s = split(level.toward)
            pace = level.away + toward + s
            equations.append((here, (toward + level.away * beyond * here) / pace))
            solved.append((here, toward / (pace - level.away * beyond)))
        if equations:
            work.say(
                f"Let L_k be the probability of one step {way} from k before a catastrophe. The "
                "first event is that step, or a step away that must be undone, or a catastrophe.",
                *_ends_of(equations),
            )
            work.say(
                "Each equation is linear in its own L_k; solve them in turn.", *_ends_of(solved)
            )
        if (steps := self.passed + (self.outer or sympy.S.Zero)) != 1:
            work.say(
                f"The passage is {readable(steps)} independent steps, so their probabilities "
                "multiply."
            )


def _ends_of(equations: list[Any]) -> list[Any]:
    return equations[:_MOST_SHOWN] + equations[_MOST_SHOWN:][-_MOST_SHOWN:]


def _fixed_point(work: Work, station: Station, split: Split) -> tuple[Expression, Expression]:
    """States the equation of one step down with every server busy. Returns L and the pace."""
    toward, s = split(station.full_rate)
    pace = station.arrival + toward + s
    here = work.fresh(f"L_{station.servers}" if station.servers.is_Atom else "L")
    work.say(
        f"With every server busy, one step down before a catastrophe has the same probability "
        f"{here} from every state. The first event is a service, or an arrival that needs two "
        f"such steps, or a catastrophe.",
        (here, (toward + station.arrival * here**2) / pace),
    )
    return here, pace


def _transform(
    work: Work, route: Route, by: Callable[[Any], Split], variable: Expression
) -> Expression:
    station, split, root = route.station, by(variable), sympy.S.Zero
    if route.outer is not None:
        here, pace = _fixed_point(work, station, split)
        root = solutions.roots(work, station.arrival, split(station.full_rate)[0], pace)[0]
        work.say(
            "So it is the smaller root, by continuity even with no catastrophes.", (here, root)
        )
    route.show(work, split)
    if not route.levels:
        return power(root, route.outer)
    field = route.field(variable, root)
    inner = field.factored(route.through(field.of, by(field.of(variable)), field.of(root)))
    return inner * power(root, route.outer or 0)


def _expansion(work: Work, route: Route, order: int, counting: bool) -> tuple[Field, Series] | None:
    station, symbol = route.station, work.fresh("s")
    if route.outer is not None and not work.supposing(station.load, 1):
        work.say("With rho at least 1 the queue does not drift down, so every moment is infinite.")
        return None
    field = route.field()
    s = field.variable(order)
    z = s.composed([field.one * (-1) ** k / factorial(k) for k in range(order + 1)])

    def constant(value: Expression) -> Series:
        return s * 0 + field.of(value)

    split = _by_service(z) if counting else _by_time(s)
    shown = _by_service(sympy.exp(-symbol)) if counting else _by_time(symbol)
    root = s * 0
    if route.outer is not None:
        here, _ = _fixed_point(work, station, shown)
        up, (down, lost) = constant(station.arrival), split(constant(station.full_rate))
        slope = up[0] * 2 / (up[0] + down[0])
        root = fixed_point(lambda f: (down + up * f * f) / (up + down + lost), slope, order)
        terms = (field.factored(root[n]) * symbol**n for n in range(min(order, 4) + 1))
        work.say(
            "With rho below 1 the step is sure to end, so its transform is 1 at 0. The equation "
            "then gives each Taylor coefficient from those before it. The first terms are",
            (here, sympy.Add(*terms)),
        )
    route.show(work, shown)
    series = route.through(constant, split, root)
    return field, series * root.power(field.of(route.outer)) if route.outer else series


def _by_time(s: Any) -> Split:
    return lambda rate: (rate, s)


def _by_service(z: Any) -> Split:
    return lambda rate: (z * rate, rate - z * rate)


def busy_period(name: str, work: Work, model: str) -> Expression:
    station = Station.read(work, model)
    return _passage(work, station, name, station.state(work, "start", 1, 1), sympy.S.Zero)


def first_passage(name: str, work: Work, model: str) -> Expression:
    station = Station.read(work, model)
    i, j = station.state(work, "i", 0), station.state(work, "j", 0)
    return _passage(work, station, name, i, j)


def _passage(work: Work, station: Station, name: str, i: Expression, j: Expression) -> Expression:
    """A statistic of the time from i customers to j."""
    if i == j:
        return _instant(work, name)
    upward = not work.supposing(j, i)
    if upward and work.is_at_most(j, i):
        return _instant(work, name)
    if upward:
        work.require(i, j, "i and j must be different states")
    way = Passage(station, i, j, upward)
    any_size = not (station.servers.is_Integer and station.capacity.is_number)
    if name == "lst":
        return _lst(work, way)
    if name == "finite_probability":
        return _finite_probability(work, way)
    if name == "mean" and any_size and (i, j) == (1, 0):
        return _mean_by_balance(work, station)
    route = Route.of(work, way)
    work.say("The transform at s is the probability of ending before a catastrophe of rate s.")
    return moments.statistic(work, name, "T", lambda n: _expansion(work, route, n, counting=False))


def _instant(work: Work, name: str) -> Expression:
    work.say("The passage begins at its goal, so it takes no time.")
    if name in moments.STATISTICS:
        field = Field()
        return moments.statistic(work, name, "T", lambda n: (field, field.variable(n) * 0 + 1))
    if name == "lst":
        work.real("s", at_least=0)
    return sympy.S.One


def _lst(work: Work, way: Passage) -> Expression:
    station, i, j, upward = way
    s = work.real("s", at_least=0)
    if s == 0:  # where the closed forms are 0/0
        work.say("At s = 0 the transform is the probability of ending at all.")
        return _finite_probability(work, way)
    work.say("The transform at s is the probability of ending before a catastrophe of rate s.")
    last_level = station.servers if station.endless else station.capacity
    top = j if upward else last_level
    counts = sympy.Tuple(station.servers, top, i, j)
    symbols = len(sympy.Tuple(station.arrival, station.service, s).free_symbols)
    if not way.has_one_root(work) and (counts.free_symbols or top * symbols > _MOST_EXPANDED):
        return solutions.transform(work, way, s)
    return _transform(work, Route.of(work, way), _by_time, s)


def _finite_probability(work: Work, way: Passage) -> Expression:
    station = way.station
    if not station.endless or way.upward:
        work.say("The passage stays among finitely many states, each of which leads to its goal.")
        return sympy.S.One
    route, split = Route.of(work, way), _by_time(sympy.S.Zero)
    here, _ = _fixed_point(work, station, split)
    root = work.in_order(sympy.S.One, 1 / station.load)[0]
    work.prove(
        "The probability of ending is the transform's limit as s falls to 0, so it is the smaller "
        "root. Here a is the arrival rate and b the rate of all the servers.",
        "(a + b - sqrt((a + b)^2 - 4*a*b))/(2*a) = Min(1, b/a)",
    )
    work.say("That is,", (here, root))
    route.show(work, split)
    field = route.field(root)
    inner = route.through(field.of, _by_time(field.one * 0), field.of(root))
    return field.factored(inner) * power(root, route.outer)


def _mean_by_balance(work: Work, station: Station) -> Expression:
    if station.endless and not work.supposing(station.load, 1):
        work.say("With rho at least 1 the queue does not drift down, so the mean is infinite.")
        return sympy.oo
    total, mean = total_weight(work, station), moments.expectation(work.fresh("T"))
    z = work.fresh("Z")
    work.say(
        f"Idle periods, of mean 1/λ, alternate with busy periods, and fill a share 1/{z} of the "
        "time.",
        (1 / z, 1 / (1 + station.arrival * mean)),
    )
    return simplified(station, (total - 1) / station.arrival)


def served(name: str, work: Work, model: str) -> Expression:
    """The generating function or a moment of the number served in a busy period."""
    station = Station.read(work, model)
    start = station.state(work, "start", 1, default=1)
    route = Route.of(work, Passage(station, start, sympy.S.Zero, upward=False))
    work.say(
        "Let each service be a catastrophe with probability 1 - z. The generating function at z is "
        "then the probability of ending before one, and 0 < z < 1 fixes a power series."
        + ("" if name == "pgf" else " Put z = exp(-s).")
    )
    if name != "pgf":
        return moments.statistic(work, name, "N", lambda n: _expansion(work, route, n, True))
    z = generating_variable(work)
    return _transform(work, route, _by_service, z)


def generating_variable(work: Work) -> Expression:
    return work.real("z", at_least=-1, at_most=1)
