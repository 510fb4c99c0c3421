"""A parameter is read, swept, printed and checked by what it declares, whatever its name."""

import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy
import pytest

from exactq import InputError, evaluate, write_grid
from exactq.catalog import names
from exactq.testing import assert_close
from tests.catalog.toy import TOY

# The score is 1·(−1 + 2) + 2·(mu + 2·mu) + 3²/2 + 1/2, or 6 + 6·mu.
GIVEN = {
    "pace": "2",
    "weights": "[1, 2]",
    "moves": "[[-1, 2], [mu, 2*mu]]",
    "tilt": "1/2",
    "lanes": "3",
    "profile": "n^2",
    "dwell": "erlang(2, 4)",
    "mu": "1",
}


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(names._FOLDED, "toy", TOY)
    yield
    names.find_model.cache_clear()


def score(**changes):
    return evaluate("toy", "toy.score", GIVEN | changes)


def command(*words):
    line = [sys.executable, "-m", "tests.catalog.toy", *map(str, words)]
    done = subprocess.run(line, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def words(given):
    return [f"{name}={text}" for name, text in given.items()]


@pytest.mark.parametrize(
    ("changes", "exact"),
    [
        ({}, 12),
        ({"side": "back"}, -12),
        ({"weights": [1, 2], "moves": [[-1, 2], ["mu", "2*mu"]]}, 12),
        ({"weights": range(1, 3), "moves": numpy.array([[-1, 2], [1, 2]]), "tilt": "mu/2"}, 12),
        ({"weights": numpy.array([0.1, 2])}, Fraction(111, 10)),
        ({"bonus": (Fraction(1, 3), 0.1)}, Fraction(373, 30)),
    ],
)
def test_a_list_is_the_vector_or_the_matrix_itself(changes, exact):
    assert score(**changes).exact == exact
    assert_close(float(exact), "toy", "toy.score", GIVEN | changes)


def test_a_list_is_a_sweep_of_any_other_parameter():
    assert [each.exact for each in score(weights=[1, 2], mu=[1, 2])] == [12, 18]
    assert [each.exact for each in score(profile=["n", "n^2"])] == [9, 12]
    assert_close([12, 18], "toy", "toy.score", GIVEN | {"weights": [1, 2], "mu": [1, 2]})
    means = evaluate("birth-death", "stationary.mean", {"birth": [1, 2], "death": 3})
    assert [each.exact for each in means] == [Fraction(1, 2), 2]


def test_a_grid_from_python_stores_a_list_as_its_text(tmp_path):
    given = GIVEN | {"weights": numpy.array([1, 2]), "moves": [[-1, 2.5], ["mu", 2]], "mu": [1, 2]}
    assert write_grid(tmp_path / "toy.json", "toy", "toy.score", given)["certified"] == 2
    stored = json.loads((tmp_path / "toy.json").read_text())["results"][0]["parameters"]
    assert (stored["weights"], stored["moves"]) == ("[1, 2]", "[[-1, 2.5], [mu, 2]]")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"weights": 1}, "weights: expected a vector"),
        ({"weights": [[1], [2]]}, "weights: expected one number, not a vector"),
        ({"weights": ["1, 2"]}, "weights: "),
        ({"weights": [1, None]}, "weights: expected a number or a formula, not NoneType"),
        ({"weights": [1, float("nan")]}, "weights: nan is not a finite number"),
        ({"weights": range(10**30)}, "weights: .* past the limit"),
        ({"weights": []}, "weights: "),
        ({"moves": [1, 2]}, "moves: expected a matrix"),
        ({"moves": [[1, 2], [3]]}, "moves: row 1 is not as long as row 0"),
        ({"moves": numpy.ones((2, 2, 2))}, "moves: expected a number or a formula"),
        ({"moves": "[[1, nu]]"}, "moves: unknown name 'nu'"),
    ],
)
def test_a_bad_array_is_refused_by_its_name(changes, message):
    with pytest.raises(InputError, match=message):
        score(**changes)


@pytest.mark.parametrize("ending", ["txt", "csv", "json"])
def test_check_reads_what_eval_sweeps(ending, tmp_path):
    sweeps = {"weights": "[1, 2],[3, 4]", "moves": "[[-1, 2], [mu, 2*mu]],[[mu], [1]]", "mu": "1:2"}
    path = tmp_path / f"toy.{ending}"
    command("eval", "toy", "score", *words(GIVEN | sweeps), "--output", path)
    assert "[[-1, 2], [mu, 2*mu]]" in path.read_text()
    assert "18.0000000000000" in path.read_text()
    assert "8 cells: 8 correct" in command("check", path)


def test_a_table_knows_a_new_rate_by_its_alias_and_its_unit(tmp_path):
    path = tmp_path / "toy.csv"
    path.write_text("cadence (per hour),t (minutes),toy.ticks\n6,30,3.00\n12,10,2.00\n")
    others = {name: text for name, text in GIVEN.items() if name != "pace"}
    report = command("check", path, "toy", *words(others))
    assert "pace (per hour)" in report
    assert "2 cells: 2 correct" in report
