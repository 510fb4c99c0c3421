"""The geometric tail holds its series, and gives no bound unless the ratio is proved below 1."""

import pytest
from flint import arb, fmpq

from exactq.core.arithmetic import between, working_precision
from exactq.numerics.geometric_tail import geometric_tail
from exactq.numerics.intervals import as_arb, interval, up_to

UNPROVED = [arb(1), arb(2), arb(1, 0.25), arb(0.75, 0.5), arb(0.5, 0.5)]


@pytest.mark.parametrize(
    ("ratio", "total"), [(fmpq(0), 3), (fmpq(2, 3), 9), (fmpq(999, 1000), 3000)]
)
def test_a_geometric_series_attains_the_bound(ratio, total):
    with working_precision(64):
        bounds = [
            geometric_tail(arb(3), ratio),
            geometric_tail(arb(3), arb(ratio)),
            as_arb(geometric_tail(interval(3), interval(ratio))),
        ]
    assert all(bound.contains(total) and bound.rad() < 1e-9 for bound in bounds)


def test_the_bound_holds_for_the_greatest_ratio_in_a_ball():
    ratio = between(fmpq(1, 2), fmpq(3, 4))
    assert geometric_tail(arb(1), ratio).contains(4)
    assert as_arb(geometric_tail(interval(1), interval(ratio))).contains(4)


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("ratio", [*UNPROVED, fmpq(1), fmpq(3, 2), arb.nan(), arb.pos_inf()])
def test_a_ball_has_no_bound_unless_the_ratio_is_proved_below_1(first, ratio):
    rest = geometric_tail(arb(first), ratio)
    assert not rest < 10**9
    assert not between(fmpq(0), rest).is_finite()


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("ratio", UNPROVED)
def test_an_interval_has_no_bound_unless_the_ratio_is_proved_below_1(first, ratio):
    rest = geometric_tail(interval(first), interval(ratio))
    assert rest.b > interval(10**9)
    assert not as_arb(up_to(rest)).is_finite()
