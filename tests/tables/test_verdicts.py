"""Each verdict, on both sides of each boundary."""

from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

import pytest
from flint import arb, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from exactq import InputError
from exactq.catalog.question import ask
from exactq.core.method import Method, OutOfReach
from exactq.tables.checking import check
from exactq.tables.printed import Form, Notation, Printed, read_printed
from exactq.tables.verdicts import Tolerance, judge
from tests.tables.checks import MEAN, judged, verdicts


@pytest.mark.parametrize(
    ("printed", "true", "verdict"),
    [
        ("1.23", "1.225", "correct"),
        ("1.23", "1.235", "correct"),
        ("1.23", "1.235 + 1e-90", "truncated"),
        ("1.23", "1.24 - 1e-90", "truncated"),
        ("1.23", "1.24", "last_digit"),
        ("1.23", "1.225 - 1e-90", "last_digit"),
        ("1.23", "1.215", "last_digit"),
        ("1.23", "1.245", "last_digit"),
        ("1.23", "1.245 + 1e-90", "wrong"),
        ("1.23", "1.235 + sqrt(2)*1e-90", "truncated"),
        ("1.23", "1.235 - sqrt(2)*1e-90", "correct"),
        ("1.230", "1.234", "wrong"),
        ("-1.23", "1.23", "wrong"),
        ("0.000", "1e-300", "correct"),
        ("0.000", "0.0009", "truncated"),
        ("100", "100.7", "truncated"),
        ("100", "101", "last_digit"),
        ("1e2", "149", "correct"),
        ("1.414213562373095", "sqrt(2)", "correct"),
        ("1.41421356237409", "sqrt(2)", "float_noise"),
        ("1.41421356237509", "sqrt(2)", "wrong"),
        ("1.4142135623741", "sqrt(2)", "wrong"),
        ("1.000000000001000", "1", "float_noise"),
        ("1.000000000001001", "1", "wrong"),
        ("1/3", "1/3", "correct"),
        ("2/6", "1/3", "correct"),
        ("1/3", "1/3 + 1e-50", "wrong"),
        ("665857/470832", "sqrt(2)", "wrong"),
        ("∞", "3", "wrong"),
        ("undefined", "3", "wrong"),
        ("5e999999999", "3", "wrong"),
        ("1e-999999999", "3", "wrong"),
    ],
)
def test_boundaries(printed, true, verdict):
    assert judged(printed, true).verdict == verdict


def by_definition(units, unit, true, rtol, atol):
    distance = abs(units * unit - true)
    conditions = {
        "correct": distance <= unit / 2,
        "truncated": true // unit == units,
        "last_digit": distance <= 3 * unit / 2,
        "float_noise": units >= 10**14 and distance <= true / 10**12,
        "within_tolerance": distance <= rtol * true or distance <= atol,
        "wrong": True,
    }
    return next(verdict for verdict, holds in conditions.items() if holds)


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(
    st.integers(1, 30) | st.integers(1, 10**18),
    st.integers(-25, 5),
    st.integers(-9, 9) | st.integers(-(10**6), 10**6),
    st.sampled_from([0, Fraction(1, 10**9), Fraction(1, 4), 1, 3]),
    st.sampled_from([0, 2, 1000]),
)
def test_verdicts_and_corrections_follow_their_definitions(units, place, quarters, rtol, atol):
    unit = Fraction(10) ** place
    true = abs(units + Fraction(quarters, 4)) * unit or unit
    cell = judged(f"{units}e{place}", true, rtol=rtol, atol=atol * unit)
    assert cell.verdict == by_definition(units, unit, true, rtol, atol * unit)
    if cell.verdict != "correct":
        rounding = Context(len(str(units)), ROUND_HALF_EVEN)
        assert Decimal(cell.corrected) == rounding.divide(true.numerator, true.denominator)


def test_a_count_is_correct_only_when_equal():
    rows = [["value"], ["7"], ["7.00"], ["8"], ["7.1"]]
    parameters = {"lambda": 10, "mu": 1, "t": 100, "tolerance": "1e-6"}
    found = verdicts(rows, "M/M/1", "busy_period.truncation_r", parameters, rtol=1)
    assert found == ["correct", "correct", "wrong", "wrong"]


def test_infinite_and_undefined_values():
    rows = [["busy_period.mean", "busy_period.beta1"], ["1e9", "4"], ["inf", "undefined"]]
    report = check(rows, "M/M/1", parameters={"lambda": 1, "mu": 1})
    assert [c.verdict for c in report.cells] == ["undefined", "undefined", "correct", "correct"]
    assert [cell.corrected for cell in report.findings] == ["inf", "undefined"]
    assert "first moment is infinite" in report.cells[1].reason


