"""Memory and scaling of `exactq eval` on a large grid: python tests/benchmarks/grids.py

Each figure is of the whole command, start-up included. The benchmark takes a few minutes, needs
two idle cores, and exits with status 1 if a target is missed.
"""

import argparse
import filecmp
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROWS = 100_000
LOADS = 10
MEGABYTE = 1e6 if sys.platform == "darwin" else 1e6 / 1024  # in the units of ru_maxrss


def run(rows, jobs, path):
    """The seconds that a grid takes, and the megabytes of its largest process."""
    step = f"100/{rows // LOADS}"
    grid = f"M/M/1 busy_period.cdf mu=1 lambda=0.9:1.08:0.02 t={step}:100:{step}"
    words = ["-m", "exactq", "eval", *grid.split(), "--jobs", str(jobs), "--output", path]
    began = time.perf_counter()
    with subprocess.Popen([sys.executable, *words]) as command:
        _, status, usage = os.wait4(command.pid, 0)
    seconds = time.perf_counter() - began
    with path.open() as written:
        if status or sum(line.startswith("M/M/1") for line in written) != rows:
            sys.exit("the grid is incomplete")
    return seconds, usage.ru_maxrss / MEGABYTE


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=1, help="take the best of so many runs")
    cases = [(ROWS // 10, 1), (ROWS, 1), (ROWS, 2)]
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{rows}-{jobs}.csv") for rows, jobs in cases]
        rounds = [
            [run(*case, path) for case, path in zip(cases, paths, strict=True)]
            for _ in range(parser.parse_args().repeats)
        ]
        same = filecmp.cmp(paths[1], paths[2], shallow=False)
    small, one, two = (min(seconds for seconds, _ in runs) for runs in zip(*rounds, strict=True))
    memory = max(megabytes for runs in rounds for _, megabytes in runs)

    print(f"{ROWS:,} rows take {one:.1f} s on one process: {one / ROWS * 1e6:.0f} µs a row")
    targets = [
        (f"largest process: {memory:.0f} MB (target: under 200)", memory < 200),
        (f"two processes: {one / two:.2f} times as fast (target: 1.6)", one / two >= 1.6),
        (f"ten times the rows: {one / small:.1f} times the time (target: 12)", one / small <= 12),
        ("one process and two write the same bytes", same),
    ]
    for text, met in targets:
        print("met   " if met else "MISSED", text)
    return 0 if all(met for _, met in targets) else 1


if __name__ == "__main__":
    sys.exit(main())
