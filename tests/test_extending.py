"""The manual's recipes for a new law, quantity and model, applied to a copy of the source."""

import json
import math
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import exactq

ROOT = Path(__file__).parents[1]


def apply(change, source):
    """One file's change: lines of context, and after them the lines to add."""
    name, *lines = change.splitlines()
    file = source / name
    context = "".join(f"{line[1:]}\n" for line in lines if line.startswith(" "))
    text = file.read_text("utf-8") if context else ""
    assert text.count(context) == 1
    file.write_text(text.replace(context, "".join(f"{line[1:]}\n" for line in lines)), "utf-8")


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("extended")
    shutil.copytree(Path(exactq.__file__).parent, folder / "exactq")
    shutil.copytree(ROOT / "tests" / "api", folder / "tests" / "api")
    manual = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    recipes = re.findall(r"```diff\n(.*?)```", manual, re.DOTALL)
    assert len(recipes) == 3
    for change in re.split(r"(?m)^--- ", "".join(recipes))[1:]:
        apply(change, folder / "exactq")

    def run(*words):
        done = subprocess.run([sys.executable, *words], cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def evaluated(python, words):
    (result,) = json.loads(python("-m", "exactq", "eval", *words.split(), "--format=json"))[
        "results"
    ]
    return result


def test_a_new_law(python):
    wait = evaluated(python, "M/G/1 Wq lambda=1 service=rayleigh(1)")
    assert float(wait["value"]) == pytest.approx(1 / (2 - math.sqrt(math.pi)), rel=1e-14)
    assert "sqrt(pi)" in python("-m", "exactq", "derive", "M/G/1", "Wq", "service=rayleigh(x)")


def test_a_new_quantity(python):
    assert evaluated(python, "M/M/2 emptiness lambda=1 mu=1")["exact"] == "1/3"
    assert "emptiness" in python("-m", "exactq", "list", "Ek/M/1")
    views = python("-c", "from tests.api.write_views import source; print(source())")
    assert "def emptiness(" in views


def test_a_new_model(python):
    assert evaluated(python, "M/U/1 Wq rho=1/2 mu=1")["exact"] == "2/3"
