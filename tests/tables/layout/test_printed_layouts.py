"""Tables as people print them. The true values are the textbook's closed forms.

M/M/1 at (λ, μ) = (1, 4): ρ = 1/4, L = 1/3, Lq = 1/12, W = 1/3, Wq = 1/12.
M/M/1 at (λ, μ) = (3, 5): ρ = 3/5, L = 3/2, Lq = 9/10, W = 1/2, Wq = 3/10.
M/M/2 at (λ, μ) = (3, 2): P0 = 1/7, P(wait) = 9/14, Lq = 27/14, Wq = 9/14, L = 24/7.
Erlang B at a = 2: 2/3, 2/5, 4/19 and 2/21 for c = 1 to 4; at a = 1: 1/2, 1/5, 1/16, 1/65.
"""

import re

import pytest

from exactq import InputError, check

MM1 = ("M/M/1", None, {"lambda": 3, "mu": 5})
BARE = ("M/M/1",)
LOSS = ("M/M/c/c", "stationary.blocking")

# Each table, its arguments, and how many cells it has. The cell with a ! after it is made wrong.
TABLES = {
    "units in headings": ("λ (per hour),μ (1/min),Wq (s)\n180,5,18.00!\n60,4,5.00\n", BARE, 2),
    "mean times": (
        "Mean time between arrivals (s),Service time (min),Time in system (s)\n"
        "20,0.2,30.00!\n60,0.25,20.00\n",
        BARE,
        2,
    ),
    "a row of bare units": ("λ,μ,Wq\n1/h,1/h,min\n3,5,18.00!\n1,4,5.00\n", BARE, 2),
    "units under some headings": ("λ,μ,L,Wq\n-,-,-,min\n3,5,1.500,0.300!\n", BARE, 2),
    "a title that says only values": ("Values,,,\nλ,μ,L,Case\n3,5,1.500!,busy\n", BARE, 1),
    "times in ticks": ("L: 1.500\nW: 0.500! ticks\nThroughput: 3.0 jobs/tick\n", MM1, 3),
    "those who are waiting": ("λ,μ,Average customers waiting\n3,5,0.900!\n", BARE, 1),
    "a count of queues": ("Number of queues: 100\nL: 1.500!\nLq: 0.900\n", MM1, 2),
    "decomposed accents": ("λ,μ,Lq (contro\u0302le du mode\u0300le fini)\n3,5,0.900!\n", BARE, 1),
    "colours in a box": ("\x1b[1m| λ | μ | L |\x1b[0m\n|--|--|--|\n| 3 | 5 | 1.500! |\n", BARE, 1),
    "colours in aligned text": (
        "\x1b[1;32mλ   μ       L      Lq\x1b[0m\n"
        "3   5   \x1b[31m1.500!\x1b[0m   0.900\n1   4           0.083\n",
        BARE,
        3,
    ),
    "macros": (
        r"""\newcommand{\rate}{\lambda} \def\queued{\mean_q} \newcommand*\mean{L} \def\five{5}
        \begin{tabular}{lll} $\rate$ & $\mu$ & $\queued$ \\ 3 & \five & 0.900! \end{tabular}""",
        BARE,
        1,
    ),
    "units in cells": ("λ,μ,Wq\n3/min,300 per hour,18.00! s\n1/min,4/min,0.0833 min\n", BARE, 2),
    "a unit on the command line": (
        "λ,Wq (min)\n3,18.00!\n1,3.00\n",
        ("M/M/1", None, {"mu": "5/hour"}),
        2,
    ),
    "a row of units": ("λ,μ,Wq\n(1/h),(1/h),(min)\n3,5,18.00!\n1,4,5.00\n", BARE, 2),
    "percentages": ("λ,μ,Utilization (%),Idle %\n3,5,60.00!,40.0\n1,4,25.0,75.0\n", BARE, 4),
    "utilisation as the parameter": ("Utilization,L\n60%,1.500!\n25%,0.333\n", BARE, 2),
    "a load for each server": ("s,ρ,Lq\n2,0.75,1.929!\n1,0.6,0.900\n", ("M/M/c",), 2),
    "an offered load": ("m,ρ = λ/μ,P(wait)\n2,1.5,0.6429!\n1,0.6,0.6000\n", ("M/M/c",), 2),
    "both loads": ('a,c,ρ,"C(c, a)"\n2,3,0.667,0.4444!\n1,3,0.333,0.0909\n', ("M/M/c",), 4),
    "rho as the offered load of a loss system": (
        "c,ρ,Blocking\n2,2,0.4000!\n3,2,0.2105\n4,1,0.0154\n",
        LOSS[:1],
        3,
    ),
    "W as the wait": (
        "ρ,E(W)\n0.6,0.3000!\n0.25,0.0667\n0.5,0.2000\n",
        ("M/M/1", None, {"mu": 5}),
        3,
    ),
    "W beside S": ("λ,μ,E[W],E[S]\n3,5,0.3000!,0.5000\n1,4,0.0833,0.3333\n", BARE, 4),
    "states": ("n,Pn,P(N ≥ n)\n0,0.4000,1.0000\n1,0.2400!,0.6000\n2,0.1440,0.3600\n", MM1, 6),
    "a probability and its sum": (
        "n,Probability,Cumulative probability\n0,0.400,0.400\n1,0.240!,0.640\n2,0.144,0.784\n",
        MM1,
        6,
    ),
    "a list": ("λ: 3\nμ: 5\nρ: 0.600\nL: 1.500!\nWq: 0.300\n", BARE, 3),
    "a program's output": (
        "Arrival rate (lambda) = 3\nService rate (mu) = 5\n"
        "Average number in system (L) = 1.5000!\nAverage wait in queue (Wq) = 0.3000\n",
        BARE,
        2,
    ),
    "parameters above measures": (
        "Parameter,Value\nArrival rate,3 per hour\nService time,12 min\n\n"
        "Measure,Value\nL,1.500!\nWq (min),18.0\n",
        BARE,
        2,
    ),
    "name, symbol, formula, value and unit": (
        "Measure,Symbol,Formula,Value,Unit\nArrivals,λ,,3,per hour\nService,μ,,5,per hour\n"
        "Busy share,ρ,λ/μ,60.0,%\nWaiting time,Wq,Lq/λ,18.00!,minutes\n",
        BARE,
        2,
    ),
    "worked cells": ("Measure,Value\nL,3/(5 - 3) = 1.500!\nLq,≈ 0.90 customers\n", MM1, 2),
    "a calculator": ("λ,3,,L,1.500!\nμ,5,,Lq,0.900\n,,,W,0.500\n", BARE, 3),
    "scenarios": (",Light,Heavy\nλ,1,3\nμ,4,5\nL,0.333,1.500!\nWq,0.0833,0.300\n", BARE, 4),
    "a parameter given once": (",A,B\nλ,1,3\nμ,5,\nL,0.250,1.500!\n", BARE, 2),
    "assignments over measures": (
        "Metric,c = 1,c = 2\nLq,∞,1.929!\nL,unstable,3.429\n",
        ("M/M/c", None, {"lambda": 3, "mu": 2}),
        4,
    ),
    "models side by side": ("Measure,M/M/1,M/D/1\nLq,0.900,0.450!\nWq,0.300,0.150\n", MM1, 4),
    "a model for each row": ("System,Lq\nM/M/1,0.900\nM/D/1,0.450!\n", MM1, 2),
    "measures within blocks": (
        "λ,μ,Metric,Analytical,Simulated\n3,5,L,1.500!,1.48\n,,W,0.500,0.51\n"
        "1,4,L,0.333,0.34\n,,W,0.333,0.32\n",
        BARE,
        4,
    ),
    "a row for each method": ("Method,L,Wq\nTheory,1.500!,0.300\nSimulation,1.523,0.311\n", MM1, 2),
    "sources above quantities": (
        ",Simulation,,Theory,\nλ,L,Wq,L,Wq\n3,1.52,0.31,1.500!,0.300\n",
        ("M/M/1", None, {"mu": 5}),
        2,
    ),
    "estimates with their errors": ("λ,μ,L,Lq\n3,5,1.500!,0.91 ± 0.02\n", BARE, 1),
    "a total": ("λ,μ,L\n3,5,1.500!\n1,4,0.333\nTotal,9,1.833\n", BARE, 2),
    "a total among labels": ("Desk,λ,μ,L\nA,3,5,1.500!\nB,1,4,0.333\nTotal,4,9,1.833\n", BARE, 2),
    "a heading broken over lines": (
        "Arrival,Service,Mean number\nrate,rate,in queue\n3,5,0.900!\n",
        BARE,
        1,
    ),
    "an unnamed second parameter": (
        "c,1,2\n1,0.500,0.667\n2,0.200,0.400!\n3,0.0625,0.211\n",
        LOSS,
        6,
    ),
    "an empty corner": (",1,2\n1,0.500,0.667\n2,0.200,0.400!\n3,0.0625,0.211\n", LOSS, 6),
    "an empty corner, the other way": (
        ",1,2,3\n1,0.500,0.200,0.0625\n2,0.667,0.400!,0.211\n",
        LOSS,
        6,
    ),
    "a name over numbers": (
        "Channels,Offered load,\n,1,2\n2,0.200,0.400!\n3,0.0625,0.211\n",
        LOSS,
        4,
    ),
    "a quantity over unnamed numbers": (
        "a,Blocking probability,\n,2,3\n1,0.200,0.0625\n2,0.400!,0.211\n",
        LOSS[:1],
        4,
    ),
    "places for waiting": (  # M/M/1/K at ρ = 1 loses 1/(K + 1)
        "Queue capacity,P(loss)\n1,0.3333\n2,0.2500!\n3,0.2000\n",
        ("M/M/1/K", None, {"lambda": 1, "mu": 1}),
        3,
    ),
    "a time in the heading": (  # P(Wq > t) = ρ exp(−(μ − λ)t)
        "λ (per min),P(Wq > 30 s),SL 30s (%)\n3,0.2207!,77.93\n",
        ("M/M/1", None, {"mu": 5}),
        2,
    ),
    "formulas as headings": (
        "λ,μ,60*stationary.wait_mean,1 - stationary.delay\n3,5,18.00!,0.40\n",
        BARE,
        2,
    ),
    "a title": ("Mean waiting time of a simulation\nλ,μ,L\n3,5,1.500!\n", BARE, 1),
    "other columns": (
        "Run,λ,μ,Cost ($),T,L\n1,3,5,12.50,77.1,1.500!\n2,1,4,9.75,80.3,0.333\n",
        BARE,
        2,
    ),
    "another table": (
        "| Item | Price |\n|--|--|\n| Desk | 12.5 |\n\n"
        "| λ | μ | L |\n|--|--|--|\n| 3 | 5 | 1.500! |\n",
        BARE,
        1,
    ),
    "a legend above": (
        "λ = arrival rate\n\nL = λW\n\n| ρ | L |\n|--|--|\n| 0.6 | 1.500! |\n",
        BARE,
        1,
    ),
    "pasted measures": (
        "Measure Theory Simulation\nMean number in system 1.500! 1.52\nWq 0.300 0.31\n",
        MM1,
        2,
    ),
    "two levels, pasted": (  # P(Wq > t) = ρ exp(−(μ − λ)t)
        "ρ E(W) P(W > t)\nt 0.5 1\n0.6 0.3000 0.2207! 0.0812\n0.2 0.0500 0.0271 0.0037\n",
        ("M/M/1", None, {"mu": 5}),
        6,
    ),
    "W as the wait, in whole numbers": (
        "ρ,E(W),L\n0.5,1,1.000!\n0.8,4,4.000\n0.9,9,9.000\n",
        ("M/M/1", None, {"mu": 1}),
        6,
    ),
    "digits that go on": ("λ,μ,L\n1,4,0.3333!...\n3,5,1.5000...\n", BARE, 2),
    "a fraction of a minute": (  # P(Wq > t) = ρ exp(−(μ − λ)t)
        "λ (per min),P(Wq > t)\n3,0.2207!\n",
        ("M/M/1", None, {"mu": 5, "t": "1/2 min"}),
        1,
    ),
    "a mean time among the parameters": (
        "Mean service time,E[S]=,12,(in minutes)\nServers,c=,1\n\nλ (1/min),L\n0.05,1.500!\n",
        ("M/M/c",),
        1,
    ),
    "statistics of a sample beside theory": (
        ",average,theory,variance\nqueue length,0.91,0.900!,0.26\nsystem wait,0.49,0.500,0.03\n",
        MM1,
        2,
    ),
    "a limit is no parameter": ("λ,μ,max_agents,agents,Lq\n3,2,200,2,1.929!\n", ("M/M/c",), 1),
    "a letter that is not the servers": (
        "Ns,Lq,c\n2,1.929!,0.75\n3,0.237,0.50\n",
        ("M/M/c", None, {"lambda": 3, "mu": 2}),
        2,
    ),
    "the symbol before the phrase": ("λ requested,mean arrivals,μ,L\n3,671.2,5,1.500!\n", BARE, 1),
    "a list of R": (
        "$utilization\n[1] 0.6\n\n$mean_queue_length\n[1] 0.900!\n\n$servers\n[1] 1\n",
        ("M/M/c", None, {"lambda": 3, "mu": 5}),
        2,
    ),
    "a vector of R": (
        "## [1] 0.4000 0.2400 0.1440\n## [4] 0.0864! 0.0518\n",
        ("M/M/1", "stationary.pmf", {"lambda": 3, "mu": 5, "j": "index - 1"}),
        5,
    ),
    "halves with empty corners": (
        ",1,2,,1,2\n1,0.500,0.667,3,0.0625,0.211\n2,0.200,0.400,4,0.0154,0.0952!\n",
        LOSS,
        8,
    ),
    "a list in mathematics": (
        "We take these rates, and find:\n\n"
        "- $L \\approx 1.500!$\n- $P_8 \\approx 6.7 \\times 10^{-3}$\n",
        MM1,
        2,
    ),
    "prose that looks like rows": (
        "The idle time, Po; that is, the empty share\nsee below; or above\n\n"
        "```\nlambda = 3\nmu = 5\nL = 1.500!\n```\n",
        BARE,
        1,
    ),
    "prose that looks like settings": (
        "λ = 8, 10, 12\n\nN = the sources\n\n| λ | μ | L |\n|--|--|--|\n| 3 | 5 | 1.500! |\n",
        BARE,
        1,
    ),
    "a load after another": (
        "| Name | Value |\n|--|--|\n| Utilization | 90% |\n| μ | 5 |\n\n"
        "| Erlangs | L |\n|--|--|\n| 0.6 | 1.500! |\n",
        BARE,
        1,
    ),
    "a table of LaTeX's own making": (
        "\\begin{table}{l|r}\nMetric & Value\\\\\nAvg Queue Length & 0.900!\\\\\n\\end{table}\n",
        MM1,
        1,
    ),
    "a unit that is a word": (
        "Metric,Value,Unit\nUtilization,60.00!,Percent\nL,1.50,Job\n",
        MM1,
        2,
    ),
    "a repair shop": (  # one machine is down for 1/(1 + 4) of the time
        "Machine pop:  1\nFailure rate: 1\nRepair rate:  4\n"
        "Per Server:   0.2\nNo. in system: 0.200!\n",
        ("M/M/1/1/1",),
        1,
    ),
    "Russian": ("λ,μ,Среднее время ожидания\n3,5,0.300!\n", BARE, 1),
    "pasted units": ("λ Wq (s)\n3 0.300! s\n1 0.050 s\n", ("M/M/1", None, {"mu": 5}), 2),
}