def test_a_negative_value_is_cut_off_towards_zero():
    # With no arrivals one customer is served, so the generating function is z.
    rows = [["z", "value"], ["-0.128", "-0.12"], ["-0.112", "-0.12"], ["-0.008", "0.00"]]
    found = verdicts(rows, "M/M/1", "customers_served.pgf", {"lambda": 0, "mu": 1})
    assert found == ["truncated", "last_digit", "truncated"]


def test_a_value_that_no_enclosure_parts_from_a_boundary_is_undecided():
    boundary = Method("ball", lambda goal: arb(fmpq(1235, 1000)))
    question = ask("M/M/1", "busy_period.mean", {"lambda": 0, "mu": 1})
    found = judge(Printed(Form.FIXED, 123, -2), question._replace(plan=[boundary]), Tolerance())
    assert found.verdict == "undecided" and "1.235" in found.enclosure


@pytest.mark.parametrize(
    ("printed", "verdict"), [("0.5", "correct"), ("0.500", "undecided"), ("0.700", "wrong")]
)
def test_an_enclosure_that_falls_short_still_decides_what_it_can(printed, verdict):
    def run(goal):
        raise OutOfReach("no more digits", arb(0.5, 0.01))

    question = ask("M/M/1", "busy_period.mean", {"lambda": 0, "mu": 1})
    question = question._replace(plan=[Method("rough", run)])
    assert judge(read_printed(printed, Notation()), question, Tolerance()).verdict == verdict


def test_a_time_limit_leaves_the_cell_undecided():
    parameters = {"lambda": "0.9", "mu": 1, "t": 7}
    report = check([["value"], ["0.5"]], "M/M/1", "busy_period.cdf", parameters, time_limit="1e-12")
    assert report.summary == {"undecided": 1}
    assert "time limit" in report.cells[0].reason
    assert not report.ok and not report.findings


@pytest.mark.parametrize(
    ("printed", "true", "digits", "corrected"),
    [
        ("3.0181197", "3.01811628", 6, "3.0181163"),
        ("0.00123", "0.00129", 2, "0.00129"),
        ("4.0000000", "3.9999997", 7, "3.9999997"),
        ("9.55", "6.871", 0, "6.87"),
        ("1.20e-3", "0.012", 0, "1.20e-2"),
        (".50", "0.257", 0, ".26"),
        ("1,50", "1.257", 1, "1,26"),
        ("12.0%", "0.1257", 2, "12.6%"),
        ("0.1234(-5)", "1.299e-5", 0, "0.1299(-4)"),
        ("1.2D-04", "1.7e-4", 1, "1.7D-04"),
        ("1.234 567", "1.234999", 4, "1.234 999"),
        ("10.993704", "6.0375521", 0, "6.037552"),
        ("9.7", "10.04", 1, "10.0"),
        ("1/3", "2/7", 0, "2/7"),
    ],
)
def test_correct_digits_and_the_corrected_number(printed, true, digits, corrected):
    cell = judged(printed, true)
    assert (cell.correct_digits, cell.corrected) == (digits, corrected)


def test_a_declared_precision_restores_stripped_zeros():
    assert judged("0.25", "0.2503").verdict == "correct"
    assert judged("0.25", "0.2503", digits=3).verdict == "correct"
    assert judged("0.25", "0.2503", digits=4).corrected == "0.2503"
    assert judged("0.25", "0.2503", decimals=5).corrected == "0.25030"
    assert judged("12000", "12345", digits=2).verdict == "correct"
    assert judged("0.001", "0.001001", digits=5, decimals=5).verdict == "correct"
    assert verdicts(MEAN + "# decimals = 3\nlambda,value\n0.25,0.3\n") == ["wrong"]


def test_strict_makes_a_finding_of_everything_but_correct():
    table = MEAN + "lambda,value\n0.4,0.667\n0.4,0.666\n"
    assert check(table).ok
    assert [cell.line for cell in check(table, strict=True).findings] == [6]


@pytest.mark.parametrize(
    "option",
    [
        {"rtol": -1},
        {"atol": "nan"},
        {"digits": 0},
        {"decimals": 1.5},
        {"jobs": 0},
        {"time_limit": 0},
    ],
)
def test_a_bad_option_is_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        judged("1", "1", **option)


def test_processes_give_the_same_report():
    table = MEAN + "lambda,value\n" + "".join(f"0.{n},{n}.0\n" for n in range(1, 10)) + "2,1\n"
    assert check(table, jobs=2).records() == check(table).records()


def test_a_real_zero_is_no_count():
    table = "# model = M/M/1\n# mu = 2\nlambda,stationary.mean\n0,1\n1,2\n"
    assert [cell.verdict for cell in check(table).cells] == ["last_digit", "last_digit"]
