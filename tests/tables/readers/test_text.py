"""Tables in plain text, as programs print them and as people type them."""

import io
import random
import tracemalloc

import pandas
import pytest
from rich import box
from rich.console import Console
from rich.table import Table
from tabulate import tabulate

from exactq.tables.checking import check
from exactq.tables.readers import delimited
from tests.tables.readers.grids import comments, grid, grids, sheets

HEADER = ["arrival rate", "c", "mean wait", "L"]
ROWS = [["0.25", "1", "0.3333", "12.5"], ["", "2", "0.01", "1.25"], ["10.5", "12", "", "0.5"]]
EXPECTED = ["|".join(row) for row in [HEADER, *ROWS]]
STYLES = """plain simple github grid simple_grid rounded_grid heavy_grid double_grid fancy_grid
outline fancy_outline pipe orgtbl presto pretty psql html"""


@pytest.mark.parametrize("style", STYLES.split())
def test_tabulate(style):
    table = tabulate(ROWS, HEADER, style, disable_numparse=True)
    assert grids(f"Some results follow.\n\n{table}\n\nThat is all, for 2 queues.\n") == [EXPECTED]


@pytest.mark.parametrize(
    "style", [name for name in dir(box) if isinstance(getattr(box, name), box.Box)]
)
def test_rich(style):
    table, stream = Table(*HEADER, box=getattr(box, style), title="Results"), io.StringIO()
    for row in ROWS:
        table.add_row(*row)
    Console(file=stream, width=100).print(table)
    assert grids(stream.getvalue()) == [EXPECTED]


@pytest.mark.parametrize("seed", range(60))
def test_blank_cells_stay_in_their_columns_however_they_are_aligned(seed):
    dice = random.Random(seed)
    header = dice.sample(
        ["rho", "L", "mean wait", "P(W > t)", "number in queue", "λ", "W (min)"], 4
    )
    rows = [
        [f"{10 ** dice.uniform(-1, 3):.{dice.randint(1, 4)}f}" for _ in header] for _ in range(5)
    ]
    for row in rows[1:]:
        row[dice.randrange(1, 4)] = ""
    styles = [dice.choice("<>^") for _ in header]
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    gap = " " * dice.randint(2, 5)
    lines = [gap.join(map("{:{}{}}".format, row, styles, widths)) for row in [header, *rows]]
    assert grids("\n".join(lines)) == [["|".join(row) for row in [header, *rows]]]


FRAME = pandas.DataFrame(
    {"rho": [0.1, 0.1, 0.25], "c": [1, 2, 1], "mean wait": [0.11, 0.02, 10.33], "L": [1, 2, 4]}
)
PRINTED = ["rho|c|mean wait|L", "0.10|1|0.11|1", "0.10|2|0.02|2", "0.25|1|10.33|4"]


@pytest.mark.parametrize(
    "text",
    [
        FRAME.to_string(),
        FRAME.to_string(index=False),
        FRAME.to_string(line_width=20),
        FRAME.set_index("rho").to_string(),
        FRAME.set_index("rho").to_string(line_width=20),
        FRAME.set_index(["rho", "c"]).to_string(sparsify=False),
        FRAME.to_html(),
        FRAME.set_index("rho").to_html(),
    ],
)
def test_pandas(text):
    assert grids(text) == [PRINTED]


def test_the_rows_that_pandas_leaves_out_leave_no_trace():
    text = pandas.concat([FRAME] * 9, ignore_index=True).to_string(max_rows=4)
    assert grids(text) == [[*PRINTED[:3], *PRINTED[2:]]]


