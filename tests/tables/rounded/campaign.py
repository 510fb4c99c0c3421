"""The soundness of bounds over a box: python -m tests.tables.rounded.campaign [CASES [FIRST_SEED]]

Each seeded case widens some parameters into spans. The value at points of the box must lie in every
enclosure of the whole box, and must move as the theorems on trends say.
"""

import random
import sys
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from itertools import product

from exactq import ExactqError, UndefinedError, evaluate
from exactq.core.enclosure import overlap
from exactq.core.limits import time_limit
from exactq.tables.layout.questions import Request
from exactq.tables.rounded.boxes import first_boxes
from exactq.tables.rounded.ranges import Ranges
from exactq.tables.rounded.trends import trends
from exactq.tables.tasks import Span
from tests.queues import general_cases as general
from tests.queues.birth_death import cases as markovian

REAL_NAMES = ("lambda", "rho", "mu", "theta", "t", "s", "p", "z", "P", "blocking", "delay")
RADII = ("1/3", "1/10", "1/20", "1e-2", "1e-2", "1e-3", "1e-6")  # relative to the value
PATIENCE_SECONDS = 1


def draw(seed):
    rng = random.Random(seed)
    family = general if seed % 3 == 2 else markovian
    model, quantity, parameters = family.random_case(rng)
    while seed % 2 and not quantity.startswith("stationary."):
        model, quantity, parameters = family.random_case(rng)
    spans = []
    for name in REAL_NAMES:
        with suppress(KeyError, ValueError):
            centre = Fraction(parameters[name])
            if rng.random() < 0.6:
                radius = (abs(centre) or 1) * Fraction(rng.choice(RADII))
                spans.append(Span(name, centre - radius, centre + radius))
    request = Request(model, quantity, parameters, {})
    boxes = [box for box in first_boxes(request, tuple(spans)) if any(s.low < s.high for s in box)]
    return request, rng.choice(boxes) if boxes else ()


def values_inside(request, box):
    """The value near each corner, or None where it does not exist."""
    ends = [{(999 * low + high) / 1000, (low + 999 * high) / 1000} for _, low, high in box]
    values = {}
    for point in product(*ends):
        moved = {**request.parameters, **{s.name: x for s, x in zip(box, point, strict=True)}}
        try:
            values[point] = evaluate(request.model, request.quantity, moved, digits=12)
        except UndefinedError:
            values[point] = None
        except ExactqError:
            break
    return values


def run_case(seed):
    """What was compared, and a description of each fault."""
    request, box = draw(seed)
    tally, faults = Counter(), []
    if not box:
        return tally, faults
    with time_limit(PATIENCE_SECONDS):
        values = values_inside(request, box)
    try:
        with time_limit(PATIENCE_SECONDS):
            for whole in Ranges(request, 12).over(box):
                if whole.upper - whole.lower < 1:
                    tally["narrow"] += bool(values)
                faults += [
                    f"{value} is outside {whole}"
                    for value in values.values()
                    if value is not None and not overlap(value, whole)
                ]
    except UndefinedError:
        faults += [f"{value} is called undefined" for value in values.values() if value is not None]
    signs = trends(request, [span.name for span in box])
    for (one, first), (other, second) in product(values.items(), repeat=2):
        ends = zip(box, one, other, strict=True)
        moves = [(x < y) * signs.get(span.name, 0) for span, x, y in ends if x != y]
        if first is not None and second is not None and moves in ([1], [-1]):
            least, greatest = (first, second)[:: moves[0]]
            tally["trends"] += 1
            if least.lower > greatest.upper:
                faults.append(f"{first} and {second} go against the trends {signs}")
    return tally, [f"seed {seed}: {request[:3]} over {box}: {fault}" for fault in faults]


def main(count=3_000, first=0):
    total = Counter()
    for seed in range(first, first + count):
        try:
            tally, faults = run_case(seed)
        except Exception as error:
            tally, faults = Counter(), [f"seed {seed}: {draw(seed)}: {error!r}"]
        total += tally + Counter(cases=1, faults=bool(faults))
        if faults:
            print(faults[0][:700], flush=True)
    print(dict(total))
    return int(total["faults"] > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
