"""Cutting a chain to the states that matter up to a time, with a bound on what was cut."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import count, islice
from typing import NamedTuple

from flint import arb

from exactq.core.arithmetic import isolated, magnitude
from exactq.core.exact import ball
from exactq.core.limits import MAX_STATES, watched
from exactq.core.method import OutOfReach
from exactq.queues.birth_death.chains import Chain, Mirrored, Segment, walk

_SHORT = 300  # states
_LONG_WAY = 50  # states
_STEEPEST = 64  # bits that one more state is at best expected to gain


class Course(NamedTuple):
    """A chain that runs from `start`, observed by a weight that only changes near `focus`."""

    chain: Chain
    start: int
    focus: int
    sink: bool = False  # whether the chain stops at `focus`, which is then below `start`
    from_the_floor: bool = False  # whether the weight changes at every state below `focus` too
    # For a weight that keeps growing: a bound on its mean at a time, once a state is passed.
    growth: Callable[[int, arb], arb] | None = None


class Window(NamedTuple):
    """A closed segment, on which a weight from 0 to 1 has its true mean within `slack`."""

    segment: Segment
    slack: arb


@isolated  # the bounds never subtract, so its few bits are enough whatever the goal
def window(
    course: Course, time: arb, tolerance: arb, *, finite: bool, limit: int = MAX_STATES
) -> Window:
    """The states that the course needs up to `time`. Unless `finite`, it may end in a tail."""
    chain, start, focus = course.chain, course.start, course.focus
    highest, lowest = max(start, focus), min(start, focus)
    limit = min(limit, chain.search_limit + highest - lowest)
    if highest - lowest > limit:
        raise OutOfReach("too many states")
    first, slack = (focus + 1 if course.sink else 0), arb(0)
    if not (course.sink or course.from_the_floor):
        # The same bound, upside down. The bottom has no deaths, so the search always ends.
        depth, slack = _ceiling(Mirrored(chain, start), 0, start - lowest, time, tolerance, limit)
        first = start - depth

    end = None if finite or chain.constant_from is None else chain.natural_end(highest)
    reach = first + limit if end is None else min(first + limit, end)
    try:
        cut, excess = _ceiling(chain, start, highest, time, tolerance, reach, course.growth)
    except OutOfReach:
        if reach != end:
            raise
        segment = chain.segment(first, highest)
    else:
        segment, slack = chain.segment(first, start, cut), slack + excess
    if segment.is_cut:
        segment = segment.reflected()
    return Window(segment if course.sink else segment.floored(), slack)


def whole_window(course: Course) -> Window | None:
    """A short chain, uncut."""
    chain, highest = course.chain, max(course.start, course.focus)
    first, end = course.focus + 1 if course.sink else 0, chain.natural_end(highest)
    if end is None or end - first > _SHORT:
        return None
    return Window(chain.segment(first, highest), arb(0))


def _ceiling(
    chain: Chain,
    start: int,
    watch: int,
    time: arb,
    tolerance: arb,
    limit: int,
    growth: Callable[[int, arb], arb] | None = None,
) -> tuple[int, arb]:
    """The first state n ≥ `watch` whose births can be ignored, and a bound on their effect."""
    exponent = 1 + max(-magnitude(tolerance), 0) // 6

    def bounds(boldness: int) -> Iterator[arb]:
        sigma = (boldness * exponent / time).mid()
        return _chernoff_bounds(chain, start, None if growth else watch, time, sigma)

    searches = [bounds(1)]
    weight = arb(1)  # the most that the observed weight can be, past the cut
    for n in watched(range(start, limit + 1)):
        if n == watch + _SHORT and 2 * chain.birth(n) > chain.death(n):
            # A chain that is not pulled down hard is bounded far better by a larger σ.
            searches += [islice(bounds(boldness), n - start, None) for boldness in (6, 36)]
        bound = min(map(next, searches), key=arb.upper) if len(searches) > 1 else next(searches[0])
        if not chain.birth(n):
            return n, arb(0)
        if n >= watch and bound * weight < tolerance:
            weight = weight if growth is None else growth(n, time)
            if bound * weight < tolerance:
                return n, bound * weight
            if magnitude(weight) > _STEEPEST * limit:
                break
    raise OutOfReach("too many states")


def _chernoff_bounds(
    chain: Chain, start: int, watch: int | None, time: arb, sigma: arb
) -> Iterator[arb]:
    """For n from `start` on, a bound on P(a birth in n, and then a return to `watch`, in time).

    That takes a time T, and P(T ≤ t) ≤ exp(σt)·E exp(−σT) for every σ > 0.
    """
    # `climb` is exp(σt) times the transform of the time to pass n, were `start` a floor.
    climb, from_start = (sigma * time).exp(), arb(0)
    # `fall`·μ/drain is the transform of the time from n back to `watch`, were n a ceiling.
    fall, from_watch = arb(1), arb(1)
    for n in count(start):
        birth, death = ball(chain.birth(n)), ball(chain.death(n))
        odds = birth / (sigma + death * from_start)
        from_start = 1 / (1 + odds)
        climb *= odds * from_start
        if watch is None or n <= watch:
            yield climb
        else:
            drain = sigma + death * from_watch
            yield climb * (fall * death / drain)
            fall, from_watch = fall * death / (birth + drain), 1 / (1 + birth / drain)


def rarity(chain: Chain, start: int, goal: int, time: arb) -> arb:
    """A guess, from above, at the chance to be at `goal` at the time. Nothing rests on it."""
    if goal < start:
        return rarity(Mirrored(chain, start), 0, start - goal, time)
    if goal == start:
        return arb(1)
    rates = [(ball(chain.birth(n)), ball(chain.death(n))) for n in walk(start, goal - 1)]
    # This σ is the best for pure births. Deaths lower the best, which matters on a long way.
    sigma, guess = (goal - start) / time, arb(1)
    for _ in range(1 if len(rates) < _LONG_WAY else 5):
        in_time, from_start = (sigma * time).exp(), arb(0)
        for birth, death in watched(rates):
            odds = birth / (sigma + death * from_start)
            from_start = 1 / (1 + odds)
            in_time *= odds * from_start
        if guess < 1 and not in_time < guess:
            break
        sigma, guess = sigma / 3, guess.min(in_time)
    deaths = [death for _, death in rates[1:]] + [ball(chain.death(goal))]
    in_balance = math.prod((b / d for (b, _), d in zip(rates, deaths, strict=True)), start=arb(1))
    return guess.min(in_balance).mid() if in_balance.is_finite() else guess.mid()
