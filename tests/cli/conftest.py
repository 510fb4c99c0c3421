from typing import NamedTuple

import pytest

from exactq.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def exactq(capsys, tmp_path, monkeypatch):
    """Run a command, given as one text of words and any further words, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(words, *more):
        return Outcome(main([*words.split(), *more]), *capsys.readouterr())

    return run