TEXTS = {
    "a tibble": (
        """\
#> # A tibble: 2 × 3
#>   lambda     c mean_wait
#>    <dbl> <int>     <dbl>
#> 1    0.5     1     1
#> 2   10      12     0.225
""",
        ["lambda|c|mean_wait", "0.5|1|1", "10|12|0.225"],
    ),
    "a frame that R wrapped": (
        """\
##   lambda mu  c   K
## 1      3  2  2 100
## 2      5  3 12 200
##           Lq
## 1 1.92857143
## 2 0.00000011
""",
        ["lambda|mu|c|K|Lq", "3|2|2|100|1.92857143", "5|3|12|200|0.00000011"],
    ),
    "a matrix that R wrapped": (
        "    0.01  0.02\n6  1.909 2.276\n7  2.501 2.935\n    0.05\n6  2.960\n7  3.738\n",
        ["|0.01|0.02|0.05", "6|1.909|2.276|2.960", "7|2.501|2.935|3.738"],
    ),
    "an empty corner over rows that count from 1": (
        "      1%      2%\n1   0.010   0.020\n2   0.153   0.223\n",
        ["|1%|2%", "1|0.010|0.020", "2|0.153|0.223"],
    ),
    "labels over their rules": (
        """\
              mu = 2            mu = 4
         ---------------   ----------------
lambda     L        W        Lq       Wq
0.5      0.333    0.667    0.018    0.036

1.5      3.000    2.000    0.225    0.150
""",
        [
            "|mu = 2|<mu = 2|mu = 4|<mu = 4",
            "lambda|L|W|Lq|Wq",
            "0.5|0.333|0.667|0.018|0.036",
            "1.5|3.000|2.000|0.225|0.150",
        ],
    ),
    "a label over numbers, and a triangle": (
        "         Offered load\nc      1       2       3\n1    0.500\n3    0.063   0.211   0.346\n",
        [
            "|Offered load|<Offered load|<Offered load",
            "c|1|2|3",
            "1|0.500||",
            "3|0.063|0.211|0.346",
        ],
    ),
    "a name in the gap before its values": (
        """\
rho    E(W)             P(W > t)
                   t   5     10     20
0.5     1            0.04   0.00   0.00
""",
        ["rho|E(W)|P(W > t)|<P(W > t)|<P(W > t)", "|t|5|10|20", "0.5|1|0.04|0.00|0.00"],
    ),
    "labels centred beside their rows": (
        "rho   c   Wq\n      1  1.00\n0.5   2  0.33\n      3  0.16\n0.8   1  4.00\n",
        ["rho|c|Wq", "<0.5|1|1.00", "0.5|2|0.33", "<0.5|3|0.16", "0.8|1|4.00"],
    ),
    "labels of several words, and units": (
        """\
Metric                      Theory    Simulation
------------------------------------------------
Average number in system    3.0000        2.9871
Prob. of 0 customers        0.2500           n/a
Stable                         yes           yes
Mean time spent by a        45 min        44 min
  customer
""",
        [
            "Metric|Theory|Simulation",
            "Average number in system|3.0000|2.9871",
            "Prob. of 0 customers|0.2500|n/a",
            "Stable|yes|yes",
            "Mean time spent by a customer|45 min|44 min",
        ],
    ),
    "a box with a cell over two columns": (
        """\
+-----+---------------+
|     |    mu = 2     |
+-----+-------+-------+
| rho | L     | W     |
+=====+=======+=======+
| 0.1 | 0.111 | 0.556 |
+-----+-------+-------+
""",
        ["|mu = 2|<mu = 2", "rho|L|W", "0.1|0.111|0.556"],
    ),
    "tabs that only line up": (
        "Run it::\n\n    rho\tL\t\tW\n    0.1\t0.11111111\t1.1\n    0.5\t1.0\t\t2.0\n",
        ["rho|L|W", "0.1|0.11111111|1.1", "0.5|1.0|2.0"],
    ),
    "a fenced CSV file": (
        "# Results\n\nAs computed, here:\n\n```csv\nrho,L\n0.5,1.0\n0.75,\n```\n",
        ["rho|L", "0.5|1.0", "0.75|"],
    ),
    "measures": (
        """\
Arrival rate (lambda): 3.0 customers/hour
Service rate (mu)    : 4.0

Results:
  Utilization ........ 75.0%
  P(W > 2) = 0.1015
  - **Mean wait:** 0.75 hours (45 min)
""",
        [
            "Arrival rate (lambda)|3.0 customers/hour",
            "Service rate (mu)|4.0",
            "Utilization|75.0%",
            "P(W > 2)|0.1015",
            "Mean wait|0.75 hours",
        ],
    ),
    "a list of R": ("$L\n[1] 3\n\n$Lq\n[1] 2.25\n", ["L|3", "Lq|2.25"]),
    "the same names on each line": (
        "c = 1: Wq = 0.5, Lq = 0.25\nc = 2: Wq = 0.03, Lq = 0.015\n",
        ["c|Wq|Lq", "1|0.5|0.25", "2|0.03|0.015"],
    ),
}


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_texts(name, end):
    text, expected = TEXTS[name]
    text = text.replace("\n", end)
    (sheet,) = sheets(text)
    assert grid(sheet) == expected
    last = next(field for field in reversed(sheet.rows[-1].fields) if field.text)
    assert text[slice(*last.span)].strip() == last.text


