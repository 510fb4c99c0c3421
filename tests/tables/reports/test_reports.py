"""The report in each format, and the corrected copy."""

import csv
import html
import io
import json
import re
from html.parser import HTMLParser

import openpyxl
import pytest
from markdown_it import MarkdownIt

from exactq import InputError
from exactq.tables.checking import check
from tests.tables.checks import LAYOUTS, MEAN
from tests.tables.resaving import workbook

TABLE = MEAN + "lambda,value\n0.25,0.33333\n0.4,0.66617\n2,1.5\n0.5,oops\n"
HOSTILE = [
    "<script>alert(1)</script>",
    '"><img src=x onerror=alert(1)>',
    "=HYPERLINK(A1)",
    "@SUM(A1)",
    r"\input{secret} 100% & #1",
    "[link](javascript:alert(1)) | ![x](y)",
    "\x1b[2Jcleared\u202e",
]
LATEX_LAYOUT = {"begin", "end", "hline", "item", "small", "raggedright", "symbol"}
LATEX_LAYOUT |= {"ifdefined", "else", "fi"}  # around a character that pdfLaTeX lacks


def hostile_rows():
    return [
        ["# model = M/M/1"],
        *([f"# x{index} = {text}"] for index, text in enumerate(HOSTILE)),
        ["rho", "mu", "stationary.mean", *HOSTILE],
        ["0.5", "1", "7.0", *HOSTILE],
        *([text, "1", "1.0"] for text in HOSTILE),
        *(["0.5", "1", text] for text in HOSTILE),
    ]


def tags(page):
    found = set()

    class Collector(HTMLParser):
        def handle_starttag(self, tag, attributes):
            found.update([tag, *(name for name, _ in attributes)])

    Collector().feed(page)
    return found


def test_the_text_marks_wrong_digits_and_gives_the_true_values():
    text = check(TABLE).render()
    assert re.search(r"lambda=0\.4 +0\.666\[17\] +0\.66667 +wrong", text)
    assert re.search(r"\[1\.5\] +undefined +undefined: ", text)
    assert text.endswith("4 cells: 1 correct, 1 wrong, 1 undefined, 1 unreadable\n")


def test_a_long_table_shows_only_its_faults():
    text = str(check(MEAN + "lambda,value\n" + "0.5,1.0\n" * 99 + "0.75,4.0\n"))
    assert "99 of 100 rows are correct" in text and "[4.0]" in text and "1.0" not in text


def test_json_has_the_promised_keys():
    document = json.loads(check(TABLE).render("json"))
    assert document["format"] == 1
    assert document["summary"] == {"correct": 1, "wrong": 1, "undefined": 1, "unreadable": 1}
    cell = document["cells"][1]
    promised = {"line": 6, "column": 2, "printed": "0.66617", "verdict": "wrong"}
    assert cell.items() >= {**promised, "correct_digits": 3, "value": "0.666666666666667"}.items()
    assert cell["lower"] < "0.66666666666666666666666666667" < cell["upper"]


def test_csv_has_a_row_for_each_cell():
    rows = list(csv.DictReader(io.StringIO(check(TABLE).render("csv"))))
    assert [row["corrected"] for row in rows] == ["0.33333", "0.66667", "undefined", ""]


def test_typeset_reports_mark_wrong_digits():
    report = check(TABLE)
    assert "0.666**17**" in report.render("markdown")
    assert r"0.666\textbf{17}" in report.render("latex")
    assert "0.666<mark>17</mark><ins>0.66667</ins>" in report.render("html")


def test_latex_has_no_character_that_stops_pdflatex(tmp_path):
    report = check(MEAN + "# rho = ω*速ą\nω,速ą,value\n1,0.5,7.0\n")
    bare = re.sub(r"\\ifdefined\\Uchar\{\}.*?\\else", "", report.render("latex"))
    assert bare.isascii() and r"$\omega$" in bare and "U+901F U+0105" in bare
    report.write_fixed(tmp_path / "copy.tex")
    assert check(tmp_path / "copy.tex").cells[0].printed == "1.0"


