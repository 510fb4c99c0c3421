"""Verdicts where parameters are rounded. The expected ranges come from the closed forms."""

import random
from fractions import Fraction
from itertools import product
from math import factorial

import pytest
from flint import fmpq

from exactq import evaluate
from exactq.catalog.names import MODELS
from exactq.tables.layout.questions import Request
from exactq.tables.rounded import might_be_rounded
from exactq.tables.rounded.trends import trends
from exactq.tables.verdicts import Tolerance
from tests.tables.cells import judgement_of, task_of
from tests.tables.rounded import campaign

RATES = "lambda=~0.009091 mu=~0.014286"


@pytest.mark.parametrize(
    ("question", "printed", "verdict"),
    [
        # L = λ/(μ − λ) runs from 1.74952 to 1.75039.
        (f"M/M/1 L {RATES}", "1.749952", "correct"),
        (f"M/M/1 L {RATES}", "1.750000", "rounded_input"),
        (f"M/M/1 L {RATES}", "1.750381", "rounded_input"),
        (f"M/M/1 L {RATES}", "7/4", "rounded_input"),
        (f"M/M/1 L {RATES}", "1.750400", "wrong"),
        (f"M/M/1 L {RATES}", "2.120000", "wrong"),
        ("M/M/1 L rho=~0.5", "1.00000000000000000000000000000123", "rounded_input"),
        # L runs from 9/11 to 11/9, and the mildest verdict at any point holds.
        ("M/M/1 L rho=~0.5", "1.2222", "rounded_input"),
        ("M/M/1 L rho=~0.5", "1.2223", "last_digit"),
        ("M/M/1 L rho=~0.5", "1.2224", "wrong"),
        ("M/M/1 L rho=~0.5", "0.8181", "truncated"),
        ("M/M/1 100*L rho=~0.5", "81.80", "wrong"),
        ("M/M/1 1-L rho=~0.5", "0.1818", "rounded_input"),
        ("M/M/1 1-L rho=~0.5", "0.1828", "wrong"),
        # ρ²(1 − ρ) has its maximum, 0.148148, at 2/3, and ρ³(1 − ρ) has 0.105469 at 3/4.
        ("M/M/1 stationary.pmf j=2 rho=~0.7", "0.1481", "rounded_input"),
        ("M/M/1 stationary.pmf j=2 rho=~0.7", "0.1484", "wrong"),
        ("M/M/1 stationary.pmf(j=3) rho=x*1.03 x=~0.7", "0.10547", "rounded_input"),
        # A name in a formula moves two things at once: W = 1/(3x − x), from 0.909 to 1.111.
        ("M/M/1 W lambda=~0.5 mu=3*lambda", "1.111", "rounded_input"),
        ("M/M/1 W lambda=~0.5 mu=3*lambda", "1.120", "wrong"),
        ("M/M/1 W mu=~1.0 rho=0.5", "2.105", "rounded_input"),
        ("M/M/1 W mu=~1.0 rho=0.5", "2.110", "wrong"),
        ("M/M/1 W lambda=~1.0 rho=0.5", "1.052", "rounded_input"),
        ("M/M/1 W lambda=~1.0 rho=0.5", "1.060", "wrong"),
        ("M/M/1 Wq*mu+L lambda=~1.0 mu=~2.0", "2.333", "rounded_input"),
        ("M/M/1 Wq*mu+L lambda=~1.0 mu=~2.0", "2.400", "wrong"),
        # A load that only repeats the rates takes no part.
        ("M/M/1 L lambda=1 mu=2 rho=~0.5", "1.100", "wrong"),
        ("M/M/1 stationary.pmf j=1 lambda=~1.0 mu=2 rho=0.5", "0.2400", "wrong"),
        # Wq = λb²/(6 − 3λb) runs from 0.6491 to 0.6847.
        ("M/G/1 Wq lambda=~0.50 service=uniform(0,b) b=~2.00", "0.6840", "rounded_input"),
        ("M/G/1 Wq lambda=~0.50 service=uniform(0,b) b=~2.00", "0.6860", "wrong"),
        ("M/G/1 busy_period.mean lambda=~0.50 service=uniform(0,b) b=~2.00", "2.050", "wrong"),
        ("birth-death L birth=~1.5 death=n", "1.549", "rounded_input"),
        ("birth-death L birth=~1.5 death=n", "1.560", "wrong"),
        # 1 − exp(−t), from 0.6133 to 0.6501.
        ("M/M/1 sojourn_cdf lambda=1 mu=2 t=~1.0", "0.6500", "rounded_input"),
        ("M/M/1 sojourn_cdf lambda=1 mu=2 t=~1.0", "0.6510", "wrong"),
        # The edge of stability: L is at least 199.
        ("M/M/1 L rho=~1.00", "12345.6", "rounded_input"),
        ("M/M/1 L rho=~1.00", "150.0", "undefined"),
        ("M/M/1 L lambda=~1.01 mu=~1.00", "15000", "undefined"),
        ("M/M/1 L lambda=~0.99 mu=~1.0", "∞", "rounded_input"),
        ("M/M/1 L lambda=~0.99 mu=1", "∞", "wrong"),
        ("M/M/1 delay lambda=~0.99 mu=~1.0", "∞", "wrong"),
        ("M/M/1 delay lambda=~0.99 mu=~1.0", "undefined", "rounded_input"),
        ("M/M/1 P0 rho=~1.00", "0.0200", "undefined"),
        # The edge of a range: a rate is not negative, and c is an integer.
        ("M/M/1 L lambda=~0.00 mu=1", "0.0031", "rounded_input"),
        ("M/M/1 L lambda=~0.00 mu=1", "-0.0031", "wrong"),
        ("M/M/1 stationary.pmf j=1 lambda=~0.00 mu=1", "0.0061", "wrong"),
        ("M/M/1 L lambda=0.001 mu=~0.00", "0.500", "rounded_input"),
        ("M/M/c/c blocking a=1 c=~2", "0.210", "wrong"),
        # B(2, a) is 0.2 at a = 1, so either count may be right.
        ("M/M/c/c least_servers a=~1.0 blocking=0.2", "3", "rounded_input"),
        ("M/M/c/c least_servers a=~1.0 blocking=0.2", "4", "wrong"),
    ],
)
def test_verdicts(question, printed, verdict):
    assert judgement_of(question, printed).verdict == verdict


