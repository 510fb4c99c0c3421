"""What the contour needs to know of a segment: how fast it settles, and how large its modes are."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flint import acb, arb

from exactq.core.arithmetic import ROUGH_BITS, magnitude, working_precision
from exactq.core.exact import Real, ball
from exactq.core.limits import watched
from exactq.queues.birth_death.chains import Segment
from exactq.queues.birth_death.recursion import LEAP_STEPS, Number, Steps

_CLOSE_ENOUGH = 3  # a gap that falls short by this much over the time costs only e^this


def steps_as(segment: Segment, convert: Callable[[Real], Number]) -> Steps:
    """The rates, the far end first. Equal neighbours share one object, which `descent` notices."""
    steps = []
    for birth, death, count in watched(segment.runs):
        steps += [(convert(birth), convert(death))] * count
    return steps[::-1]


def complex_steps(segment: Segment, scale: arb) -> Steps:
    """The same in a unit of time `scale` times longer. Mixing real and complex balls is slow."""
    return steps_as(segment, lambda rate: acb(ball(rate) * scale))


def effort(segment: Segment) -> int:
    """About how many steps one pass through the segment costs."""
    return sum(min(count, LEAP_STEPS) for _, _, count in segment.runs)


def time_bits(segment: Segment, time: arb) -> int:
    """About log2 of the events in the time, which is what sums of rates lose to cancellation."""
    return max(magnitude(2 * segment.fastest() * time), 0)


def has_equilibrium(segment: Segment) -> bool:
    """Whether 0 is an eigenvalue: nothing leaves the segment, and nothing drifts away."""
    birth, death = segment.births[-1], segment.deaths[-1]
    return not segment.deaths[0] and (birth < death if segment.endless else not birth)


def gap(segment: Segment, time: arb, enough: arb | None) -> arb:
    """A rate below every eigenvalue of −Q but an equilibrium's 0, proved by counting them.

    It is within a few times 1/`time` of the best, unless rate × `time` is already `enough`.
    """
    allowed = int(has_equilibrium(segment))
    if allowed == len(segment.births) and not segment.endless:
        return arb(0)
    with working_precision(ROUGH_BITS + time_bits(segment, time)):
        steps = steps_as(segment, ball)

        def holds(exponent: arb) -> bool:
            return _eigenvalues_below(steps, segment.endless, (exponent / time).mid()) == allowed

        low, high = arb(0), arb(2 * _CLOSE_ENOUGH)
        if enough is not None:
            low, high = (enough, enough) if holds(enough) else (low, enough)
            spread = (enough / 4).max(arb(_CLOSE_ENOUGH))
        else:
            spread = arb(_CLOSE_ENOUGH)
            while holds(high):
                low, high = high, 16 * high
        while high - low > spread:
            middle = ((low + high) / 2).mid()
            low, high = (middle, high) if holds(middle) else (low, middle)
        return (low / time).mid()


def _eigenvalues_below(steps: Steps, endless: bool, rate: arb) -> int | None:
    """By Sylvester's law of inertia: the negative pivots of −Q − rate, taken from the top."""
    s, escape = -rate, arb(1)  # `escape` is 1 − L(s) of the state above
    if endless:
        birth, death = steps[0]
        middle = s + birth + death
        square = middle * middle - 4 * birth * death
        if not (middle > 0 and square > 0):  # the tail's own spectrum comes below the rate
            return None
        escape = 1 - 2 * death / (middle + arb(square).sqrt())
    count = 0
    for birth, death in watched(steps):
        drain = s + birth * escape
        pivot = death + drain
        if pivot < 0:
            count += 1
        elif not pivot > 0:
            return None
        escape = 1 / (1 + death / drain)
    return count


def variation(segment: Segment, start: int, weights: Sequence[Real]) -> arb:
    """‖f‖/√π(start) in ℓ²(π): by Cauchy–Schwarz, it bounds the variation of E f(X)'s modes."""
    total, balance = arb(0), segment.balance()
    for weight, share in zip(watched(weights), balance, strict=True):
        if weight:
            size = ball(weight)
            total += size * size * share
    return (total / balance[start - segment.first]).abs_upper().sqrt()


def passage_variations(segment: Segment, start: int) -> tuple[arb, arb]:
    """Bounds on the variation of the modes of a passage's density, and of P(t < T < ∞).

    With w(k) = π(first)·μ(first) / (π(k)·μ(k)), they are √(μ(first)·μ(start)·w(start)) and
    √Σ w(k), over the states up to `start`.
    """
    total = resistance = arb(1)
    for index in watched(range(start - segment.first)):
        resistance *= ball(segment.deaths[index]) / ball(segment.births[index])
        total += resistance
    rates = ball(segment.deaths[0]) * ball(segment.deaths[start - segment.first])
    return (rates * resistance).sqrt(), total.sqrt()


def rounding_guard(segment: Segment, time: arb, bits: int, retry: bool) -> int:
    """The bits that complex balls lose on the way through a segment. It is only an estimate."""
    steps = effort(segment)
    usual = min(2 * steps, (4 if retry else 1) * bits)
    events = time_bits(segment, time)
    in_the_tail = events // 2 if segment.endless else 0
    return in_the_tail + max(usual, turning_loss(steps, events, bits))


def turning_loss(steps: int, event_bits: int, bits: int) -> int:
    """A complex ball is a box, so it widens as it turns: by a bit a step, if the time is short."""
    return int(steps * min(1.1, 3 * bits**0.5 * 0.5 ** min(event_bits / 2, 100)))


def shift_guard(segment: Segment, decay: arb) -> int:
    """The same for a shift: near s = −decay, each step subtracts the decay from a death rate."""
    lost = 0.0
    for birth, death, count in watched(segment.runs if decay > 0 else []):
        rate = ball(death)
        left = abs(rate - decay) + (ball(birth) * rate).sqrt()
        if left > 0 and (ratio := (rate + decay) / left) > 1:
            lost += float(ratio.log_base(2)) * min(count, LEAP_STEPS)
    return int(lost)
