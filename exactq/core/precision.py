"""The one precision loop: run the cheapest attempt until the request is met or a limit is hit."""

from __future__ import annotations

import math
from collections.abc import Iterator

from flint import arb, fmpq

from exactq.core.accuracy import Accuracy, Bounds, Verdict
from exactq.core.arithmetic import magnitude, working_precision
from exactq.core.enclosure import Enclosure
from exactq.core.errors import PrecisionError
from exactq.core.limits import (
    MAX_ATTEMPT_SECONDS,
    MAX_WORKING_BITS,
    QUICK_ATTEMPT_SECONDS,
    TimeLimitError,
    TooLargeError,
    checkpoint,
    may_be_long,
    seconds_left,
)
from exactq.core.method import (
    Goal,
    Method,
    Near,
    Noted,
    OutOfReach,
    Plan,
    SharedWork,
    Value,
    as_ball,
    bare,
    transformed,
)

GUARD_BITS = 30  # of working precision, above a goal's
_TIE_BITS = 4096  # a ball this much narrower than needed, yet undecided, probably sits on a tie
_SHORTFALL_BITS = 8  # by which a value inside a method may miss its goal
_RETRY_BITS = 16  # what a retry adds to the bits that were missing
_POLISH_SECONDS = 0.5  # what an attempt may cost once the request is already met
_DOUBLE_COST_RATIO = 20  # to the first attempt, of one that settles the nearest double
_CONSOLATION_SECONDS = 2.0  # what a rough enclosure may cost when the request is out of reach
_UNCERTAIN_DIVISOR = "leading term in denominator is not nonzero"  # FLINT's words


def _attempt(method: Method, goal: Goal) -> Value | Noted:
    """One run of the method. It returns what it has proved, or raises `OutOfReach`."""
    try:
        with working_precision(goal.bits + GUARD_BITS):
            return method.run(goal)
    except TooLargeError as error:
        raise OutOfReach(str(error)) from None
    except (OverflowError, MemoryError):
        raise OutOfReach("its numbers are too large for this machine") from None
    except ValueError as error:
        # Where a ball would give NaN, a series raises: its divisor is not yet clear of 0.
        if _UNCERTAIN_DIVISOR not in str(error):
            raise
        return arb.nan()


def _cost(method: Method, goal: Goal) -> float:
    try:
        return max(method.cost(goal), method.least_cost)
    except OverflowError:
        return math.inf


class _Race:
    """Each method's next goal. The cheapest runs, so one that keeps falling short is overtaken."""

    def __init__(self, plan: Plan, goal: Goal) -> None:
        self.entries = [(method, goal) for method in plan]
        self.budget = max(MAX_ATTEMPT_SECONDS, seconds_left() or 0)
        self.reason = "no method applies"
        self.exhausted = False  # whether the last attempt's method can do no better

    def __iter__(self) -> Iterator[tuple[Method, Goal, Value | Noted]]:
        """Attempts, with what each proved. The caller re-enters a method with `again`."""
        while self.entries:
            cheapest, index = self.cheapest()
            if not cheapest <= self.budget:
                self.reason = (
                    f"it would take about {cheapest:.2g} seconds, past the limit of "
                    f"{self.budget:.0f} (a longer time limit raises it)"
                    if cheapest < math.inf
                    else "no method reaches it within the limits on states and precision"
                )
                return
            method, goal = self.entries.pop(index)
            checkpoint()
            if cheapest > QUICK_ATTEMPT_SECONDS:
                may_be_long()
            try:
                outcome = _attempt(method, goal)
            except OutOfReach as stop:
                self.reason, self.exhausted = str(stop), True
                if stop.best is not None:
                    yield method, goal, stop.best
            else:
                self.exhausted = False
                yield method, goal, outcome

    def cheapest(self) -> tuple[float, int]:
        """The least estimated cost, and the index of its entry."""
        least, chosen = math.inf, 0
        for index, (method, goal) in enumerate(self.entries):
            if method.least_cost < least and (cost := _cost(method, goal)) < least:
                least, chosen = cost, index
        return least, chosen

    def again(self, method: Method, goal: Goal, missing: int | None) -> None:
        """Enter a method again, with the bits that it lacked or else with twice as many."""
        if self.exhausted:
            return
        if missing is not None and missing < -_TIE_BITS and goal.bits > _TIE_BITS // 8:
            self.reason = "the value is too close to halfway between two decimals"
            return
        # Growing by a fixed share at least keeps the number of attempts logarithmic.
        growth = goal.bits // 2 if goal.retry else 0
        extra = goal.bits + 32 if missing is None else max(max(missing, 0) + _RETRY_BITS, growth)
        if goal.bits + extra > MAX_WORKING_BITS:
            self.reason = f"it needs more than the limit of {MAX_WORKING_BITS:,} bits"
            return
        width = None if goal.width is None else goal.width / fmpq(2) ** extra
        # In front, so that its cost spares the others the work of estimating theirs.
        self.entries.insert(0, (method, Goal(goal.bits + extra, width, True, goal.shared)))


