"""The `exactq` command, which waits for the end of its input once it has kept some rows."""

import signal
import sys

from exactq.cli import main
from exactq.grids.writing import Tally

add = Tally.add


def add_and_pause(tally, block):
    add(tally, block)
    if tally.points > 2:
        Tally.add = add
        print("paused", flush=True)
        sys.stdin.read()
    return block


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    Tally.add = add_and_pause
    sys.exit(main())
