"""What headers, settings and rows mean, and what is refused because it could be misread."""

from collections import namedtuple
from decimal import Decimal
from fractions import Fraction

import numpy
import pandas
import pytest

from exactq import InputError
from exactq.tables.checking import check
from tests.tables.checks import GRID, LAYOUTS, MEAN, MODEL, ROWS, verdicts


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    report = check(LAYOUTS[layout])
    assert [cell.value.exact for cell in report.cells] == [1, Fraction(1, 3), 3, Fraction(3, 5)]
    assert report.summary == {"correct": 4}
    assert report.notes == ()


def test_cells_have_their_places_in_reading_order():
    cells = check(GRID + "\nlambda\\mu,2,4\n1,-,0.333\n# a remark\n1.5,3.000,0.600\n").cells
    assert [(cell.line, cell.column) for cell in cells] == [(5, 3), (7, 2), (7, 3)]


def test_labels_that_are_centred_over_equal_groups():
    header = ",,mu=2,,,mu=4,\nλ" + ",stationary.mean,stationary.wait_mean,busy_period.mean" * 2
    assert verdicts(MODEL + header + "\n1,1,1/2,1,1/3,1/12,1/3\n") == ["correct"] * 6


def test_what_the_user_gives_wins():
    table = "# model = M/M/inf\n# mu = 7\nlambda,value\n1,1.000\n"
    assert verdicts(table, "M/M/1", "stationary.mean", {"μ": 2}) == ["correct"]
    report = check(table, "M/M/1", "stationary.mean", {"mu": 4, "lambda": 2})
    assert report.ok and "lambda that was given replaces" in report.notes[0]


def test_a_column_wins_over_a_setting_except_where_it_is_empty():
    assert verdicts(MEAN + "lambda,mu,value\n0.5,2,0.333\n0.5,,1.000\n") == ["correct"] * 2


def test_a_later_table_does_not_inherit_a_rate_that_its_load_replaces():
    table = GRID + "# lambda = 1\nmu,value\n2,1.000\n\n# mu = 1\nrho,value\n0.75,3.000\n"
    assert verdicts(table) == ["correct", "correct"]


def test_a_letter_of_the_other_case_is_the_parameter_that_the_model_needs():
    assert verdicts(MODEL + "RHO,MU,J,Stationary.PMF\n0.5,1,2,0.125\n") == ["correct"]


@pytest.mark.parametrize("header", ["rho (%),value [%]", "rho,value\n%,%"])
def test_a_heading_in_percent_scales_its_column(header):
    assert verdicts(MEAN + header + "\n20,25.0\n") == ["correct"]


