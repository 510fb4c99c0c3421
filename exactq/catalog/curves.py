"""The points of a curve, which share their work, and their queue where they can."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from exactq.catalog.definitions import Model
from exactq.catalog.named_parameters import LAMBDA, MU, OFFERED_LOAD, RHO
from exactq.catalog.names import OF_QUEUES, names_used
from exactq.catalog.question import Question, ask
from exactq.core.method import SharedWork
from exactq.core.reading import is_plain_number

MIN_CURVE_POINTS = 32  # fewer points do not repay the work that a curve shares
MOST_OPEN_CURVES = 64  # whose points may be interleaved


class OpenCurve:
    """What is kept among requests that differ only in `varying`. No result depends on it."""

    def __init__(self, varying: Collection[str]) -> None:
        self.shared = SharedWork(varying)
        self._earlier: Question | None = None  # whose queue the other points may use

    def ask(
        self, model: str, quantity: str, given: Mapping[str, object], *, strict: bool = True
    ) -> Question:
        """What `ask` gives. Where only plain arguments have changed, only those are read."""
        varying = self.shared.varying
        is_plain = all(is_plain_number(given[name]) for name in varying)
        if is_plain and self._earlier is not None:
            return self._earlier.at({name: given[name] for name in varying})
        question = ask(model, quantity, given, strict=strict)
        if is_plain and _stands_apart(question, given, varying):
            self._earlier = question
        return question


def _stands_apart(question: Question, given: Mapping[str, object], varying: frozenset[str]) -> bool:
    """Whether the names that vary are arguments of one quantity of a queue, and nothing else."""
    term = question.quantity.single
    # With mu left out, t = 0 may be asked, but the next t may not.
    if term is None or term.written or question.queue is None or question.lacks_unit:
        return False
    arguments = {each.name for each in term.quantity.arguments}
    if not varying <= arguments.union(question.unused) - OF_QUEUES:
        return False
    try:
        return varying.isdisjoint(names_used(given.values()))
    except ValueError:  # a law's argument is too long for Python to print
        return False


def queue_names(model: Model, given: Mapping[str, str]) -> set[str]:
    """The names that settle the queue: its parameters, and those that their formulas mention."""
    names = [RHO.name, *(parameter.name for parameter in model.parameters)]
    lacks_a_rate = any(rate.name in names and rate.name not in given for rate in (LAMBDA, MU))
    if lacks_a_rate and RHO.name not in given:
        names.append(OFFERED_LOAD.name)
    for name in names:  # which grows
        names += names_used([given.get(name, "")]) - {"n", *names}  # n is the state in a rate
    return set(names)
