"""However a grid runs, and however it is stopped, the same bytes come out."""

import io
import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

from exactq import InputError, PrecisionError
from exactq.cli import main
from exactq.core.accuracy import Accuracy
from exactq.grids import batches, write_grid
from exactq.grids.journal import Journal
from exactq.grids.points import read_grid
from exactq.grids.request import Options
from exactq.grids.scheduling import blocks
from exactq.grids.workers import Processes

QUANTITIES = ["busy_period.cdf", "busy_period.skewness"]
PARAMETERS = {"mu": 1, "t": "0:20:0.5", "lambda": "0.5,1"}
LONG = ["eval", "M/M/1", "busy_period.cdf", "lambda=0.9", "mu=1", "t=1:300", "--format=csv"]

posix = pytest.mark.skipif(os.name != "posix", reason="it sends signals")


def written(format="csv", **options):
    stream = io.StringIO()
    write_grid(stream, "M/M/1", QUANTITIES, PARAMETERS, format=format, **options)
    return stream.getvalue()


class Inline(Executor):
    """Runs each batch at once, and is interrupted after `allowed` of them."""

    def __init__(self, allowed=-1):
        self.allowed, self.points = allowed, 0

    def submit(self, function, *arguments):
        if self.allowed == 0:
            raise KeyboardInterrupt
        self.allowed -= 1
        future = Future()
        future.set_result(function(*arguments))
        self.points += future.result().points
        return future


def interrupt(path, **options):
    with pytest.raises(KeyboardInterrupt):
        write_grid(path, "M/M/1", QUANTITIES, PARAMETERS, executor=Inline(4), jobs=1, **options)
    (journal,) = path.parent.glob("*.partial")
    return journal


@pytest.mark.parametrize("format", ["text", "json", "csv"])
def test_processes_write_the_same_bytes(format):
    assert written(format, jobs=3) == written(format)
    assert multiprocessing.active_children() == []


def test_executors_write_the_same_bytes_and_are_left_running():
    fresh = multiprocessing.get_context("spawn")
    for executor in (ThreadPoolExecutor(3), ProcessPoolExecutor(1, fresh)):
        with executor:
            assert written(executor=executor) == written()
            assert executor.submit(abs, -1).result() == 1


def test_batches_that_are_cut_short_write_the_same_bytes(monkeypatch):
    whole = written()
    monkeypatch.setattr(batches, "BATCH_SECONDS", 0)
    monkeypatch.setattr("exactq.core.method._MAX_SHARED", 1)
    assert written(executor=Inline(), jobs=4) == whole


def test_dask_writes_the_same_bytes(tmp_path, local_cluster):
    words = ["eval", "M/M/1", *QUANTITIES, *(f"{n}={v}" for n, v in PARAMETERS.items())]
    where = ["--scheduler", local_cluster, "--output", str(tmp_path / "grid.csv")]
    assert main([*words, *where]) == 1
    assert (tmp_path / "grid.csv").read_text(encoding="utf-8") == written()


def test_the_counts_are_returned():
    counts = write_grid(io.StringIO(), "M/M/1", QUANTITIES, PARAMETERS)
    assert counts == {"certified": 123, "undefined": 41, "undecided": 0, "conflicting": 0}


def test_rows_stream_before_the_grid_is_made():
    class Full(io.StringIO):
        def write(self, text):
            raise BrokenPipeError(text)

    with pytest.raises(BrokenPipeError, match="busy_period"):
        write_grid(Full(), "M/M/1", "busy_period.cdf", {"lambda": 1, "mu": 1, "t": "1:1e7"})


@pytest.mark.parametrize("format", ["json", "csv"])
def test_a_stopped_run_goes_on(tmp_path, format):
    path = tmp_path / f"grid.{format}"
    path.write_text("old")
    journal = interrupt(path)
    assert path.read_text() == "old"
    kept = sum(json.loads(line[9:])["points"] for line in journal.read_bytes().splitlines())

    rest = Inline()
    counts = write_grid(path, "M/M/1", QUANTITIES, PARAMETERS, executor=rest)
    assert kept > 0 and rest.points == 82 - kept
    assert counts["undefined"] == 41
    assert path.read_text(encoding="utf-8") == written(format)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    "damage",
    [lambda b: b[:-1], lambda b: b[:-30], lambda b: b.replace(b"0.5", b"0.6"), lambda b: b + b"\0"],
)
def test_damaged_rows_are_computed_again(tmp_path, damage):
    path = tmp_path / "grid.csv"
    journal = interrupt(path)
    journal.write_bytes(damage(journal.read_bytes()))
    write_grid(path, "M/M/1", QUANTITIES, PARAMETERS)
    assert path.read_text(encoding="utf-8") == written()