@pytest.mark.parametrize(
    ("rows", "column", "reason"),
    [
        ("0.5,oops", 2, "'oops' is not a number"),
        ("0.5,NaN", 2, "'NaN' is not a number"),
        ("0.5,1.0.0", 2, "not a number"),
        ("0.5,1.23(4)", 2, "exponent or an uncertainty"),
        ("0.5,<0.001", 2, "not a number"),
        ("0.5,1/0", 2, "not a number"),
        ("0.5,12 34", 2, "grouped unevenly"),
        ("0.5,0.0₅12", 2, "not a number"),
        ("0.5,\\num[round-precision=1]{1.04}", 2, "not a number"),
        ("0,5,1,0", 1, "4 fields for 2 columns"),
        (",1.0", 2, "lambda is empty"),
        ("-1,1.0", 2, "lambda must be at least 0"),
        ("0.5$^2$,1.0", 2, "cannot read"),
        ("half,1.0", 2, "unknown name 'half'"),
        ("half,one", 2, "'one' is not a number"),
        ("about a half,1.0", 2, "cannot read"),
        ("9^9^9^9,1.0", 2, "limit"),
    ],
)
def test_an_unreadable_cell_is_reported_by_position_and_stops_nothing(rows, column, reason):
    report = check(f"{MEAN}lambda,value\n0.5,1.0\n{rows}\n0.75,3.0\n")
    first, bad, last = report.cells
    assert (first.verdict, bad.verdict, last.verdict) == ("correct", "unreadable", "correct")
    assert (bad.line, bad.column) == (6, column) and reason in bad.reason
    assert not report.ok


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("\n\n", "empty"),
        (MEAN, "no table"),
        (MEAN + "lambda,value\n", "line 4: there are no values"),
        (MEAN + "lambda,valeu,odd\n0.5,1.5,2.5\n", "line 4: .*did you mean 'value'"),
        (MEAN + "lambda,2,4\n0.5,1,1\n", "line 5: .*by a corner cell"),
        (GRID + "lambda;mu=1.125\n0,5;0,8\n", "the point of 1.125 may mark"),
        (MODEL + "lambda,mu,odd\n0.5,1,1\n", "line 2: no column of values.*--column"),
        (MODEL + "lambda,mu,L (simulated)\n0.5,1,1\n", "simulated and measured values are not"),
        (MEAN + "lambda,stationary.maen\n0.5,1\n", "did you mean 'stationary.mean'"),
        (MEAN + "lambda,stationary.mean of sorts\n0.5,7\n", "unknown quantity"),
        (MEAN + "the rate!,value\n0.5,7\n", "needs lambda.*'the rate!' gives it"),
        (MEAN + "lambda\nvalue\n0.5\n1.0\n", "line 4: one field to a line"),
        (MEAN + "lamda,value\n0.5,7\n", "did you mean 'lambda'"),
        (MEAN + "lambda,strat,busy_period.mean\n0.5,2,4\n", "did you mean 'start'"),
        (MEAN + "lambda,λ,value\n0.5,0.6,1\n", "line 4: two columns give lambda"),
        (MEAN + "lambda,lambda=0.6\n0.5,1\n", "lambda is given twice"),
        (MEAN + "# mu = 2\nlambda,value\n0.5,1\n", "line 4: mu is set twice"),
        (MODEL + "lambda,mu,mean\n1,2,1\n", "may be busy_period.mean or"),
        ("lambda,mu,stationary.mean\n1,2,1\n", "no model"),
        (MODEL + "lambda,mu,value\n1,2,1\n", "no quantity"),
        (MODEL + "lambda,stationary.mean\n1,1\n", "needs mu"),
        (GRID + ",mu=2,\nλ,value,value\n" + ROWS, "line 3: .* over the first of its columns"),
        (GRID + "mu=2 mu=4\nλ value value value\n1 1 1 1\n", "line 3: cannot tell which columns"),
    ],
)
def test_a_table_that_cannot_be_read_gets_one_message(table, message):
    with pytest.raises(InputError, match=message):
        check(table)


@pytest.mark.parametrize(
    ("table", "note"),
    [
        ("lambda,simulated,value\n0.5,1.02,1.0\n", "column 2, 'simulated', is not used"),
        ("lambda,value\n0.5,1.0\n# mu = 2\n0.5,1.0\n", "line 6 is below the header"),
        ("lambda,value\n0.5,1.0\nSource: the authors,2001\n", "line 6 was taken for a note"),
        ("lambda,value\n0.5,1.0\n0.6,—\n", "1 cell is empty"),
        ("# t = 3\nlambda,value\n0.5,1.0\n", "t is set, but nothing uses it"),
        ("Table 1 (start = 3)\nlambda,value\n0.5,1.0\n", "line 4 was taken for a title"),
        ("lambda value value\n0.5 1 1\nPage 2\n0.5 1 1\n", "line 6 was taken for a note"),
        ("0.5,1.0\nlambda,value\n0.5,1.0\n", "line 4 has numbers and no header"),
        ("lambda,value,value\n0.5,1.0\n", "line 5 is short"),
        (
            "# Now with μ = 4\nlambda,value\n0.5,1.0\n",
            "line 4 was taken for a comment, and sets no",
        ),
        ("lambda,value\n0.5,1.0\nTable 2: mu = 4\n", "line 6 was taken for a note, and sets no mu"),
        (",×10^-3\nlambda,value\n0.5,1.0\n", "line 4 was taken for a title, and scales no"),
        ("start,rho,busy_period.mean\n2,0.5,4\n,0.5,2\n", "where start is empty"),
        ("\\caption{$\\mu=4$}\n\\begin{tabular}{ll} λ & value \\\\ 0.5 & 1", "sets no mu"),
        ("\\begin{tabular}{lS[round-mode=places]} λ & value \\\\ 0.5 & 1", "siunitx rounds"),
    ],
)
def test_what_is_passed_over_is_noted(table, note):
    report = check(MEAN + table)
    assert report.ok and any(note in line for line in report.notes)


