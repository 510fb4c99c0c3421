"""The audit's verdicts, against what was found in the papers by other means."""

import itertools
import json
import math
import re
from fractions import Fraction
from pathlib import Path

import numpy
import pytest

import exactq
from exactq.cli import main
from exactq.papers import auditing, text_audit
from exactq.papers.checks import Interval, true
from exactq.papers.records import Correction, Example, Paper, Statement

ERRATA = Path(__file__).parents[2] / "docs" / "errata.md"
NUMBERED = {
    "le-ny": range(1, 7),
    "leguesdron": range(1, 18),
    "hlynka-yan": range(1, 12),
    "ferreira": ["1.1", "1.2", "1.3", "1.4", "1.5", "1.6", "2.1", "3.1", "3.2"],
    "haight": range(1, 38),
}
HAIGHTS_ERRATA = (
    "2 theorem-4 4 8 10 10-total feedback 11 12 14 16 19 20 21 25 26 27 29 32 34 35 36 37"
)


@pytest.fixture(scope="module")
def whole():
    return exactq.audit()


@pytest.fixture(scope="module")
def claims(whole):
    return {claim.name: claim for paper in whole.papers for claim in paper.claims}


def sides(claim):
    return [Interval.read(claim.counterexample[side]) for side in ("left", "right")]


def test_everything_is_decided(whole):
    assert [claim.name for paper in whole.papers for claim in paper.unsettled] == []
    assert whole.decided
    cells = {"correct": 61, "last_digit": 2, "wrong": 35, "undefined": 22}
    assert {verdict: whole.summary[verdict] for verdict in cells} == cells


def test_every_numbered_formula_is_a_claim_or_a_definition(whole):
    for paper in whole.papers:
        places = " ".join([*(claim.source for claim in paper.claims), *paper.definitions])
        assert set(re.findall(r"\(([\d.]+)\)", places)) == set(map(str, NUMBERED[paper.name]))


def test_the_errata(whole, claims):
    assert len(claims) == sum(len(paper.claims) for paper in whole.papers)
    assert {claim.name for paper in whole.papers for claim in paper.errata} == {
        "le-ny:algorithm-loop",
        "le-ny:algorithm-step",
        "leguesdron:served",
        "ferreira:1-5",
        *(f"haight:{key}" for key in HAIGHTS_ERRATA.split()),
    }


def test_each_counterexample_has_disjoint_sides(claims):
    refuted = [claim for claim in claims.values() if claim.verdict == "refuted"]
    assert [claim.name for claim in refuted if claim.method == "divergence"] == ["haight:10-total"]
    for claim in (claim for claim in refuted if claim.method != "divergence"):
        left, right = sides(claim)
        assert left.high < right.low or right.high < left.low
        assert claim.corrected.verdict == "proved"


@pytest.mark.parametrize(
    ("name", "left", "right"),
    [
        ("leguesdron:served", "2/3", "16/27"),
        ("haight:theorem-4", "39/512", "121/1536"),
        ("haight:26", "39/512", "121/1536"),
        ("haight:feedback", "2/5", "4/7"),
        ("haight:25", "2/3", "1/2"),
        ("haight:11", "1/2", "5/8"),
        ("haight:20", "3/2", "2"),
    ],
)
def test_exact_counterexamples(claims, name, left, right):
    assert [side.low for side in sides(claims[name])] == [Fraction(left), Fraction(right)]


def test_alternating_services_by_listing_the_arrivals(claims):
    def ends_at_the_third(services):
        total = 0
        for counts in itertools.product(range(3), repeat=3):
            present = list(itertools.accumulate((count - 1 for count in counts), initial=1))
            if min(present[:3]) > 0 == present[3]:
                pairs = zip(services, counts, strict=True)
                total += math.prod(math.exp(-t) * t**n / math.factorial(n) for t, n in pairs)
        return total

    expected = (ends_at_the_third((1, 2, 1)) + ends_at_the_third((2, 1, 2))) / 2
    assert float(sides(claims["haight:2"])[0].low) == pytest.approx(expected, rel=1e-12)


