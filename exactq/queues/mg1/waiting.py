"""The tails of the wait and of the sojourn in M/G/1, for the laws of service that have them."""

from __future__ import annotations

from flint import arb, arb_mat, ctx, fmpq

from exactq.core import exact
from exactq.core.arithmetic import magnitude, rough, working_precision
from exactq.core.errors import InputError
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import checkpoint
from exactq.core.method import (
    Goal,
    Method,
    Near,
    Plan,
    Value,
    as_ball,
    complement,
    degenerate,
    operations,
    transformed,
)
from exactq.laws.service.abilities import Service
from exactq.laws.service.bounded import Deterministic
from exactq.laws.service.gamma import Gamma, Hyperexponential
from exactq.numerics.lambert_sums import residues


def tail(rate: Real, law: Service, t: Real, *, with_service: bool) -> Plan:
    """P(the wait, or the wait and the service, last past t), for a load between 0 and 1."""
    load = law.load(rate)
    if t == 0 and not with_service:
        return degenerate(load)
    if isinstance(law, Deterministic):
        time = t / law.time - int(with_service)
        if time <= 0:
            return degenerate(load if time == 0 else fmpq(1))
        return transformed(_erlang_formula(load, time), complement)
    if isinstance(law, Hyperexponential) or (isinstance(law, Gamma) and law.whole_shape):
        return _phase_type(rate, law, t, with_service) if t else degenerate(fmpq(1))
    raise InputError(
        f"the distribution of the {'sojourn' if with_service else 'wait'} is not available for "
        f"{law.name} service, only for deterministic, exponential, erlang and hyperexponential"
    )


def _erlang_formula(load: Real, time: Real) -> Plan:
    """M/D/1: (1 − ρ)·Σ (−x)^k/k!·exp(x) over k ≤ time, with x = ρ·(time − k)."""
    whole, lost = int(exact.floor(time)), int(3 * rough(scalar(load * time)))

    def run(goal: Goal) -> arb:
        with working_precision(ctx.prec + lost):
            total = arb(0)
            for k in range(whole + 1):
                checkpoint()
                x = ball(load * (time - k))
                total += (-1) ** k * x**k * x.exp() / arb.fac_ui(k)
            return total * ball(1 - load)

    def from_residues(total: Value) -> Value:
        with working_precision(ctx.prec + max(magnitude(scalar(time)), 0)):
            scale = ball(1 - load) * ball(load * time).exp()
        return Near(fmpq(1), scale * as_ball(total), -1)

    steps = Method("steps", run, lambda goal: operations(60 * whole, goal.bits + lost))
    return [steps, *transformed(residues(load, time, fmpq(0)), from_residues)]


def _phase_type(rate: Real, law: Gamma | Hyperexponential, t: Real, with_service: bool) -> Plan:
    """The wait is a geometric number of residual services, and so of phase type itself.

    So is the sojourn: a whole service, and then the same residual ones.
    """
    chained = isinstance(law, Gamma)
    size = (law.whole_shape or 0) if isinstance(law, Gamma) else len(law.phases)

    def run(goal: Goal) -> Value:
        phases = [(fmpq(1), law.rate)] * size if isinstance(law, Gamma) else law.phases
        # The chance that a further residual service comes, and begins in each phase.
        again = [ball(rate * p / pace) for p, pace in phases]
        whole = [ball(p) * int(i == 0 or not chained) for i, (p, _) in enumerate(phases)]
        moves = arb_mat(size, size)
        for i, (_, pace) in enumerate(phases):
            onward, speed = chained and i < size - 1, ball(pace * t)
            for j in range(size):
                moves[i, j] = speed * ((int(j == i + 1) if onward else again[j]) - int(i == j))
        first = arb_mat([whole if with_service else again])
        return sum((first * moves.exp()).entries(), arb(0))

    def cost(goal: Goal) -> float:
        squarings = 20 + max(magnitude(ball(t / law.mean)), 0)
        return operations(size**3 * squarings / 4, goal.bits)

    return [Method("matrix", run, cost)]
