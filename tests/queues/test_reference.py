"""The reference values, and Ferreira's printed tables."""

from collections import Counter
from decimal import Decimal
from importlib.resources import files

import mpmath
import pytest

import exactq
from tests.support import methods, reference_rows, value

ROWS = reference_rows("general")


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['model']} {row['parameters']}")
def test_reference_value(row):
    request = row["model"], row["quantity"], row["parameters"]
    printed = Decimal(row["value"])
    digits = len(printed.as_tuple().digits)
    # Collocation is a second opinion on M/D/inf, and stops short of 40 digits.
    for method in ["auto", *(m for m in methods(*request) if m != "collocation")]:
        result = value(*request, digits=digits, method=method)
        assert Decimal(str(result)) == printed
        assert result.upper - result.lower < mpmath.mpf(10) ** (1 - digits) * result.upper


def verdicts(name):
    report = exactq.check(files("exactq") / "papers" / "data" / f"{name}.csv")
    return Counter(str(cell.verdict) for cell in report.cells)


def test_power_table():
    assert verdicts("ferreira-power") == {"correct": 57, "last_digit": 2, "wrong": 31}


def test_pareto_tables():
    found = verdicts("ferreira-pareto-shape-3") + verdicts("ferreira-pareto-scale-0.4")
    assert found == {"undefined": 22, "wrong": 2}
