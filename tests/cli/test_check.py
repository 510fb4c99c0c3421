"""`exactq check`: its arguments, its output and its exit status."""

import io
import json
from pathlib import Path

import pytest

from exactq.cli import main
from tests.tables.checks import MEAN


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(words, rows="0.4,0.667", above=MEAN):
        Path("table.csv").write_text(f"{above}lambda,value\n{rows}\n")
        return main(["check", *words.split()]), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("rows", "options", "status"),
    [
        ("0.4,0.667", "", 0),
        ("0.4,0.666", "", 0),
        ("0.4,0.666", "--strict", 1),
        ("0.4,0.660", "", 1),
        ("0.4,0.660", "--rtol 2%", 0),
        ("0.4,0.660", "--atol 0.01", 0),
        ("0.4,0.660", "--atol 0.01 --strict", 1),
        ("0.4,0.67", "--digits 4", 1),
        ("0.4,0.67", "--decimals 4", 1),
        ("2,1.0", "", 1),
        ("0.4,0.667\n0.5,?", "", 2),
        ("0.4,0.667\n0.5,1", "--jobs 2", 0),
        ("0.4,0.667", "--time-limit 1e-12", 3),
        ("0.4,0.250", "mu=2", 0),
        ("0.4,1.667", "busy_period.mean", 0),
    ],
)
def test_exit_status(run, rows, options, status):
    assert run(f"table.csv {options}", rows)[0] == status


def test_a_bundled_table_is_checked_by_name(run):
    status, out, err = run("le-ny-truncation --format json")
    assert (status, err) == (1, "")
    assert json.loads(out)["summary"] == {"correct": 4, "wrong": 2}


def test_standard_input(run, monkeypatch):
    pasted = "λ value\n0.4 0.667\n".encode("utf-16")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(pasted)))
    status, out, _ = run("- M/M/1 stationary.mean mu=1")
    assert status == 0 and out.endswith("1 cell: 1 correct\n")


def test_a_page_and_a_corrected_copy(run):
    status, out, err = run("table.csv --output report.html --fix fixed.csv", "0.4,0.611")
    assert (status, out, err) == (1, "", "exactq: 1 cell: 1 wrong\n")
    assert Path("report.html").read_text().startswith("<!DOCTYPE html>")
    assert Path("fixed.csv").read_text() == Path("table.csv").read_text().replace("611", "667")


def test_an_unreadable_cell_is_also_told_beside_json(run):
    _, out, err = run("table.csv --format json", "0.4,0.667\n0.5,?")
    assert json.loads(out)["summary"] == {"correct": 1, "unreadable": 1}
    assert err == "exactq: line 6, column 2: '?' is not a number\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("missing.csv", "cannot read 'missing.csv'"),
        (".", "cannot read"),
        ("le-ny", "did you mean 'le-ny-truncation'"),
        ("table.csv M/M/q", "unknown model"),
        ("table.csv M/M/1 stationary.men", "did you mean 'stationary.mean'"),
        ("table.csv M/M/1 stationary.mean more", "unexpected argument"),
        ("table.csv mu=-1", "mu must be above 0"),
        ("table.csv --rtol much", "rtol"),
        ("table.csv --encoding klingon", "unknown encoding"),
        ("table.csv --decimal-mark x", "decimal mark"),
        ("table.csv --fix ./table.csv", "the table being checked"),
        ("table.csv --output table.csv", "the table being checked"),
        ("table.csv --output a.csv --fix a.csv", "the same file"),
        ("table.csv --fix nowhere/fixed.csv", "folder does not exist"),
    ],
)
def test_bad_input_gets_one_line(run, words, message):
    status, out, err = run(words)
    assert (status, out) == (2, "")
    assert message in err and err.count("\n") == 1
    assert [path.name for path in Path().iterdir()] == ["table.csv"]
    assert Path("table.csv").read_text().endswith("lambda,value\n0.4,0.667\n")
