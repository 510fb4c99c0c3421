"""Steps that act on sums, integrals and derivatives.

Each replaces a part of the goal by something equal to it. The old part is defined wherever the
new one is and the side goals hold, so nothing is assumed to converge.
"""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache

from exactq.core import formula as syntax
from exactq.core.errors import quoted
from exactq.symbolic.checker import growth
from exactq.symbolic.checker.calculus import derivative, require_analytic, require_continuous
from exactq.symbolic.checker.context import Context
from exactq.symbolic.checker.domain import require_whole_limits
from exactq.symbolic.checker.goals import Goal, Outcome, Step, target_at
from exactq.symbolic.checker.known import KNOWN
from exactq.symbolic.checker.reading import read_conditions, read_term
from exactq.symbolic.checker.terms import (
    INFINITY,
    ZERO,
    Condition,
    Term,
    Unproved,
    add,
    binder,
    linear_coefficient,
    multiply,
    operands,
    replace,
    substitute,
)

RANGED = ("Sum", "Integral")


def _require_limits(target: Term, context: Context, *, ordered: bool = True) -> None:
    """A sum's limits are whole. If `ordered`, a range is not shorter than empty."""
    _, low, high = target.args
    if target.op == "Sum":
        require_whole_limits(target, context)
    context.require_defined(low)
    context.require_defined(high)
    if high != INFINITY and (ordered or target.op == "Integral"):
        context.require(high - low + int(target.op == "Sum"), ">=")


def _over(target: Term, low: Term, high: Term) -> Term:
    return binder(target.op, target.args[0], target.name, low, high)


def _same(first: Term, second: Term, context: Context) -> bool:
    return first == second or (INFINITY not in (first, second) and context.is_zero(first - second))


def change_range(step: Step, goal: Goal) -> Outcome:
    """Moves the limits, and adds or subtracts what lies between the old and the new."""
    context, target = goal.context, step.target(goal, *RANGED)
    moved = _over(target, step.term("low"), step.term("high"))
    if (moved.args[2] == INFINITY) != (target.args[2] == INFINITY):
        raise Unproved("an infinite limit cannot move")
    _require_limits(target, context)
    _require_limits(moved, context)
    gap, pieces = int(target.op == "Sum"), [moved]
    ends = [(target.args[1], moved.args[1]), (moved.args[2] + gap, target.args[2] + gap)]
    for start, stop in ends[: 1 if target.args[2] == INFINITY else 2]:
        if not context.is_zero(stop - start):
            sign = context.weak_sign(stop - start)
            start, stop = (start, stop)[::sign]
            pieces.append(sign * _over(target, start, stop - gap))
    return goal.replacing(target, add(*pieces)), []


def shift(step: Step, goal: Goal) -> Outcome:
    """The old variable is `by` + k, or `by` − k if `reflected`."""
    context, target, by = goal.context, step.target(goal, *RANGED), step.term("by")
    _, low, high = target.args
    context.require_defined(by)
    _require_limits(target, context, ordered=False)
    k, reflected = context.inside(target)[1], step.get("reflected", bool)
    if (target.op == "Sum" and not context.is_integer(by)) or (reflected and high == INFINITY):
        raise Unproved("a sum is shifted by an integer, and only a finite range is reflected")
    if reflected:
        shifted = binder(target.op, target.body_at(by - k), k.name, by - high, by - low)
    else:
        end = high if high == INFINITY else high - by
        shifted = binder(target.op, target.body_at(by + k), k.name, low - by, end)
    return goal.replacing(target, shifted), []


def collect(step: Step, goal: Goal) -> Outcome:
    """Sums over one range become one sum, with their coefficients inside."""
    context = goal.context
    sums = [target_at(goal, position, "Sum") for position in step.get("targets", list)]
    if not sums or len(set(sums)) != len(sums):
        raise Unproved("each sum is collected once")
    _, low, high = sums[0].args
    k, bodies = context.inside(sums[0])[1], []
    for target in sums:
        require_whole_limits(target, context)
        if not (_same(target.args[1], low, context) and _same(target.args[2], high, context)):
            raise Unproved("sums over different ranges cannot be collected")
        if high == INFINITY:
            context.require_defined(target)
        bodies.append(linear_coefficient(goal.term, target, sums) * target.body_at(k))
    rest = replace(goal.term, dict.fromkeys(sums, ZERO))
    return goal.becomes(binder("Sum", add(*bodies), k.name, low, high) + rest), []


