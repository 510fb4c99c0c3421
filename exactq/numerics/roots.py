"""Where an increasing function changes its sign: on (0, ∞), or among the integers."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from flint import arb, ctx

from exactq.core.arithmetic import between, magnitude, power_of_two
from exactq.core.limits import MAX_EXPONENT, checkpoint
from exactq.core.method import OutOfReach

_MAX_STEPS = 400
_MAX_UNSIGNED = 4


class _Probe(NamedTuple):
    point: arb
    value: arb


def least_that(
    holds: Callable[[int], bool], fewest: int, most: int | None, guess: int = 0
) -> int | None:
    """The least number from `fewest` to `most` for which something holds that then stays true."""
    failing, holding, step = fewest - 1, None, 1
    probe = max(guess, fewest)
    while holding is None:
        probe = probe if most is None else min(probe, most)
        if holds(probe):
            holding = probe
        elif probe == most:
            return None
        else:
            failing, probe, step = probe, probe + step, 4 * step
    while holding - failing > 1:
        middle = (failing + holding) // 2
        failing, holding = (failing, middle) if holds(middle) else (middle, holding)
    return holding


def increasing_root(function: Callable[[arb], arb], guess: arb, bits: int) -> arb:
    """A ball of about `bits` bits around the root of a strictly increasing function.

    `function` gets exact points. The search is heuristic; the proof is only that the function
    is certainly negative at the lower end and certainly positive at the upper end.
    """
    bracket = _Bracket(function)
    if not bracket.surround(guess.mid()):
        return arb.nan()
    previous, latest = bracket.ends()
    for step in range(_MAX_STEPS + bits):
        low, high = (end.point for end in bracket.ends())
        if high - low < low * power_of_two(-bits):
            break
        point = _secant(previous, latest)
        # Every fourth step halves a bracket that the secant is not closing fast.
        slow = step % 4 == 3 and magnitude(point - latest.point) > magnitude(high - low) - 4
        if high > 4 * low:
            point = (low * high).sqrt().mid()
        elif slow or not low < point < high:
            point = ((low + high) / 2).mid()
        has_settled = abs(point - latest.point) < point * power_of_two(-bits - 2)
        if has_settled and bracket.close_on(point, bits):
            break
        value = bracket.probe(point)
        if not (value < 0 or value > 0):
            bracket.close_on(point, bits, widen=True)
            break
        previous, latest = latest, _Probe(point, value)
    low, high = (end.point for end in bracket.ends())
    return between(low, high)


def _secant(first: _Probe, second: _Probe) -> arb:
    (x0, y0), (x1, y1) = first, second
    return (x1 - y1.mid() * (x1 - x0) / (y1.mid() - y0.mid()).mid()).mid()


class _Bracket:
    """The closest points so far at which the function is certainly negative, and positive."""

    def __init__(self, function: Callable[[arb], arb]) -> None:
        self.function = function
        self.unsigned = 0  # how many values were too wide to have a sign
        self.low: _Probe | None = None
        self.high: _Probe | None = None

    def ends(self) -> tuple[_Probe, _Probe]:
        assert self.low is not None and self.high is not None
        return self.low, self.high

    def probe(self, point: arb) -> arb:
        checkpoint()
        value = self.function(point)
        if not (value < 0 or value > 0):
            self.unsigned += 1
        elif value < 0 and (self.low is None or point > self.low.point):
            self.low = _Probe(point, value)
        elif value > 0 and (self.high is None or point < self.high.point):
            self.high = _Probe(point, value)
        return value

    def surround(self, guess: arb) -> bool:
        """Step away from the guess, by growing factors, until both signs are seen.

        It gives up where the function stays too close to 0 for its precision.
        """
        self.probe(guess)
        distance = 1
        while self.low is None or self.high is None:
            if self.unsigned > _MAX_UNSIGNED:
                return False
            if distance > 8 * MAX_EXPONENT:
                raise OutOfReach("no point on each side of the root was found")
            if self.low is None:
                self.probe((guess * power_of_two(-distance)).mid())
            if self.high is None:
                self.probe((guess * power_of_two(distance)).mid())
            distance += distance // 2 + 1
        return True

    def close_on(self, point: arb, bits: int, *, widen: bool = False) -> bool:
        """Probe either side of a good point; with `widen`, further out until the signs show."""
        for exponent in range(-min(bits + 2, ctx.prec - 2), 0, max(bits // 8, 4)):
            step = point * power_of_two(exponent)
            below, above = self.probe((point - step).mid()), self.probe((point + step).mid())
            if below < 0 < above:
                return True
            if not widen:
                break
        return False
