"""The inverse of Erlang B: the load at which c servers block a given share of arrivals."""

from __future__ import annotations

from functools import lru_cache
from itertools import accumulate
from operator import mul

from flint import arb, arb_poly, ctx, fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real, ball
from exactq.core.limits import MAX_EXACT_BITS, watched
from exactq.core.method import INFINITE, Goal, Method, Plan, degenerate
from exactq.numerics.discrete import log_concave_sum
from exactq.numerics.roots import increasing_root

_MAX_DEGREE = 2000  # past this, a sum of only the terms that matter is faster


def offered_load(servers: int, blocking: Real) -> Plan:
    if not blocking or blocking == 1:
        return degenerate(INFINITE if blocking else fmpq(0))
    odds = (1 - blocking) / blocking

    def run(goal: Goal) -> Scalar:
        level = ball(odds)
        guess = (servers / ball(1 - blocking) - 1).min(_light_load(servers, level) + servers)
        root = increasing_root(
            lambda load: (level / _admission_odds(servers, load)).log(),
            guess.max(_light_load(servers, level)),
            goal.bits,
        )
        return _as_rational(servers, odds, root) or root

    return [Method("root", run)]


def _admission_odds(servers: int, load: arb) -> arb:
    """(1 − B)/B = Σ c(c − 1)…(c − k + 1)/load^k over k from 1 to c. It falls as the load rises."""
    if servers <= _MAX_DEGREE:
        return arb(_falling_factorials(servers, ctx.prec)(1 / load))
    return log_concave_sum(
        lambda k: arb(servers - k + 1).rising(k) / load**k,
        lambda k: (servers - k) / load,
        1,
        servers,
    )


@lru_cache(maxsize=8)
def _falling_factorials(servers: int, precision: int) -> arb_poly:
    """The polynomial of `_admission_odds`. A table asks for it many times in a row."""
    return arb_poly([arb(0), *accumulate(map(arb, range(servers, 0, -1)), mul)])


def _light_load(servers: int, odds: arb) -> arb:
    """The root, were the last term alone."""
    return ((arb(servers + 1).lgamma() - odds.log()) / servers).exp()


def _as_rational(servers: int, odds: Real, root: arb) -> fmpq | None:
    """The root, if it is rational: its denominator then divides the numerator of the odds."""
    if not isinstance(odds, fmpq):
        return None
    numerator = (root * odds.p).unique_fmpz()
    if numerator is None:
        return None
    load = fmpq(numerator, odds.p)
    if load <= 0 or servers * load.height_bits() > MAX_EXACT_BITS:
        return None
    total = fmpq(0)
    for k in watched(range(1, servers + 1)):
        total = (total + 1) * k / load
    return load if total == odds else None