def telescope(step: Step, goal: Goal) -> Outcome:
    """The body is G(k + 1) − G(k), or G′(t), plus remainders, which keep the same range."""
    context, target = goal.context, step.target(goal, *RANGED)
    primitive, remainders = step.term("primitive"), step.terms("remainders")
    _require_limits(target, context, ordered=primitive != ZERO)
    _, low, high = target.args
    inner, k = context.inside(target)
    if target.op == "Sum":
        change = primitive.at(k.name, k + 1) - primitive
    else:
        require_analytic(primitive, {k.name: k}, inner)
        closed = context.inside(target, True)[0]
        closed.require_defined(primitive)
        require_continuous(primitive, k.free, closed)
        change = derivative(primitive, k.name)
    if high == INFINITY:
        far, x = context.eventually(k.name, integer=target.op == "Sum")
        end = growth.limit(primitive, x, far)
    else:
        end = primitive.at(k.name, high + int(target.op == "Sum"))
    rest = (binder(target.op, remainder, k.name, low, high) for remainder in remainders)
    value = add(end, -primitive.at(k.name, low), *rest)
    side = goal.equation(target.body_at(k) - change - add(*remainders), inner)
    return goal.replacing(target, value), [side]


def instance(name: str, parameters: Mapping[str, Term]) -> tuple[Term, Term, list[Condition]]:
    """A known series or integral, its value and its conditions, at these parameters."""
    if name not in KNOWN:
        raise Unproved(f"{quoted(name)} is not a known series or integral")
    left, right, conditions = _read_known(name)
    if left.free != parameters.keys():
        raise Unproved(f"the parameters of {name!r} are {sorted(left.free)}")
    conditions = [condition.substituted(parameters) for condition in conditions]
    return substitute(left, parameters), substitute(right, parameters), conditions


@cache
def _read_known(name: str) -> tuple[Term, Term, list[Condition]]:
    left, right = map(read_term, syntax.parse_relation(KNOWN[name].statement).sides)
    relations = map(syntax.parse_relation, KNOWN[name].conditions)
    return left, right, [each for relation in relations for each in read_conditions(relation)]


def known(step: Step, goal: Goal) -> Outcome:
    """The body at k is `scale` times that of a known series or integral at k + `offset`."""
    context, target = goal.context, step.target(goal, *RANGED)
    fields = Step(step.get("parameters", dict))
    parameters = {name: fields.term(name) for name in fields.fields}
    scale, offset = step.term("scale"), step.term("offset")
    model, value, conditions = instance(step.get("name", str), parameters)
    _require_limits(target, context)
    for term in (scale, offset, *parameters.values()):
        context.require_defined(term)
    for condition in conditions:
        context.require(condition.term, condition.relation)
    start, high = target.args[1] + offset, target.args[2]
    if model.op != target.op or not _same(
        model.args[2], high if high == INFINITY else high + offset, context
    ):
        raise Unproved("the range is not that of the known series or integral")
    context.require(start, ">=" if model.op == "Sum" else "=")
    if model.op == "Sum":
        context.require_defined(model)
        require_whole_limits(head := _over(model, ZERO, start - 1), context)
        value = value if context.is_zero(start) else value - head
    inner, k = context.inside(target)
    side = goal.equation(target.body_at(k) - scale * model.body_at(k + offset), inner)
    return goal.replacing(target, scale * value), [side]


def inner_sum(target: Term, context: Context) -> tuple[Context, Term, Term, Term]:
    """For a body that is a factor times a sum: the context inside, its variable, and those two."""
    inner, x = context.inside(target)
    factors = operands(target.body_at(x), "multiply")
    sums = [factor for factor in factors if factor.op == "Sum" and x.name in factor.free]
    if len(sums) != 1:
        raise Unproved("the body is not a multiple of one sum")
    return inner, x, multiply(*(factor for factor in factors if factor != sums[0])), sums[0]


