"""A slice of the soundness campaign."""

import pytest

from tests.campaign import run_case


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_rough_and_sharp_enclosures_overlap(first):
    results = [run_case(seed) for seed in range(first, first + 50)]
    assert [fault for _, faults in results for fault in faults] == []
    assert sum(balls > 1 for balls, _ in results) > 35
