"""The quantities of a queue in equilibrium."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol, get_args

from exactq.catalog.definitions import NON_NEGATIVE, PROBABILITY, Quantity
from exactq.catalog.named_parameters import AMONG, LEVEL, ORDER, STATE, TARGETS, TIME
from exactq.core.errors import InputError
from exactq.core.exact import Real
from exactq.core.method import Plan
from exactq.laws.base import TimeDistribution
from exactq.laws.stationary import Among, StationaryLaw
from exactq.queues.birth_death import staffing
from exactq.queues.birth_death.queue import BirthDeathQueue


class _Queue(Protocol):
    def stationary(self) -> StationaryLaw: ...


def _plain(name: str, summary: str, plan: Callable[[StationaryLaw], Plan]) -> Quantity:
    def of_queue(queue: _Queue) -> Plan:
        return plan(queue.stationary())

    return Quantity(f"stationary.{name}", summary, (), of_queue)


def _share(name: str, summary: str, plan: Callable[[StationaryLaw], Plan]) -> Quantity:
    return replace(_plain(name, summary, plan), bounds=PROBABILITY)


def _at_a_state(name: str, summary: str, plan: Callable[[StationaryLaw, int], Plan]) -> Quantity:
    def of_queue(queue: _Queue, j: int) -> Plan:
        return plan(queue.stationary(), j)

    return Quantity(f"stationary.{name}", summary, (STATE,), of_queue, PROBABILITY)


def _present_moment(queue: _Queue, order: int) -> Plan:
    return queue.stationary().present().moment(order)


def _service_level(queue: _Queue, t: Real) -> Plan:
    return queue.stationary().service_level(t)


def _of_a_time(
    time: str, symbol: str, select: Callable[[StationaryLaw, Among], TimeDistribution]
) -> tuple[Quantity, ...]:
    """The statistics of the wait or of the sojourn."""

    def law(queue: _Queue, among: Among) -> TimeDistribution:
        return select(queue.stationary(), among)

    statistics: list[tuple[str, str, Callable[..., Plan], int | None]] = [
        ("mean", f"{symbol}, the mean {time}", lambda q, among: law(q, among).mean(), 1),
        ("cdf", f"P(the {time} is at most t)", lambda q, t, among: law(q, among).cdf(t), 0),
        ("sf", f"P(the {time} is longer than t)", lambda q, t, among: law(q, among).sf(t), 0),
        (
            "quantile",
            f"the least t with {time}_cdf ≥ p",
            lambda q, p, among: law(q, among).quantile(p),
            1,
        ),
        (
            "moment",
            f"the {time}'s raw moment of order n",
            lambda q, n, among: law(q, among).moment(n),
            None,
        ),
        ("variance", f"the {time}'s variance", lambda q, among: law(q, among).variance(), 2),
    ]
    arguments = {"cdf": (TIME,), "sf": (TIME,), "quantile": (LEVEL,), "moment": (ORDER,)}
    return tuple(
        Quantity(
            f"stationary.{time}_{name}",
            summary,
            (*arguments.get(name, ()), AMONG),
            plan,
            PROBABILITY if time_power == 0 else NON_NEGATIVE,
            time_power=time_power,
        )
        for name, summary, plan, time_power in statistics
    )


_UTILIZATION = _share("utilization", "busy_servers/c", lambda law: law.utilization())

STATIONARY = (
    _at_a_state("pmf", "P(j are present)", lambda law, j: law.present().pmf(j)),
    _at_a_state("cdf", "P(at most j are present)", lambda law, j: law.present().cdf(j)),
    _at_a_state("sf", "P(more than j are present)", lambda law, j: law.present().sf(j)),
    _plain("mean", "L, the mean number present", lambda law: law.present().mean()),
    _plain("variance", "the variance of the number present", lambda law: law.present().variance()),
    Quantity("stationary.moment", "its raw moment of order n", (ORDER,), _present_moment),
    _plain("queue_mean", "Lq, the mean number waiting", lambda law: law.waiting().mean()),
    _plain(
        "queue_variance", "the variance of the number waiting", lambda law: law.waiting().variance()
    ),
    _plain("busy_servers", "the mean number in service", lambda law: law.busy_servers()),
    _UTILIZATION,
    replace(
        _plain("throughput", "services completed per unit of time", lambda law: law.throughput()),
        time_power=-1,
    ),
    _at_a_state(
        "arrival_pmf", "P(an admitted arrival finds j present)", lambda law, j: law.arrival_pmf(j)
    ),
    *_of_a_time("wait", "Wq", lambda law, among: law.wait(among)),
    *_of_a_time("sojourn", "W", lambda law, among: law.sojourn(among)),
    _share("blocking", "Erlang B: P(an arrival is lost)", lambda law: law.blocking()),
    _share("delay", "Erlang C: P(an arrival waits)", lambda law: law.delay()),
    _share("abandonment", "Erlang A: P(an arrival abandons)", lambda law: law.abandonment()),
    Quantity(
        "stationary.service_level",
        "the share of all arrivals whose service begins within t",
        (TIME,),
        _service_level,
        PROBABILITY,
    ),
)
WITH_INFINITE_SERVERS = tuple(each for each in STATIONARY if each is not _UTILIZATION)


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
