"""The contour on a window of a chain: the part that passages and transients have in common."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Hashable

from flint import arb

from exactq.core.arithmetic import power_of_two
from exactq.core.exact import Real, ball
from exactq.core.method import Goal, OutOfReach, Plan
from exactq.laws.exponential_mixture import Describe, Mixture, contour
from exactq.queues.birth_death.chains import Segment
from exactq.queues.birth_death.cutting import Course, Window, whole_window, window
from exactq.queues.birth_death.forward_methods import Observable, direct_methods
from exactq.queues.birth_death.spectrum import effort, gap, rounding_guard, shift_guard, time_bits

_OPERATIONS_PER_NODE = 30
_OPERATIONS_PER_STATE = 6.0
_SLOWEST_MODE_BITS = 10  # for the slowest mode being only a part of the value


def chain_methods(
    course: Course, observable: Observable, t: Real, describe: Describe, name: Hashable
) -> Plan:
    """The contour, uniformization and the matrix. `name` tells a course's observables apart."""
    chain, start = course.chain, course.start
    by_contour = contour(
        t, chain.pace(start), describe, lambda: (chain.key(), start, course.focus, name)
    )
    return [by_contour, *direct_methods(course, observable, t)]


class Windowed(Mixture):
    """The mean of an observable, on a window that is wide enough and shifted by its gap."""

    is_spectral = True

    def __init__(
        self, course: Course, observable: Observable, goal: Goal, time: arb, span: int
    ) -> None:
        self.course, self.observable = course, observable
        self._goal, self._time = goal, time
        latest = time * span
        self.tolerance = level = observable.tolerance(goal, time)
        uncut = whole_window(course) if goal.retry else None
        self._fit(uncut or self._window(latest, level))
        if goal.width is None and self.vanishes():
            # The value fades with the slowest mode, and the errors must fade with it.
            if self._decay > 0 and not self.slack.is_zero():
                self.widen(latest, level * self._fading(latest))
            self.tolerance = level * self._fading(time)
        self.node_operations = _OPERATIONS_PER_NODE + _OPERATIONS_PER_STATE * effort(self.segment)
        self.subtracts_rates = self.segment.endless or not self._decay.is_zero()
        self.guard_bits = rounding_guard(self.segment, latest, goal.bits, goal.retry)
        self.guard_bits += shift_guard(self.segment, self._decay)

    @abstractmethod
    def variation_of_modes(self) -> arb: ...

    @abstractmethod
    def vanishes(self) -> bool:
        """Whether the limit on this segment is 0."""

    def widen(self, latest: arb, tolerance: arb) -> None:
        """Take a window whose slack is below a far smaller tolerance."""
        self._fit(self._window(latest, tolerance))

    def decay(self) -> arb:
        return self._decay

    def _window(self, latest: arb, tolerance: arb) -> Window:
        return window(self.course, latest, tolerance / ball(self.observable.scale), finite=False)

    def _fit(self, found: Window) -> None:
        self.segment: Segment = found.segment
        if self.course.start > self.segment.first and not (
            self.segment.births[0] or self.segment.deaths[0]
        ):
            if self.segment.endless:
                raise OutOfReach("the weight is not the same at both ends")
            self.segment = self.segment.without_its_sink()
        if not self.segment.is_irreducible():
            raise OutOfReach("a zero rate leaves the chain without a symmetric form")
        self.slack = found.slack * ball(self.observable.scale)
        self.variation = self.variation_of_modes()
        in_full = self._goal.retry or (self._goal.width is None and self.vanishes())
        enough = ((self.variation / self.tolerance).log() + 2).max(arb(1)).upper()
        self._decay = gap(self.segment, self._time, None if in_full else enough)

    def _fading(self, time: arb) -> arb:
        """A guess at the share of the value that is left at the time."""
        # The edge of a continuous spectrum adds a power of the time: −3/2, or −1/2 at ρ = 1.
        halves, spare = (3, _SLOWEST_MODE_BITS) if self._decay > 0 else (1, 0)
        if self.segment.endless:
            spare += halves * time_bits(self.segment, time) // 2
        return (-self._decay * time).exp().lower() * power_of_two(-spare)
