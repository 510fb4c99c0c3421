"""Write `exactq/api/views.py` from the catalogue: python -m tests.api.write_views"""

import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from exactq.catalog.names import MODELS
from exactq.core.parameters import REQUIRED, Shape

FILE = Path(__file__).parents[2] / "exactq" / "api" / "views.py"
HEAD = '''"""The laws that a typed queue returns. Each method is a quantity of the catalogue.

`python -m tests.api.write_views` writes this file, so do not edit it.
"""

from __future__ import annotations

from typing import Unpack, overload

from exactq.api.queue import Many, Number, Options, View
from exactq.core.enclosure import Enclosure
from exactq.laws.arguments import Among
'''
SCIPY_NAMES = {"variance": "var", "quantile": "ppf"}
TYPES = {Shape.NUMBER: "Number", Shape.COUNT: "int"}


class View(NamedTuple):
    name: str
    summary: str
    model: str  # one that has every member of the group
    group: str
    fixed: tuple[str, ...] = ()  # the arguments that the queue's method takes
    base: "View | None" = None

    def quantities(self):
        every = MODELS[self.model].quantities
        return [q for q in every if q.name.startswith(f"{self.group}.") and not q.standalone]


DURATION = View(
    "Duration",
    "A busy period or a first passage. A list or a NumPy array of times gives one of results.",
    "M/M/c",
    "busy_period",
    ("start",),
)
VIEWS = [
    DURATION,
    DURATION._replace(
        name="MM1BusyPeriod",
        summary="With the truncation steps of Le Ny, Rubino and Sericola (1991).",
        model="M/M/1",
        base=DURATION,
    ),
    DURATION._replace(
        name="InfiniteServerBusyPeriod",
        summary="With the heavy-traffic approximation of Ferreira (2001).",
        model="M/G/inf",
        base=DURATION,
    ),
    View(
        "CustomersServed",
        "The number of services completed in a busy period.",
        "M/M/c",
        "customers_served",
        ("start",),
    ),
    View("Transient", "The number present at a time.", "M/M/c", "transient", ("t", "i")),
    View(
        "Stationary",
        'The queue in equilibrium. Times are `among` the "admitted", the "served" or "all".',
        "M/M/c",
        "stationary",
    ),
    View("Arrivals", "The number of arrivals, as in Haight (1964).", "M/M/c", "arrivals"),
    View(
        "Powers",
        "An entry of the powers of P, or of Q, as in Leguesdron et al. (1993).",
        "M/M/1",
        "uniformized",
        ("i", "j"),
    ),
]


def declared(argument):
    kind = TYPES.get(argument.shape) or argument.name.capitalize()
    if argument.default is REQUIRED:
        return f"{argument.name}: {kind}"
    if argument.default is None:
        kind += " | None"
    return f"{argument.name}: {kind} = {argument.default!r}"


def method(quantity, view):
    name = quantity.name.partition(".")[2]
    arguments = [each for each in quantity.arguments if each.name not in view.fixed]
    needed = [declared(each) for each in arguments if each.default is REQUIRED]
    optional = [declared(each) for each in arguments if each.default is not REQUIRED]

    def heading(taken, result):
        listed = ", ".join(["self", *taken, "**options: Unpack[Options]"])
        return f"    def {name}({listed}) -> {result}:"

    if view is DURATION and needed == ["t: Number"]:
        yield from ("    @overload", heading(["t: Number"], "Enclosure") + " ...")
        yield from ("    @overload", heading(["t: Many"], "list[Enclosure]") + " ...")
        yield heading(["t: object"], "object")
    else:
        yield heading([*needed, "*", *optional] if optional else needed, "Enclosure")
    summary = quantity.summary
    if summary.partition(" ")[0].isalpha():
        summary = summary[0].upper() + summary[1:]
    yield f'        """{summary}."""'
    passed = [f"{each.name}={each.name}" for each in arguments]
    passed += [f"{found}=None" for found in quantity.without]
    yield f"        return self._get({', '.join([repr(name), 'options', *passed])})"
    if name in SCIPY_NAMES:
        yield f"\n    {SCIPY_NAMES[name]} = {name}"


def source():
    lines = [HEAD]
    for view in VIEWS:
        inherited = view.base.quantities() if view.base else []
        lines += [f"class {view.name}({view.base.name if view.base else 'View'}):"]
        lines += [f'    """{view.summary}"""']
        for quantity in view.quantities():
            if quantity not in inherited:
                lines += method(quantity, view)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    FILE.write_text(source(), "utf-8")
    subprocess.run([sys.executable, "-m", "ruff", "format", "--quiet", FILE], check=True)
