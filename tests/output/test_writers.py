"""Each writer against text that was typed by hand, and against the standard library's readers."""

import csv
import io
import json
import re
from xml.etree import ElementTree

import pytest

import exactq
from exactq.output import writers
from exactq.output.workbooks import new_workbook
from exactq.output.writers import Marked, Verbatim

ROWS = [["name", "value"], ["a_b", Marked("0.3", "34", "e-2")], ["x", "1"]]
AWKWARD = ["a,b", 'say "so"', "<b>&amp;</b>", " padded ", "", "λ ≤ μ", "a;b", "# c", "100%"]


def test_text_is_aligned_to_either_side():
    assert list(writers.aligned_table(ROWS, left=[0])) == [
        "name       value",
        "a_b   0.3[34]e-2",
        "x              1",
    ]
    assert list(writers.aligned_table([["a", ""], ["", ""], ["bcd", "e"]])) == ["  a", "bcd  e"]


def test_colour_takes_no_room():
    rows = [[Marked("1", "2")], [Marked("", "3", is_serious=False)], ["45678"]]
    assert list(writers.aligned_table(rows, colour=True)) == [
        " 1\x1b[1;31m[2]\x1b[0m",
        "  \x1b[33m[3]\x1b[0m",
        "45678",
    ]


def test_widths_are_those_on_a_terminal_and_ignore_a_very_long_field():
    assert writers.column_widths([["名前", "e\u0301", "ab", "x" * 73]]) == [4, 1, 2, 72]
    assert writers.column_widths([["x" * 73], ["abc"]]) == [3]


def test_a_row_of_text_needs_no_other_and_obeys_no_code():
    assert writers.aligned_row(["a", "longer", "b\nc", ""], [3, 2, 4, 5]) == "a    longer  b c"
    assert writers.aligned_row(["\x1b[2J"], [0]) == "\ufffd[2J"
    assert list(writers.aligned_table([[Marked("\x1b", "\a")]])) == ["\ufffd[\ufffd]"]


def test_panels_repeat_the_leading_columns():
    assert list(writers.panels([2, 3, 3, 30], 1, 10, 1)) == [[0, 1, 2], [0, 3]]
    assert list(writers.panels([2, 3, 3], 1, 9, 1)) == [[0, 1], [0, 2]]


@pytest.mark.parametrize("also_quoted", ["", ";#"])
@pytest.mark.parametrize("row", [AWKWARD, [""], ["", ""]])
def test_csv_reads_back(row, also_quoted):
    assert list(csv.reader([writers.csv_row(row, also_quoted)])) == [row]


def test_csv_quotes_only_what_it_must():
    assert writers.csv_row(["a;b", "# c", "d,e", "f\ng"]) == 'a;b,# c,"d,e",f g'
    assert writers.csv_row(["a;b", "# c", "d"], ";#") == '"a;b","# c",d'


def test_csv_keeps_numbers_and_runs_no_formula():
    assert writers.csv_row(["-1.5e-7", "-1/3", "-inf", "+2"]) == "-1.5e-7,-1/3,-inf,+2"
    assert writers.csv_row(["=1+1", "-A1", "@x", "+a,b"]) == "'=1+1,'-A1,'@x,\"'+a,b\""


def test_json_starts_with_its_format_and_version():
    text = writers.json_opening("rows", digits=3) + "1, 2]}"
    expected = {"format": 1, "version": exactq.__version__, "digits": 3, "rows": [1, 2]}
    assert list(json.loads(text).items()) == list(expected.items())
    assert writers.json_record(digits=3, rows=[1, 2]) == expected


def test_markdown():
    assert writers.markdown_table(ROWS, left=[0]) == [
        "| name | value |",
        "| :-- | --: |",
        "| a_b | 0.3**34**e-2 |",
        "| x | 1 |",
    ]
    assert writers.markdown_table([["a", "b"]]) == ["| a | b |", "| --- | --- |"]
    row = ["a|b", Verbatim("`c`"), Marked("*", "<"), Marked("1")]
    assert writers.markdown_row(row) == r"| a\|b | `c` | \***&lt;** | 1 |"


def test_latex():
    assert list(writers.latex_table(ROWS, "lr")) == [
        r"\begin{tabular}{lr}",
        r"\hline",
        r"name & value \\ \hline",
        r"a\_b & 0.3\textbf{34}e-2 \\",
        r"x & 1 \\ \hline",
        r"\end{tabular}",
    ]
    ruled = [line for line in writers.latex_table(ROWS, "lr", 2) if re.search(". .hline", line)]
    assert [line[0] for line in ruled] == ["a", "x"]
    assert writers.latex_row(["&", Verbatim("$x$"), Marked("", "5%")]) == (
        r"\& & $x$ & \textbf{5\%} \\"
    )
    assert writers.latex_comment("a\n\\input") == r"% a \input"


def test_html_reads_back():
    cells = [writers.html_cell(text, title=text) for text in AWKWARD]
    row = ElementTree.fromstring(writers.html_row(cells))
    assert [cell.text or "" for cell in row] == [cell.get("title", "") for cell in row] == AWKWARD
    cell = writers.html_cell("<", Verbatim("<br>"), tag="th", kind="line")
    assert cell == '<th class="line">&lt;<br></th>'


def test_a_workbook_holds_only_text():
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.load_workbook(io.BytesIO(new_workbook([[["=1+1", "0.50"]], [["a\x00"]]])))
    assert [list(sheet.values) for sheet in book] == [[("=1+1", "0.50")], [("a\ufffd",)]]
    assert book.worksheets[0]["A1"].data_type == "s"