def test_rows_that_are_lost_during_a_run_give_no_short_file(tmp_path):
    class Meddling(Inline):
        def submit(self, function, *arguments):
            next(tmp_path.glob("*.partial")).write_bytes(b"")
            return super().submit(function, *arguments)

    with pytest.raises(InputError, match="was changed"):
        write_grid(tmp_path / "grid.csv", "M/M/1", QUANTITIES, PARAMETERS, executor=Meddling())
    assert not (tmp_path / "grid.csv").exists()


def test_another_request_neither_uses_nor_removes_kept_rows(tmp_path):
    path = tmp_path / "grid.csv"
    journal = interrupt(path, digits=20)
    write_grid(path, "M/M/1", QUANTITIES, PARAMETERS)
    assert path.read_text(encoding="utf-8") == written()
    assert journal.exists()


@pytest.mark.parametrize(
    ("format", "digest"),
    [
        ("text", "5770b5da303bb29c"),
        ("json", "36bf003c5e7e9d63"),
        ("csv", "0b706c2af76f1421"),
        ("markdown", "517fecfba9acc272"),
        ("latex", "aacd953581ec1fc5"),
        ("html", "57cc24da0bd760a6"),
    ],
)
def test_kept_rows_are_looked_for_where_they_always_were(tmp_path, monkeypatch, format, digest):
    monkeypatch.setattr("exactq.grids.writing.VERSION", "0.1.0")
    assert interrupt(tmp_path / "grid", format=format).name == f"grid.{digest}.partial"


def test_the_first_format_of_kept_rows_is_read(tmp_path):
    journal = Journal(tmp_path / "grid.csv", "a request")
    shutil.copyfile(Path(__file__).with_name("format-1.partial"), journal.path)
    assert [(b.points, b.text, b.counts) for b in journal.blocks()] == [
        (1, "a row\n", {"certified": 1})
    ]
    journal.close(keep=False)


@pytest.mark.parametrize("jobs", [1, 2])
def test_bad_input_midway_leaves_the_old_file_and_nothing_else(tmp_path, jobs):
    path = tmp_path / "grid.csv"
    path.write_text("old")
    parameters = {"lambda": 1, "mu": 2, "t": [*range(50), -1, 1, -2, 1]}
    with pytest.raises(InputError, match=r"^at t=-1: t must be at least 0"):
        write_grid(path, "M/M/1", "busy_period.cdf", parameters, jobs=jobs)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_a_broken_executor_is_reported():
    executor = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), sys.exit)
    with executor, pytest.raises(PrecisionError, match="workers stopped"):
        written(executor=executor)


class Fatal:
    """A way of writing rows that kills whichever worker receives it."""

    def __reduce__(self):
        return os._exit, (1,)


def test_workers_that_keep_dying_are_given_up():
    grid = read_grid("M/M/1", "busy_period.mean", {"lambda": 1, "mu": 2}, Options(Accuracy()))
    with pytest.raises(PrecisionError, match="keep dying"):
        list(blocks(grid, Fatal(), Processes(2)))


@pytest.fixture(scope="module")
def long_grid(tmp_path_factory):
    path = tmp_path_factory.mktemp("grid") / "long.csv"
    assert main([*LONG, "--output", str(path)]) == 0
    return path.read_bytes()


@pytest.fixture
def under_way(tmp_path):
    """A run on two processes that has finished some rows, and those processes."""
    psutil = pytest.importorskip("psutil")
    path = tmp_path / "long.csv"
    path.write_text("old")
    words = [*LONG, "--jobs", "2", "--output", path]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(
        [sys.executable, Path(__file__).with_name("pausing.py"), *words],
        text=True,
        start_new_session=True,
        **pipes,
    ) as run:
        assert run.stdout.readline() == "paused\n"
        yield run, psutil.Process(run.pid).children(recursive=True), path
        run.kill()


@posix
def test_a_killed_worker_is_replaced(under_way, long_grid):
    run, workers, path = under_way
    workers[-1].kill()
    assert (run.communicate()[1], run.returncode) == ("", 0)
    assert path.read_bytes() == long_grid


@posix
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_loses_nothing(under_way, long_grid, stop, capsys):
    run, _, path = under_way
    send = os.killpg if stop == "SIGINT" else os.kill  # Ctrl-C reaches the workers too
    send(run.pid, getattr(signal, stop))
    message = run.stderr.read()  # which ends only when no worker is left
    if stop != "SIGKILL":
        assert run.wait() == 130
        assert message.count("\n") == 1 and "run it again" in message
    assert run.wait() and path.read_text() == "old"

    assert main([*LONG, "--output", str(path)]) == 0
    assert "from an earlier run" in capsys.readouterr().err
    assert path.read_bytes() == long_grid and list(path.parent.iterdir()) == [path]


@posix
def test_the_same_run_cannot_be_started_twice(under_way, capsys):
    _, _, path = under_way
    assert main([*LONG, "--output", str(path)]) == 2
    assert "already writing" in capsys.readouterr().err