def test_an_end_of_a_span_is_no_witness():
    """Only ρ = 0.925 gives 0.93, and it may be printed as 0.93 itself."""
    found = judgement_of("M/M/1 utilization rho=~0.92", "0.93")
    assert found.verdict == "undecided"
    assert "neither right nor wrong" in found.reason


def test_a_cell_is_undecided_when_the_time_runs_out():
    found = judgement_of("M/M/1 stationary.pmf j=1 rho=~0.5", "0.2600", time_limit=1e-9)
    assert found.verdict == "undecided"


def test_a_tolerance_holds_at_any_point():
    question, tolerance = "M/M/1 L rho=~0.5", Tolerance(absolute=fmpq(1, 100))
    assert judgement_of(question, "1.230", tolerance).verdict == "within_tolerance"
    assert judgement_of(question, "1.235", tolerance).verdict == "wrong"


def erlang_c(servers, load):
    queued = load**servers / factorial(servers) / (1 - load / servers)
    return queued / (queued + sum(load**n / factorial(n) for n in range(servers)))


@pytest.mark.parametrize("by_formula", [False, True], ids=["by trends", "by balls"])
@pytest.mark.parametrize("seed", range(6))
def test_erlang_c_against_its_range(seed, by_formula):
    rng = random.Random(seed)
    servers = rng.randint(1, 12)
    arrivals = f"{servers * rng.uniform(0.5, 1.7):.2f}"
    rates = f"lambda=x mu=y x=~{arrivals} y=~2.00" if by_formula else f"lambda=~{arrivals} mu=~2.00"
    question, half = f"M/M/c delay c={servers} {rates}", Fraction(1, 200)
    least, greatest = (
        erlang_c(servers, (Fraction(arrivals) + side * half) / (2 - side * half))
        for side in (-1, 1)
    )
    for share, verdict in [(-0.1, "wrong"), (0.02, "rounded_input"), (1.1, "wrong")]:
        printed = f"{least + share * (greatest - least):.7e}"
        assert judgement_of(question, printed).verdict == verdict
        assert might_be_rounded(task_of(question, printed), None) == (verdict != "wrong")


def test_the_reason_names_a_witness():
    found = judgement_of("M/M/c delay c=6 rho=~0.92", "0.7809")
    witness = Fraction(found.reason.removeprefix("it is right at rho="))
    assert abs(witness - Fraction("0.92")) < Fraction("0.005")
    assert abs(erlang_c(6, 6 * witness) - Fraction("0.7809")) <= Fraction("0.00005")


@pytest.mark.parametrize("model", [name for name in MODELS if name != "birth-death"])
def test_values_follow_their_trends(model):
    usual = {"lambda": "0.6", "mu": "1.1", "theta": "0.7", "t": "1.3", "p": "0.9"}
    rest = {"c": 2, "K": 4, "N": 6, "k": 2, "j": 1, "i": 0, "n": 2, "s": 1, "delay": "0.05"}
    rest |= {"service": "erlang(2, 2)", "join": "1/(n+1)", "P": "0.1", "transform": "(1+s)^-n"}
    for quantity, name in product(MODELS[model].quantities, usual):
        taken = [each.name for each in MODELS[model].parameters + quantity.arguments]
        given = {n: x for n, x in (usual | rest).items() if n in set(taken) - {*quantity.without}}
        if quantity.name.endswith("least_servers"):
            given.pop("t", None)
        trend = trends(Request(model, quantity.name, given, {}), [name]).get(name)
        if trend and name in given and (name not in "tp" or model == "M/M/c"):
            low, high = (
                evaluate(model, quantity.name, given | {name: f"{given[name]}*{factor}"}, digits=4)
                for factor in ("0.7", "1.1")[::trend]
            )
            assert low.lower <= high.upper, (quantity.name, name)


def test_enclosures_of_a_box_hold_its_points():
    results = [campaign.run_case(seed) for seed in range(60)]
    assert [fault for _, faults in results for fault in faults] == []
    assert sum(tally["narrow"] for tally, _ in results) > 10
