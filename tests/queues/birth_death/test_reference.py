"""The reference values, which were computed apart from exactq by two routes."""

import pytest

from tests.support import assert_matches_reference, methods, reference_rows, value

ROWS = reference_rows("mm1", "birth_death")


def name(row):
    return f"{row['model']} {row['quantity']} {row['parameters']}"


@pytest.mark.parametrize("row", ROWS, ids=name)
def test_every_row_is_enclosed_and_correctly_rounded(row):
    enclosure = value(row["model"], row["quantity"], row["parameters"], digits=30)
    assert_matches_reference(enclosure, row["value"], 30)


def is_short(row):
    return "t=" in row["parameters"] and float(row["parameters"].split(" t=")[1].split()[0]) <= 100


@pytest.mark.parametrize("row", list(filter(is_short, ROWS)), ids=name)
def test_every_method_reaches_the_row(row):
    question = row["model"], row["quantity"], row["parameters"]
    assert len(methods(*question)) >= 3
    for method in methods(*question):
        enclosure = value(*question, digits=30, method=method)
        assert enclosure.method == method
        assert_matches_reference(enclosure, row["value"], 30)
