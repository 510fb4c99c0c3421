"""The least number of servers that meets a target. `docs/stationary.md` proves what it rests on."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

from exactq.core import exact
from exactq.core.errors import UndefinedError
from exactq.core.exact import Real
from exactq.core.limits import watched
from exactq.core.method import Goal, Method, Plan
from exactq.core.parameters import shown
from exactq.laws.plan_values import compare
from exactq.laws.stationary import StationaryLaw
from exactq.numerics.roots import least_that
from exactq.queues.birth_death.chains import ONE, ZERO, Chain, Sources
from exactq.queues.birth_death.stationary import ChainStationary

Measure: TypeAlias = Literal["blocking", "delay", "abandonment", "wait_mean", "service_level"]


class Target(NamedTuple):
    """A level that the service level must reach, or that any other measure must not pass."""

    measure: Measure
    level: Real
    t: Real = ZERO

    def is_met(self, law: StationaryLaw) -> bool:
        if self.measure == "service_level":
            return compare(law.service_level(self.t), self.level) >= 0
        measures = {
            "blocking": law.blocking,
            "delay": law.delay,
            "abandonment": law.abandonment,
            "wait_mean": law.admitted_wait().mean,
        }
        return compare(measures[self.measure](), self.level) <= 0

    def is_perfect(self) -> bool:
        return self.level == (1 if self.measure == "service_level" else 0)


def least_servers(chain_with: Callable[[int], Chain], target: Target, *, has_room: bool) -> Plan:
    """Without `has_room` the capacity is c itself, and otherwise it does not depend on c."""
    single = chain_with(1)
    most = single.capacity if has_room else None
    if most is None and isinstance(single, Sources):  # more servers than sources stay idle
        most = single.sources
    station, rate = single.station(), single.arrival_rate
    load = ZERO if rate is None else rate / station.service_rate
    fewest = int(exact.floor(load * _least_served_share(single, target))) + 1

    def meets(servers: int) -> bool:
        return target.is_met(ChainStationary(chain_with(servers)))

    def search() -> int | None:
        if most is not None and fewest > most:
            return None
        if most is None and target.is_perfect():
            # With arrivals that never stop, a measure that is short of perfect is so for every c.
            return fewest if meets(fewest) else None
        impatient = station.abandonment_rate > station.service_rate
        if most is not None and impatient and target.measure in ("blocking", "service_level"):
            # A further server may then fill the room, so nothing is known to be monotone.
            return next(filter(meets, watched(range(fewest, most + 1), 1)), None)
        return least_that(meets, fewest, most, guess=int(exact.floor(load)))

    def run(goal: Goal) -> int:
        found = search()
        if found is None:
            limit = "" if most is None else f" up to {most}"
            raise UndefinedError(
                f"no number of servers{limit} brings {target.measure} to {shown(target.level)}"
            )
        return found

    return [Method("root", run)]


def _least_served_share(chain: Chain, target: Target) -> Real:
    """A share of all arrivals that must be served. The share that is served is below cμ/λ."""
    theta, is_endless = chain.station().abandonment_rate, chain.capacity is None
    if is_endless and not theta:
        return ONE
    if target.measure == "service_level":
        return target.level
    if target.measure == "blocking" and not theta:
        return 1 - target.level
    if target.measure == "abandonment" and is_endless:
        return 1 - target.level
    if target.measure == "wait_mean" and is_endless:  # P(abandoning) = θ·Wq
        return max(1 - theta * target.level, ZERO)
    return ZERO