def test_a_large_table_in_latex_is_cut_into_parts_that_fit_a_page():
    header = "lambda" + ",stationary.mean start=1" * 6
    latex = check(MEAN + header + ("\n0.5" + ",1.0" * 6) * 50).render("latex")
    parts = re.findall(r"\\begin\{tabular\}\{(r+)\}(.*?)\\end", latex, re.DOTALL)
    assert all(len(columns) <= 4 and rows.count(r"\\") <= 42 for columns, rows in parts)
    assert latex.count("1.0") == 300


@pytest.mark.parametrize(
    ("number_format", "stored", "printed", "fixed"),
    [
        ("[<0.001]0.0E+00;0.0000", 0.33339, "0.3334", "0.3333"),
        ("[<0.001]0.0E+00;0.0000", 0.00012, "1.2E-4", "3.3E-1"),
        ('[>=1]0;[>=0.1]0.00" ; ";0.0000', 0.441, "0.44", "0.33"),
        ("0.0\\%", 44.44, "44.4%", "33.3%"),
        ('0.0"%"', 44.44, "44.4%", "33.3%"),
    ],
)
def test_formats_with_conditions_and_units(number_format, stored, printed, fixed, tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(workbook([["rho", "value"], ["0.25", "1"]])))
    book.active["A2"].number_format = "0%"
    book.active["B2"].value, book.active["B2"].number_format = stored, number_format
    book.save(tmp_path / "table.xlsx")
    question = "M/M/1", "stationary.mean", {"mu": 1}
    report = check(tmp_path / "table.xlsx", *question)
    assert report.cells[0].printed == printed
    report.write_fixed(tmp_path / "fixed.xlsx")
    (cell,) = check(tmp_path / "fixed.xlsx", *question).cells
    assert (cell.printed, cell.verdict) == (fixed, "correct")


def test_a_converted_copy_keeps_the_hidden_digits_of_a_percentage(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(workbook([["rho", "value"], ["0.125", "0.1429"]])))
    book.active["A2"].number_format = "0%"
    book.save(tmp_path / "table.xlsx")
    report = check(tmp_path / "table.xlsx", "M/M/1", "stationary.mean", {"mu": 1})
    report.write_fixed(tmp_path / "copy.csv")
    assert (tmp_path / "copy.csv").read_text().endswith("12.5%,0.1429\n")
    for name in ("copy.txt", "copy.html"):
        with pytest.raises(InputError, match="cannot write a corrected copy as"):
            report.write_fixed(tmp_path / name)


def test_users_text_stays_text():
    report = check(hostile_rows())
    harmless = tags(check(TABLE).render("html"))
    assert tags(report.render("html")) | tags(report._repr_html_()) <= harmless | {"br", "wbr"}
    assert not {"script", "link", "src", "href"} & harmless
    assert all(html.escape(text) in report.render("html") for text in HOSTILE[:-1])
    markdown = MarkdownIt().enable("table").render(report.render("markdown"))
    assert tags(markdown) <= {"p", "table", "thead", "tbody", "tr", "th", "td", "style", "strong"}
    commands = set(re.findall(r"\\([a-z]+)", report.render("latex")))
    assert all(name.startswith("text") for name in commands - LATEX_LAYOUT)
    for row in csv.reader(io.StringIO(report.render("csv"))):
        assert not any(field.startswith(("=", "@", "+")) for field in row)
    for name in ("text", "json", "csv", "markdown", "latex", "html"):
        assert not re.search("[\x1b\u202e]", report.render(name))