def spoilt(table):
    """The table with 30 added to the last digits of the marked cell, and that cell."""
    (right,) = re.findall(r"[0-9.]+(?=!)", table)
    places = len(right.partition(".")[2])
    wrong = f"{float(right) + 3 * 10 ** (1 - places):.{places}f}"
    return table.replace(f"{right}!", wrong), wrong


@pytest.mark.parametrize("name", TABLES)
def test_a_right_table_passes(name):
    table, arguments, cells = TABLES[name]
    report = check(table.replace("!", ""), *arguments)
    assert report.summary == {"correct": cells} and report.ok, report


@pytest.mark.parametrize("name", TABLES)
def test_a_wrong_cell_is_found_and_mended(name, tmp_path):
    table, arguments, cells = TABLES[name]
    text, wrong = spoilt(table)
    report = check(text, *arguments)
    (finding,) = report.findings
    assert wrong in finding.printed and len(report.cells) == cells
    report.write_fixed(tmp_path / "fixed")
    assert (tmp_path / "fixed").read_text(encoding="utf-8") == table.replace("!", "")


@pytest.mark.parametrize(
    "table",
    [
        "# lambda = a/2\n# mu = 5\na,value\n6,1.500\n2,0.250\n",
        "# lambda = 3\n# mu = 1/L\nL,value\n0.2,1.500\n0.1,0.429\n",
        "# lambda = N/10\n# mu = 5\nN,value\n30,1.500\n10,0.250\n",
        "# lambda = 3\n# mu = W\nW=5,W=9\n1.500,0.500\n",
        "# mu = 5\nlambda,W,value\nW/2,6,1.500\nW,1,0.250\n",
        "# lambda = load*mu\n# mu = 5\nload,value\n0.6,1.500\n0.2,0.250\n",
        "# mu = 5\nlambda,N,mean,value\n3,1000,7,1.500\n1,2000,8,0.250\n",
        "# mu = 5\nlambda,value,Agents,Source\n3,1.500,two,a book\n1,0.250,one,a paper\n",
        "# mu = 5\nparameters,Arrivals,value\nlambda=3,1200,1.500\nlambda=1,400,0.250\n",
        "# mu = 5\n# lambda = x\nx,Arrivals,value\n3,1200,1.500\n1,400,0.250\n",
        "# mu = 5\nlambda,rho,value\n3,,1.500\n,0.2,0.250\n",
    ],
)
def test_a_name_of_the_tables_own_keeps_its_meaning(table):
    assert check(table, "M/M/1", "stationary.mean").summary == {"correct": 2}


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        ("Ankunft,Bedienung,Länge\n3,5,1.500\n", {"Ankunft": "lambda", 2: "mu", "länge": "L"}),
        ("3,5,1.500\n", {1: "lambda", 2: "mu", 3: "stationary.mean"}),
        ("Ankunft,3\nBedienung,5\nLänge,1.500\n", {"Ankunft": "λ", "Bedienung": "μ", "Länge": "L"}),
        ("λ,μ,Dauer\n3,5,18.00\n", {"Dauer": "60*Wq"}),
        ("λ (1/h),μ,Dauer (min)\n3,5,18.00\n", {"Dauer": "Wq"}),
        ("λ (1/h),μ,Dauer (min)\n3,5,18.00\n", {"Dauer (min)": "60*Wq"}),
        ("λ,μ,Frei (%)\n3,5,40.00\n", {3: "1 - utilization"}),
        ("λ,μ,Frei (%)\n3,5,40.00\n", {3: "100*P0"}),
        ("λ,μ,x\n3,5,0.0812\n", {"x": "stationary.wait_sf t=1"}),
        ("λ,Dauer,L\n3,0.2,1.500\n", {"Dauer": "1/mu"}),
        ("λ,μ,L,Lq\n3,5,1.500,7\n", {"Lq": "ignore"}),
        ("λ,μ,L (simulated)\n3,5,1.500\n", {"L (simulated)": "L"}),
        ("λ,μ,W\n3,5,0.300\n", {"W": "Wq"}),
        ("Fall,λ,μ,L\nA,3,5,1.500\nB,3,5,1.6\n", {"B": "ignore"}),
        ("Measure,A,B\nλ,3,3\nμ,5,5\nL,1.500,1.6\n", {"B": "ignore"}),
    ],
)
def test_the_user_says_what_a_column_holds(table, columns):
    assert check(table, "M/M/1", columns=columns).summary == {"correct": 1}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"Lenght": "L"}}, "no column 'Lenght'; the headings are 'λ', 'μ', 'L'"),
        ({"columns": {9: "L"}}, "no column '9'"),
        ({"columns": {3: "Lqq"}}, "'Lqq' of the column '3' is no parameter"),
        ({"columns": {3: ""}}, "needs a meaning"),
        ({"columns": {3: "60*Lqq"}}, "Lqq"),
        ({"columns": "L"}, "must be a dict"),
        ({"columns": {3: "ignore"}}, "no column of values"),
        ({"rounded": ["theta"]}, "'theta' is said to be rounded"),
        ({"table": 2}, "no table '2'; the file has 1"),
        ({"page": 1}, "only a PDF"),
    ],
)
def test_an_option_that_fits_nothing_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        check("λ,μ,L\n3,5,1.500\n", "M/M/1", **options)


