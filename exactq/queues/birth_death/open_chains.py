"""Where a chain goes in the end, and values of an open chain squeezed between closed ones."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple

from flint import arb

from exactq.core.arithmetic import Scalar, between, power_of_two
from exactq.core.errors import PrecisionError
from exactq.core.limits import MAX_STATES
from exactq.core.method import Goal, OutOfReach
from exactq.queues.birth_death.chains import ONE, Chain, Segment, TailBound

_FIRST_LEVEL = 16
_SHORT_LEVEL = 1024


class Drift(Enum):
    DOWN = "down"  # it comes back, and the time to do so has every moment
    NONE = "none"  # it comes back, after a time whose mean is infinite
    UP = "up"  # it may never come back


class Fate(NamedTuple):
    """A segment that shows what a chain does above it. It is cut, if the chain is open."""

    segment: Segment
    drift: Drift


def fate(chain: Chain, first: int, start: int) -> Fate:
    """What the chain does far above `start`, by proof."""
    if chain.natural_end(start) is not None:
        return _closed(chain.segment(first, start))
    level, limit = _FIRST_LEVEL, chain.search_limit
    while level <= limit:
        drift = _drift(chain.beyond(start + level + 1))
        # A short segment costs little, and a zero rate in it settles what no bound does.
        if drift is not None or level <= _SHORT_LEVEL:
            segment = chain.segment(first, start, start + level)
            if not segment.is_cut:
                return _closed(segment)
            if drift is not None:
                return Fate(segment, drift)
        level += level // 2
    raise PrecisionError(
        f"births are not proved to stay below deaths, or above, from any state up to {limit:,} on, "
        "so nothing is proved about the states left out; give a capacity K"
    )


def _closed(segment: Segment) -> Fate:
    birth, death = segment.births[-1], segment.deaths[-1]
    if not segment.endless or birth < death:
        return Fate(segment, Drift.DOWN)
    return Fate(segment, Drift.NONE if birth == death else Drift.UP)


def _drift(bound: TailBound) -> Drift | None:
    if bound.drifts_down():
        return Drift.DOWN
    if bound.ratio_low > 1:
        return Drift.UP
    # With equal rates, π(n) is a multiple of 1/death(n), whose sum diverges if death(n) ≤ a·n.
    if bound.ratio_low == 1 and bound.ratio_high == 1 and bound.death_slope is not None:
        return Drift.NONE
    return None


def slower(chain: Chain, cut: Segment) -> Segment:
    """A closed segment whose every excursion above is longer, in time and in steps."""
    bound = chain.beyond(cut.last + 1)
    if bound.ratio_high is None or not bound.drifts_down():
        raise OutOfReach("the rates above the cut are not proved to drift down")
    return cut.continued(bound.ratio_high * bound.death_low, bound.death_low)


def likelier_to_return(chain: Chain, cut: Segment) -> Segment:
    """A closed segment to which an excursion above is at least as likely to come back."""
    ratio = chain.beyond(cut.last + 1).ratio_low
    return cut.continued(ratio, ONE) if ratio else cut.reflected()


Bracket = Callable[[Segment], tuple[Sequence[Scalar], Sequence[Scalar]]]
"""Lower and upper bounds on some values of a chain, from a segment that is cut at its top."""


def squeeze(up_to: Callable[[int], Segment], last: int, bracket: Bracket, goal: Goal) -> list[arb]:
    """The values, from the segment `up_to(last)`, which grows until their bounds are close."""
    extension = _FIRST_LEVEL
    while True:
        segment = up_to(last)
        pairs = [(arb(low), arb(high)) for low, high in zip(*bracket(segment), strict=True)]
        if not segment.is_cut or all(_close(*pair, goal) for pair in pairs):
            return [between(low, high) for low, high in pairs]
        extension = max(2 * extension, len(segment.births) // 2)
        last += extension
        if last - segment.first > MAX_STATES:
            raise OutOfReach(f"the states past the limit of {MAX_STATES:,} still matter")


def _close(low: arb, high: arb, goal: Goal) -> bool:
    # Bounds that overlap need more precision, not more states.
    return not abs(high - low) > abs(high) * power_of_two(-goal.bits - 2)
