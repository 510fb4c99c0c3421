"""Reference values that were stored in format 1 open whole. These files must never be rewritten."""

import mpmath
import pytest

import exactq
from tests.support import DATA, assert_encloses


@pytest.mark.parametrize("name", ["format-1.csv", "format-1.json"])
def test_stored_reference_values_read_back(name):
    report = exactq.check(DATA / name, strict=True)
    assert report.summary == {"correct": 6}
    assert [cell.printed for cell in report.cells[4:]] == ["inf", "undefined"]
    with mpmath.workdps(60):
        critical_tail = mpmath.exp(-2000) * (mpmath.besseli(0, 2000) + mpmath.besseli(1, 2000))
        assert_encloses(report.cells[3].value, critical_tail, 30)