def test_a_comma_that_may_separate_thousands_follows_the_rest_of_the_table():
    table = MEAN + "lambda\tvalue\n1234/1235\t1,234\n"
    (cell,) = check(table).cells
    assert cell.verdict == "unreadable" and "decimals or thousands" in cell.reason
    assert verdicts(table, decimal_mark=".") == ["correct"]
    assert verdicts(table, decimal_mark=",") == ["wrong"]
    assert verdicts(table + "0.5\t1.0\n") == ["correct", "correct"]
    assert verdicts(table + "0,5\t1,0\n") == ["wrong", "correct"]


def test_semicolons_alone_do_not_make_thousands_of_a_point():
    table = GRID + "lambda;mu;value\n1;2;1.000\n"
    assert "decimals or thousands" in check(table).cells[0].reason
    assert verdicts(table, decimal_mark=".") == ["correct"]
    assert verdicts(table.replace("1.000", "1,000")) == ["correct"]


def test_pasted_rows_are_read_only_where_one_reading_fits():
    table = GRID + "λ\\μ 2 4\n"
    assert verdicts(table + "1 1.000 000 0.333 333\n") == ["correct", "correct"]
    assert verdicts(table + "1 0.333\n1 1.0 0.3\n") == ["unreadable", "correct", "correct"]
    groups = MEAN + "λ value λ value\n0.5 1.000 0.2 0.250\n0.5 1.000 000 0\n"
    assert verdicts(groups) == ["correct", "correct", "unreadable"]
    assert verdicts(table + "1 100 200 300\n1 1.0 0.3\n") == ["unreadable", "correct", "correct"]


Record = namedtuple("Record", "rho value")
FRAME = pandas.DataFrame({"rho": [0.2, 0.25], "value": [0.25, 0.4]})


@pytest.mark.parametrize(
    "source",
    [
        [["rho", "value"], [0.2, 0.25], [Fraction(1, 4), Decimal("0.40")]],
        [{"rho": "20%", "value": Fraction(1, 4)}, {"value": "0.4", "rho": 0.25}],
        (Record(*row) for row in [(0.2, 0.25), (0.25, 0.4)]),
        {"rho": numpy.array([0.2, 0.25]), "value": numpy.array([0.25, 0.4], dtype="float32")},
        FRAME,
        FRAME.set_index("rho"),
        FRAME.set_index("rho")["value"],
        FRAME.to_records(index=False),
        FRAME.to_json(),
        FRAME.to_string(),
        FRAME.astype("float32"),
        FRAME.assign(mu=1).pivot(index="rho", columns="mu", values="value"),
        FRAME.assign(mu=1).pivot(index="rho", columns="mu"),
        pandas.concat([FRAME, pandas.DataFrame({"rho": [0.5]})]),
    ],
)
def test_rows_and_data_frames(source):
    cells = check(source, "M/M/1", "stationary.mean", {"mu": 1}).cells
    assert [cell.value.exact for cell in cells] == [Fraction(1, 4), Fraction(1, 3)]
    assert cells[0].verdict == "correct" and cells[1].verdict != "correct"


@pytest.mark.parametrize("source", [None, 3, b"", [], [[]], {}, {"a": [1], "value": [1, 2]}])
def test_other_objects_are_refused(source):
    with pytest.raises(InputError):
        check(source, "M/M/1", "stationary.mean")


def test_a_header_that_continues_a_table_may_leave_its_corner_empty():
    table = GRID + "lambda\\mu,2,4\n1,1.00,0.333\n1.5,3.00,0.600\n,3\n1,0.500\n1.5,1.00\n"
    assert verdicts(table) == ["correct"] * 6
    # Unless the rows begin again, it is only a row that lacks its name.
    assert verdicts(table.replace("1,0.500\n1.5,1.00", "0.5,0.333"))[4:] == [
        "unreadable",
        "correct",
    ]
