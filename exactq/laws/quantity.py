"""A quantity: a method of a contract, with the name, the arguments and the unit that users see."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Concatenate, Generic, TypeVar

from exactq.core.accuracy import Bounds
from exactq.core.method import Plan
from exactq.core.parameters import Parameter

if TYPE_CHECKING:  # so that a bare `Quantity` is asked of anything
    import typing_extensions

    Owner = typing_extensions.TypeVar("Owner", contravariant=True, default=Any)
else:
    Owner = TypeVar("Owner", contravariant=True)

Whole = TypeVar("Whole")
Part = TypeVar("Part")

PROBABILITY: Bounds = (0, 1)
NON_NEGATIVE: Bounds = (0, None)
ANY_REAL: Bounds = (None, None)


@dataclass(frozen=True, eq=False)
class Quantity(Generic[Owner]):
    """Something that can be asked of an `Owner`, which is a queue or one of its laws.

    `plan` takes the owner and then the arguments' values, in order. A quantity that does not
    use the model's parameters, such as an offered load, is `standalone` and takes no owner.

    `time_power` is the power of time in its unit: 0 for a probability or a count, 1 for a time,
    −1 for a rate, and None for a time's moment, where it is the order n.

    `without` names the model's parameters that the quantity finds or varies itself. They are not
    read, and `plan` takes, in place of the queue, a function that builds it from their values.
    """

    name: str
    summary: str
    arguments: tuple[Parameter, ...]
    plan: Callable[..., Plan]
    bounds: Bounds = NON_NEGATIVE
    standalone: bool = False
    time_power: int | None = 0
    without: tuple[str, ...] = ()


def quantity(
    method: Callable[Concatenate[Whole, ...], Plan],
    summary: str,
    *arguments: Parameter,
    bounds: Bounds = NON_NEGATIVE,
    time_power: int | None = 0,
    prefix: str = "",
) -> Quantity[Whole]:
    """The quantity that a method gives, under the method's name."""
    name = method.__name__

    def plan(owner: Whole, *values: object) -> Plan:
        own: Callable[..., Plan] = getattr(owner, name)  # the owner's version of the method
        return own(*values)

    return Quantity(prefix + name, summary, arguments, plan, bounds, time_power=time_power)


def probability(
    method: Callable[Concatenate[Whole, ...], Plan], summary: str, *arguments: Parameter
) -> Quantity[Whole]:
    return quantity(method, summary, *arguments, bounds=PROBABILITY)


def through(
    select: Callable[Concatenate[Whole, ...], Part],
    prefix: str,
    quantities: Sequence[Quantity[Part]],
    *given: Parameter,
) -> tuple[Quantity[Whole], ...]:
    """The quantities of what the method `select` returns. Its arguments come after their own."""
    name = select.__name__

    def of_whole(part: Quantity[Part]) -> Quantity[Any]:
        own = len(part.arguments)

        def plan(owner: Whole, *values: object) -> Plan:
            return part.plan(getattr(owner, name)(*values[own:]), *values[:own])

        return replace(part, name=prefix + part.name, arguments=part.arguments + given, plan=plan)

    return tuple(map(of_whole, quantities))
