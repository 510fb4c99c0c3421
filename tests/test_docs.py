"""Every example in the README and the manual runs, and prints what the page says.

A `pycon` block is a doctest, and the blocks of one page share their names. In a `console` block,
each `$ exactq ...` or `$ cat FILE` line runs, and `$ echo $?` shows the last exit status. What
follows the line is its standard output and error, with `...` as a wildcard. Examples run in a
temporary copy of docs/examples/.
"""

import doctest
import io
import re
import shlex
import shutil
from contextlib import redirect_stderr, redirect_stdout
from itertools import groupby
from pathlib import Path

import pytest

from exactq.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


def blocks(page, language):
    fence = re.compile(rf"^```{language}\n(.*?)^```", re.MULTILINE | re.DOTALL)
    return fence.findall(page.read_text(encoding="utf-8"))


def commands(page):
    """The words of each command that is run, and the output that the page shows."""
    for block in blocks(page, "console"):
        for line, shown in COMMAND.findall(block):
            if line.startswith(("exactq ", "cat ", "echo $?")):
                yield shlex.split(line.replace("\\\n", " "), comments=True), shown


def pages_with(examples):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if list(examples(page))], ids=lambda page: page.name
    )


def trimmed(text):
    return "".join(line.rstrip() + "\n" for line in text.strip("\n").splitlines())


def run_pipeline(words, monkeypatch):
    """The exit status and the output of commands that are joined by `|`."""
    status, printed = 0, b""
    for is_pipe, stage in groupby(words, "|".__eq__):
        if is_pipe:
            continue
        program, *arguments = stage
        if program == "cat":
            printed = b"".join(Path(name).read_bytes() for name in arguments)
            continue
        assert program == "exactq", f"an example cannot run {program}"
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(printed), encoding="utf-8"))
        screen = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
        with redirect_stdout(screen), redirect_stderr(screen):
            status = main(arguments)
        printed = screen.buffer.getvalue()
    return status, printed.decode()


@pytest.fixture(autouse=True)
def among_the_examples(tmp_path, monkeypatch):
    if (ROOT / "docs/examples").is_dir():
        shutil.copytree(ROOT / "docs/examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.delenv("FORCE_COLOR", raising=False)


@pages_with(lambda page: blocks(page, "pycon"))
def test_python_examples(page):
    text = "\n".join(blocks(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    failed, attempted = runner.run(examples, out=report.append)
    assert attempted and not failed, "".join(report)


@pages_with(commands)
def test_console_examples(page, monkeypatch):
    status = 0
    for words, shown in commands(page):
        if words[0] == "echo":
            printed = str(status)
        else:
            status, printed = run_pipeline(words, monkeypatch)
        assert doctest.OutputChecker().check_output(
            trimmed(shown), trimmed(printed), doctest.ELLIPSIS
        ), f"$ {shlex.join(words)}\n--- the page shows\n{shown}--- but it prints\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\(([\w./-]+\.[a-z]+)(?:#[^)]*)?\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