def enclose(
    plan: Plan,
    accuracy: Accuracy,
    bounds: Bounds = (None, None),
    shared: SharedWork | None = None,
) -> Enclosure:
    """The value that the plan's methods compute, to the accuracy asked."""
    first = accuracy.first_goal()
    race = _Race(plan, first if shared is None else first._replace(shared=shared))
    best, best_width, met = None, math.inf, None
    try:
        for method, goal, outcome in race:
            with working_precision(goal.bits + GUARD_BITS):
                enclosure, verdict = accuracy.judge(outcome, method.name, goal.bits, bounds)
                # A series that reports where it was cut for `eps` is not run again for neatness.
                final = met is not None or (accuracy.eps is not None and isinstance(outcome, Noted))
                if verdict is Verdict.SETTLED or (verdict is Verdict.MET and final):
                    return enclosure
                value = as_ball(bare(outcome))
            if verdict is Verdict.MET:
                met, race.budget = enclosure, _POLISH_SECONDS
            elif verdict is Verdict.LACKS_DOUBLE:
                met, race.budget = enclosure, min(race.budget, _double_budget(method, first))
            if _width(value) <= best_width:
                best, best_width = enclosure, _width(value)
            race.again(method, goal, first.missing_bits(value))
        if met is None and best is None:
            best = _consolation(race, accuracy, bounds)
    except TimeLimitError as stop:
        race.reason = str(stop)
    if met is not None:
        return met
    known = best or accuracy.judge(arb.nan(), "none", 0, bounds)[0]  # no more than the bounds
    wanted = f"{accuracy.digits} digits" if accuracy.eps is None else "the width asked"
    shown = str(known) if len(str(known)) < 200 else "the error's enclosure"
    raise PrecisionError(f"cannot certify {wanted}: {race.reason}; the value is in {shown}", known)


def _double_budget(method: Method, first: Goal) -> float:
    """What an attempt may cost when only the nearest double is left to find."""
    return _POLISH_SECONDS + _DOUBLE_COST_RATIO * _cost(method, first)


def approximate(plan: Plan, bits: int) -> arb:
    """A ball with about `bits` bits, or the best within the limits, for use inside a method."""
    best = Refinement(transformed(plan, as_ball), Goal(bits))
    while best.improve():
        pass
    return as_ball(best.value)


def cheapest_cost(plan: Plan, goal: Goal) -> float:
    """The estimated seconds of the plan's first attempt."""
    return _Race(plan, goal).cheapest()[0]


def meets(value: Value, goal: Goal) -> bool:
    """Whether the value is exact, or about as narrow as the goal asks."""
    if not isinstance(value, arb | Near):
        return True
    enclosure = as_ball(value)
    if goal.width is not None:
        return enclosure.is_finite() and bool(enclosure.rad() <= arb(goal.width))
    return enclosure.rel_accuracy_bits() >= goal.bits - _SHORTFALL_BITS


class Refinement:
    """The best value so far of a plan that runs inside a method, such as a part of a formula."""

    def __init__(self, plan: Plan, goal: Goal) -> None:
        self._goal = goal
        self._race = _Race(plan, goal)
        self._attempts = iter(self._race)
        self.value: Value = arb.nan()
        if not self.improve():
            raise OutOfReach(self.reason)

    @property
    def reason(self) -> str:
        """Why the value cannot be improved, where it falls short."""
        return self._race.reason

    def improve(self) -> bool:
        """Make one more attempt, unless the goal is met or out of reach."""
        latest = None if meets(self.value, self._goal) else next(self._attempts, None)
        if latest is None:
            return False
        method, goal, outcome = latest
        value = bare(outcome)
        enclosure = as_ball(value)
        if meets(value, self._goal) or _width(enclosure) <= _width(as_ball(self.value)):
            self.value = value
        self._race.again(method, goal, self._goal.missing_bits(enclosure))
        return True


def _width(value: arb) -> int:
    return magnitude(value.rad() if value.is_finite() else value)


def _consolation(race: _Race, accuracy: Accuracy, bounds: Bounds) -> Enclosure | None:
    """A cheap enclosure at a lower precision, for a request that was too costly to attempt."""
    bits = accuracy.first_goal().bits // 2
    while bits >= 8:
        rough = _Race([method for method, _ in race.entries], Goal(bits, fmpq(2) ** -bits))
        rough.budget = _CONSOLATION_SECONDS
        for method, _, outcome in rough:
            with working_precision(bits + GUARD_BITS):
                return accuracy.judge(outcome, method.name, bits, bounds)[0]
        bits //= 2
    return None