def integrate_terms(step: Step, goal: Goal) -> Outcome:
    """An integral of a sum is a sum of integrals, if finite or of one sign (Tonelli)."""
    context, target = goal.context, step.target(goal, "Integral")
    _require_limits(target, context)
    inner, t, factor, series = inner_sum(target, context)
    require_whole_limits(series, context)
    inner.require_defined(factor * series)
    innermost, k = inner.inside(series)
    body = factor * series.body_at(k)
    if series.args[2] == INFINITY:
        innermost.weak_sign(body)
    each = binder("Integral", body, t.name, *target.args[1:])
    return goal.replacing(target, binder("Sum", each, k.name, *series.args[1:])), []


def swap(step: Step, goal: Goal) -> Outcome:
    """Exchanges two sums over the same pairs. An infinite one must converge absolutely."""
    context, target = goal.context, step.target(goal, "Sum")
    require_whole_limits(target, context)
    inner, k, factor, series = inner_sum(target, context)
    inner.require_defined(factor)
    require_whole_limits(series, inner)
    old, r = inner.inside(series)
    body = factor * series.body_at(r)
    outer_step, inner_step = Step(step.get("outer", dict)), Step(step.get("inner", dict))
    new_series = binder("Sum", body, k.name, inner_step.term("low"), inner_step.term("high"))
    swapped = binder("Sum", new_series, r.name, outer_step.term("low"), outer_step.term("high"))
    require_whole_limits(swapped, context)
    middle = context.inside(swapped)[0]
    require_whole_limits(new_series, middle)
    new = middle.inside(new_series)[0]
    count = len(context.conditions)
    for first, second in ((old, new), (new, old)):
        for condition in second.conditions[count:]:
            first.require_defined(condition.term)
            first.require(condition.term, ">=")
    if INFINITY in (target.args[2], series.args[2]):
        inner.require_defined(series)
        _require_absolute(body, k, r, old, context)
    return goal.replacing(target, swapped), []


def _require_absolute(body: Term, k: Term, r: Term, pairs: Context, context: Context) -> None:
    """The terms are u(k)·v(r), or u(k − r)·v(r), and both Σ|u| and Σ|v| converge."""
    pairs.require_defined(body)
    normal = pairs.simplified(body)
    for gap in (ZERO, r):
        with suppress(Unproved):
            moved = {k.name: k + gap}
            region = context.with_variable(k.name, integer=True)[0]
            region = region.with_variable(r.name, integer=True)[0]
            rest = pairs.conditions[len(context.conditions) :]
            region = region.assuming(*(condition.substituted(moved) for condition in rest))
            _, factors = region.factors(region.expanded(substitute(normal, moved)))
            if any(k.free | r.free <= factor.free for factor, _ in factors):
                continue
            for x in (k, r):
                region.require(x, ">=")
                part = multiply(*(f**count for f, count in factors if x.name in f.free))
                series = binder("Sum", part, x.name, 0, INFINITY)
                growth.require_convergent(series, context, absolutely=True)
            return
    raise Unproved("a double series is not known to converge absolutely")


def differentiate(step: Step, goal: Goal) -> Outcome:
    """`formula` is the derivative of order j, by induction on j, on an open set about the point."""
    context, target = goal.context, step.target(goal, "Derivative")
    context.require_defined(target)
    _, order, point = target.args
    near, y = context.with_variable(target.name, integer=False)
    for condition in step.conditions("conditions"):
        if condition.relation not in (">", "!="):
            raise Unproved("only strict inequalities describe an open set")
        require_analytic(condition.term, {y.name: point}, context)
        context.require(condition.term.at(y.name, point), condition.relation)
        near = near.assuming(condition)
    orders, j = near.with_variable("j", integer=True)
    orders = orders.assuming(Condition(j, ">="), Condition(order - j, ">"))
    formula = step.term("formula")
    first = target.body_at(y) - formula.at(j.name, 0)
    following = binder("Derivative", formula, y.name, 1, y) - formula.at(j.name, j + 1)
    value = substitute(formula, {j.name: order, y.name: point})
    sides = [goal.equation(first, near), goal.equation(following, orders)]
    return goal.replacing(target, value), sides
