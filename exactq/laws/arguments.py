"""The arguments that the contracts' quantities take."""

from __future__ import annotations

from typing import Literal, TypeAlias, get_args

from exactq.core.limits import MAX_MOMENT_ORDER
from exactq.core.parameters import Role, integer, real, word

Among: TypeAlias = Literal["admitted", "served", "all"]
"""Whose times count. Among all, a customer who is turned away has a time of 0."""

TIME = real("t", "the time", time_power=1, at_least=0)
START = integer(
    "start", "the number present when the busy period begins", role=Role.INITIAL_STATE, at_least=1
).optional(1)
FROM_STATE = integer("i", "the number present at the start", role=Role.INITIAL_STATE)
TO_STATE = integer("j", "the number present at the end")
STATE = integer("j", "the number present")
ORDER = integer("n", "the order of the moment", limit=MAX_MOMENT_ORDER)
COUNT = integer("n", "the count")
LAPLACE = real("s", "the transform's variable", time_power=-1, at_least=0)
LEVEL = real("p", "the probability", time_power=0, at_least=0, at_most=1)
GENERATING = real("z", "the generating function's variable", time_power=0, at_least=-1, at_most=1)
AMONG = word(
    "among",
    "whose times count: admitted, served, or all, with a time of 0 for those turned away",
    *get_args(Among),
)
