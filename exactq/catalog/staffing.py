"""`stationary.least_servers`, which searches among queues and so belongs to no contract."""

from __future__ import annotations

from collections.abc import Callable
from typing import get_args

from exactq.catalog.named_parameters import TARGETS
from exactq.core.errors import InputError
from exactq.core.exact import Real
from exactq.core.method import Plan
from exactq.laws.arguments import TIME
from exactq.laws.quantity import Quantity
from exactq.queues.birth_death import staffing
from exactq.queues.birth_death.queue import BirthDeathQueue


def least_servers(*, has_room: bool) -> Quantity:
    """`stationary.least_servers`, for a model with room to wait or for one without."""

    def plan(build: Callable[[int], BirthDeathQueue], *values: Real | None) -> Plan:
        target = _target(values[:-1], values[-1])
        return staffing.least_servers(lambda c: build(c).chain, target, has_room=has_room)

    return Quantity(
        "stationary.least_servers",
        "the least c that meets one target; it takes no c",
        tuple(each.optional() for each in (*TARGETS, TIME)),
        plan,
        without=("c",),
    )


def _target(levels: tuple[Real | None, ...], t: Real | None) -> staffing.Target:
    pairs = zip(get_args(staffing.Measure), levels, strict=True)
    given = {measure: level for measure, level in pairs if level is not None}
    if len(given) != 1:
        raise InputError(
            "stationary.least_servers needs one target: blocking, delay, abandonment, wait_mean, "
            f"or service_level with t{'; not ' + ' and '.join(given) if given else ''}"
        )
    ((measure, level),) = given.items()
    if (measure == "service_level") != (t is not None):
        raise InputError(
            "the target service_level needs t, the time within which service should begin"
            if t is None
            else f"t goes with the target service_level, not with {measure}"
        )
    return staffing.Target(measure, level) if t is None else staffing.Target(measure, level, t)
