"""The papers' tables, and the same tables as people would have them."""

import io
from decimal import Decimal
from fractions import Fraction

import pytest

from exactq.papers.data import TABLES
from exactq.tables.checking import Checker, check
from exactq.tables.layout.glossary import Reading
from exactq.tables.verdicts import Tolerance
from tests.tables.resaving import WAYS, Clean, saved

LE_NY = Clean.of(TABLES["le-ny-truncation"].read_text())


@pytest.mark.parametrize(
    ("name", "summary"),
    [
        ("le-ny-truncation", {"correct": 4, "wrong": 2}),
        ("ferreira-power", {"correct": 57, "last_digit": 2, "wrong": 31}),
        ("ferreira-pareto-shape-3", {"undefined": 12}),
        ("ferreira-pareto-scale-0.4", {"wrong": 2, "undefined": 10}),
    ],
)
def test_the_papers_tables(name, summary):
    report = check(TABLES[name])
    assert report.summary == summary
    assert report.notes == ()
    assert all("moment is infinite" in c.reason for c in report.cells if c.verdict == "undefined")


def expected_cells(table):
    settings = dict(line.split(" = ") for line in table.comments if " = " in line)
    for key, *values in table.rows:
        for heading, text in zip(table.header[1:], values, strict=True):
            quantity, *assigned = heading.split()
            given = {**settings, table.header[0]: key, **dict(a.split("=") for a in assigned)}
            _, digits, place = Decimal(text).as_tuple()
            yield int("".join(map(str, digits))), place, quantity, comparable(given)


def comparable(given):
    def value(text):
        try:
            return Fraction(text)
        except ValueError:
            return text.lower().replace(" ", "")

    return {name: value(text) for name, text in given.items()}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", TABLES)
def test_every_digit_and_parameter_is_read_as_in_the_clean_table(name, way):
    table = Clean.of(TABLES[name].read_text())
    tasks = Checker(io.BytesIO(saved(way, table)), Reading({}), Tolerance(), None).tasks()
    read = [
        (p.units, p.place, r.quantity, comparable({**r.parameters, "model": r.model}))
        for p, r, _ in tasks
    ]
    assert read == list(expected_cells(table))


@pytest.mark.parametrize("way", WAYS)
def test_the_verdicts_are_the_same_and_the_corrected_copy_is_correct(way, tmp_path):
    source = tmp_path / "table"
    source.write_bytes(content := saved(way, LE_NY))
    report = check(source)
    assert [cell.verdict for cell in report.cells] == ["correct", "wrong"] * 2 + ["correct"] * 2
    assert [int(cell.value) for cell in report.findings] == [9978, 185982]
    report.write_fixed(tmp_path / "fixed")
    assert check(tmp_path / "fixed").summary == {"correct": 6}
    assert source.read_bytes() == content