def test_erlang_moments_by_a_truncated_chain(claims):
    """The state counts phases: 2n + phase, with n present. Phases and services are equally fast."""
    size = 400
    up, down = numpy.eye(size, k=1) / 2, numpy.eye(size, k=-2) / 2
    system = numpy.eye(size) - up - down
    mean = numpy.linalg.solve(system, numpy.full(size, 1 / 2))
    second = numpy.linalg.solve(system, 1 / 2 + 2 * down @ mean)
    mean, second = (values.reshape(-1, 2).mean(axis=1) for values in (mean, second))
    found = [float(side.low) for name in ("34", "36") for side in sides(claims[f"haight:{name}"])]
    assert found == pytest.approx([mean[1], 2 * mean[0], second[2], 3 * (second[1] - second[0])])


def test_json_has_the_promised_keys_and_sound_certificates(whole):
    record = json.loads(whole.render("json"))
    assert record["format"] == 1
    assert [paper["name"] for paper in record["papers"]] == list(NUMBERED)
    ferreira = record["papers"][3]
    assert len(ferreira["cells"]) == 114
    for cell in ferreira["cells"]:
        assert {"line", "column", "printed", "value", "verdict", "correct_digits"} <= cell.keys()
    for claim in ferreira["claims"]:
        assert {"name", "statement", "verdict", "method", "counterexample"} <= claim.keys()
        assert exactq.verify((claim["corrected"] or claim)["certificate"])


def test_the_errata_page_is_current(whole):
    advice = "run: exactq audit --output docs/errata.md"
    assert ERRATA.read_text(encoding="utf-8") == whole.render("markdown"), advice


def test_the_text_fits_its_width_and_marks_wrong_digits(whole):
    lines = str(whole).splitlines()
    assert max(map(len, lines)) <= 100
    assert any("99[08]" in line and "9978" in line for line in lines)
    coloured = "\n".join(text_audit.lines(whole.papers, colour=True))
    assert re.sub(r"\x1b\[[\d;]*m", "", coloured) == str(whole) != coloured


def test_an_example_never_proves():
    mean = true("M/M/1", "busy_period.mean", lam=1, mu=3)
    root = true("M/M/1", "busy_period.lst", lam=1, mu=1, s=1)
    verdicts = [
        example.decide().verdict
        for example in (
            Example("(1)", "", mean, "1/2", "{} {}"),
            Example("(1)", "", root, "(3 - sqrt(5))/2", "{} {}"),
            Example("(1)", "", mean, "1", "{} {}", relation="<="),
            Example("(1)", "", mean, "x + 10^-40", "{} {}", {"x": "1/2"}),
            Example("(1)", "", root * -1, "-1/2", "{} {}", relation="<="),
        )
    ]
    assert verdicts == ["undecided"] * 3 + ["refuted"] * 2


def test_a_false_correction_leaves_the_audit_undecided(monkeypatch, capsys):
    slip = Correction("It is 3x.", "x + x = 3*x")
    claim = Statement("(1)", "It is x.", "x + x = x", correction=slip)
    monkeypatch.setattr(auditing, "PAPERS", {"draft": Paper("draft", "Draft", "sums", (claim,))})
    assert main(["audit"]) == 3
    assert "It is 3x. (Refuted" in capsys.readouterr().out


def test_a_time_limit_gives_undecided_claims():
    audit = exactq.audit("hlynka-yan", time_limit=1e-9)
    assert not audit.decided
    assert audit.summary.keys() == {"undecided"}


def test_one_paper_from_the_command_line(capsys):
    assert main(["audit", "Hlynka and Yan"]) == 0
    assert "for c = 3 only" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize("name", ["haight-1964", "Haight", "hai", "Haight (1964)"])
def test_names_of_a_paper(name):
    assert [paper.name for paper in auditing.chosen_papers(name)] == ["haight"]


@pytest.mark.parametrize("name", ["le", "", "fereira", 5])
def test_unknown_papers(name):
    with pytest.raises(exactq.InputError, match="paper"):
        exactq.audit(name)