def test_a_pair_may_have_its_unit_against_its_number():
    assert grids("wait = 0.25ms\nsojourn = 0.5s\n") == [["wait|0.25ms", "sojourn|0.5s"]]
    report = check("Wq = 250ms\nW = 0.6s\n", "M/M/1", None, {"lambda": "2/s", "mu": "4/s"})
    assert [cell.verdict for cell in report.cells] == ["correct", "last_digit"]


def test_tables_among_prose_stay_apart():
    first, second, third = sheets(
        "Table 1. Waits\nrho    W\n0.5    2.0\n\nIn 2 of the 3 cases it grows.\n\n"
        "```\n  c   loss\n  1   0.50\n 12   0.01\n```\n"
        "## Pipes\n| a | b |\n|---|---|\n| 1 | 2 |\n"
    )
    assert (comments(first), grid(first)) == (["Table 1. Waits"], ["rho|W", "0.5|2.0"])
    assert comments(second) == ["In 2 of the 3 cases it grows."]
    assert grid(second) == ["c|loss", "1|0.50", "12|0.01"]
    assert (comments(third), grid(third)) == (["Pipes"], ["a|b", "1|2"])


def test_a_printed_spreadsheet_has_headings_on_the_left_and_numbers_on_the_right():
    text = (
        "n           theory      simulation\n"
        "          0 0.44444444  0.44452213    -0.02%\n"
        "         16  0.7963310  0.80076822    -0.56%\n\n"
    )
    expected = ["n|theory|simulation|", "0|0.44444444|0.44452213|-0.02%"]
    assert [rows[:2] for rows in grids(text * 2)] == [expected] * 2


@pytest.mark.parametrize("gap", [" ", "   "])
def test_evenly_spaced_lines_are_not_trusted_to_be_aligned(gap):
    (sheet,) = sheets("a b c\n1 0.3\n1 1.0 0.3\n".replace(" ", gap))
    assert sheet.is_pasted


@pytest.mark.parametrize(
    "text",
    [
        "lambda  value mu=2  value mu=4\n\n   1  1.000  0.333\n# a remark\n 1.5  3.0000  0.6000\n",
        "lambda mu=2      mu = 4\n1    1.0       0.3\n1.5  3.00      0.60\n",
        "lambda\\mu  2  4\n1  1.00  0.33\nPage 3\n1.5  3.0  0.6\n",
        "lambda    mu=2    mu=4\n 1.5   3.0 0.6\n1  1.0 0.3\n",
    ],
)
def test_a_table_that_is_only_roughly_aligned_loses_no_cell(text):
    assert check(text, "M/M/1", "stationary.mean").summary == {"correct": 4}


def test_a_wrapped_frame_is_corrected_in_place(tmp_path):
    text = "   lambda  mu  \\\n0     1.0   2\n1     3.0   4\n\n   stationary.mean\n0  {}\n1  {}\n"
    check(text.format("          1.000", "          3.100"), "M/M/1").write_fixed(
        tmp_path / "a.txt"
    )
    assert (tmp_path / "a.txt").read_text() == text.format("          1.000", "          3.000")


def test_a_long_file_is_packed_and_reads_the_same(monkeypatch):
    rows = "".join(f"{n},M/M/1,two words,,0.{n},1e-{n}\r\n" for n in range(7_000))
    text = f'# a remark\na,b\n{rows}"1,5",1E--3,_x_, 2 ,="0.50"\n\n1,2'
    tracemalloc.start()
    packed = delimited.read_delimited(text, ",")
    size, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert size < 400 * len(packed.rows)
    monkeypatch.setattr(delimited, "_PACKED_FROM", len(text))
    whole = delimited.read_delimited(text, ",")
    assert packed.rows == whole.rows
    assert packed.rows[5].fields[-2:] == whole.rows[5].fields[-2:]
    assert packed.rows[5].fields[-1] == whole.rows[5].fields[-1]


def test_a_formula_does_not_swallow_the_table_below_it():
    text = "6 0.25 0.484\nThen:\nn    0     1     2\nm    0     0     1\nP    0.5   0.3   0.2\n"
    assert grids("```\n" + text + "```\n")[-1] == ["n|0|1|2", "m|0|0|1", "P|0.5|0.3|0.2"]