@pytest.mark.parametrize(
    "table",
    [
        "λ,μ,L,Mean wait of urgent cases in queue\n3,5,1.500,0.123\n1,4,0.333,0.045\n",
        "λ,μ,L,T\n3,5,1.500,0.510\n1,4,0.333,0.340\n",
        "λ,μ,L,P(W > t)\n3,5,1.500,0.1\n",
        "λ,μ,L,Wq\n3,5,1.500,0:18\n",
        "λ: 3\nμ: 5\nL: 1.5\nW: 7 fortnights\nLq: 0.9\n",
        "W: 7 fortnights\nλ: 3\nμ: 5\nL: 1.5\n",
        "Measure,Value\nλ,3\nμ,5\nL,1.5\nW,7 fortnights\nLq,0.9\n",
        "λ,μ,L,Variance\n3,5,1.500,0.111\n1,4,0.333,1.000\n",
        "λ,μ,L,Waiting customers\n3,5,1.500,12\n1,4,0.333,15\n",
        "| λ | μ | L |\n|--|--|--|\n| 3 | 5 | 1.500 |\n\nAnd:\n\n"
        "| Day | Lq |\n|--|--|\n| A | 0.9 |\n",
    ],
)
def test_a_quantity_that_is_not_judged_does_not_pass(table):
    report = check(table, "M/M/1")
    assert not report.ok and not report.findings