@pytest.mark.parametrize("ending", ["csv", "xlsx", "md", "tex", "json"])
@pytest.mark.parametrize("form", ["rows", "csv", "xlsx"])
def test_a_corrected_copy_in_any_format_reads_back(form, ending, tmp_path):
    rows = [line.split(",") for line in TABLE.splitlines()]
    source = {"rows": rows, "csv": TABLE, "xlsx": workbook(rows)}[form]
    check(source).write_fixed(fixed := tmp_path / f"fixed.{ending}")
    cells = check(fixed).cells
    assert [cell.printed for cell in cells] == ["0.33333", "0.66667", "undefined", "oops"]
    assert [cell.verdict for cell in cells] == ["correct"] * 3 + ["unreadable"]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_converted_copy_asks_the_same_questions(layout, tmp_path):
    report = check(LAYOUTS[layout])
    for name in ("copy.md", "copy.tex", "copy.csv"):
        report.write_fixed(tmp_path / name)
        assert [c.value for c in check(tmp_path / name).cells] == [c.value for c in report.cells]


def test_a_corrected_copy_runs_nothing_in_a_spreadsheet(tmp_path):
    stream = io.StringIO()
    csv.writer(stream).writerows(hostile_rows())
    check(hostile_rows()).write_fixed(tmp_path / "first.xlsx")
    for source in (hostile_rows(), stream.getvalue(), tmp_path / "first.xlsx"):
        check(source).write_fixed(tmp_path / "fixed.xlsx")
        cells = [c for row in openpyxl.load_workbook(tmp_path / "fixed.xlsx").active for c in row]
        assert {cell.data_type for cell in cells if cell.value == "=HYPERLINK(A1)"} == {"s"}
        check(source).write_fixed(tmp_path / "fixed.csv")
        rows = csv.reader(io.StringIO((tmp_path / "fixed.csv").read_text(encoding="utf-8")))
        assert not any(field.startswith(("=", "@")) for row in rows for field in row)


@pytest.mark.parametrize(
    ("template", "wrong", "right", "encoding"),
    [
        ("λ;value\r\n0,4; {} \r\n\r\nA note.\r\n", "0,611", "0,667", "utf-16"),
        ('lambda,value\n"0,4",{}\n', "5", "1", "utf-8-sig"),
        ("lambda,value\n0.4,{}\n", "6.11×10⁻²", "6.67×10⁻¹", "utf-8"),
        ("| lambda | value |\n|--|--|\n| 0.4 | {} |\n", "**61.1%**", "**66.7%**", "utf-8"),
        (
            "\\begin{{tabular}}{{cc}} λ & value \\\\ 0.4 & {} \\end{{tabular}}",
            r"$6.11\times 10^{-3}$",
            r"$6.67\times 10^{-1}$",
            "utf-8",
        ),
        (
            "\\begin{{tabular}}{{cr@{{.}}l}} λ & value \\\\ 0.4 & {} \\end{{tabular}}",
            "12&611",
            "0&667",
            "utf-8",
        ),
    ],
)
def test_a_corrected_copy_differs_only_in_the_wrong_digits(
    template, wrong, right, encoding, tmp_path
):
    source = tmp_path / "table.txt"
    source.write_bytes((MEAN + template.format(wrong)).encode(encoding))
    check(source).write_fixed(tmp_path / "fixed.txt")
    assert (tmp_path / "fixed.txt").read_bytes() == (MEAN + template.format(right)).encode(encoding)


def test_a_copy_keeps_what_the_user_declared(tmp_path):
    rows = [["rho", "value"], ["0.2", "0.25"], ["0.25", "0.33"]]
    check(rows, "M/M/1", "stationary.mean", {"mu": 1}, decimals=4).write_fixed(tmp_path / "a.csv")
    assert [cell.printed for cell in check(tmp_path / "a.csv").cells] == ["0.25", "0.3333"]


def test_the_input_is_never_replaced(tmp_path):
    (source := tmp_path / "table.csv").write_text(TABLE)
    (link := tmp_path / "link.csv").symlink_to(source)
    with source.open("rb") as stream:
        reports = [check(source), check(stream)]
    for report in reports:
        with pytest.raises(InputError, match="the table being checked"):
            report.write_fixed(link)
    assert source.read_text() == TABLE
