"""The bound on the rest of a series whose terms fall at least geometrically."""

from __future__ import annotations

from typing import Any, overload

from flint import arb, fmpq

from exactq.core.arithmetic import Scalar, between


@overload
def geometric_tail(first: arb, ratio: Scalar) -> arb: ...
@overload
def geometric_tail(first: Any, ratio: Any) -> Any: ...
def geometric_tail(first: Any, ratio: Any) -> Any:
    """If |aₖ| ≤ first·ratioᵏ for every k ≥ 0, then Σ|aₖ| ≤ first/(1 − ratio).

    It takes Arb's balls or mpmath's intervals. Unless ratio < 1 is proved there is no bound, and
    the result is NaN for a ball and +∞ for an interval. Neither is below any tolerance.
    """
    if isinstance(first, arb):
        return first / (1 - ratio) if ratio < 1 else arb.nan()
    one = first.ctx.one  # mpmath's comparison with a plain number swallows Ctrl-C
    return first / (one - ratio) if ratio.b < one else first.ctx.inf


def rest_after(term: arb, ratio: Scalar) -> arb:
    """A ball around the sum of the positive terms after this one, if no ratio is above `ratio`."""
    return between(fmpq(0), geometric_tail(term * ratio, ratio))


def aliasing_error(norm: arb, exponent: arb) -> arb:
    """norm/(exp(exponent) − 1): what one edge of its strip adds to a trapezoid rule."""
    fall = (-exponent).exp()
    return geometric_tail(norm * fall, fall)