@pytest.mark.parametrize(
    "macros", [r"\def\x{3}\def\x{1}", r"\def\x{3}\let\x\y", r"\def\x{\x\x\x}", r"\def\x#1{3}"]
)
def test_a_macro_with_no_single_meaning_is_not_guessed(macros):
    table = r"\begin{tabular}{ll} $\lambda$ & $L$ \\ 1 & 0.250 \\ \x & 1.500 \end{tabular}"
    report = check(macros + table, "M/M/1", None, {"mu": 5})
    assert report.summary == {"correct": 1, "unreadable": 1}


def test_a_heading_is_not_broken_inside_its_formula():
    report = check("λ,μ,Share P(N > 0)\n3,5,0.600\n", "M/M/1", columns={3: "utilization"})
    assert report.render("text").count("P(N > 0)") == 2


def test_the_report_says_how_each_column_was_read():
    table = "s,λ (per hour),E(W) (min),Sim,Day\n2,3,38.57,38.9,1\n3,3,4.74,4.8,2\n"
    report = check(table, "M/M/c", None, {"mu": 2})
    assert [(column.heading, column.read_as) for column in report.columns] == [
        ("s", "c"),
        ("λ (per hour)", "lambda (per hour)"),
        ("E(W) (min)", "60*stationary.wait_mean"),
        ("Sim", "ignore"),
        ("Day", "ignore"),
    ]
    assert "the numbers chose" in report.columns[2].note
    for format in ("text", "markdown", "html", "latex"):
        text = report.render(format)
        assert text.index("wait") < text.index("38.57") and "not judged" in text


def test_one_table_is_chosen_by_its_number():
    table = "| λ | L |\n|--|--|\n| 3 | %s |\n\nText.\n\n"
    document = table % "1.500" + table % "1.700"
    assert check(document, "M/M/1", None, {"mu": 5}, table=1).summary == {"correct": 1}
    assert check(document, "M/M/1", None, {"mu": 5}, table="2").summary == {"wrong": 1}
