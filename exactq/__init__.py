"""A reference oracle for queueing theory: every number is an enclosure of the true value."""

import importlib
from typing import TYPE_CHECKING

from exactq.api.markovian import MM1, MM1K, BirthDeath, ErlangA, MM1Balking, MMc, MMcc, MMcK, MMInf
from exactq.catalog.evaluation import evaluate
from exactq.core.enclosure import Enclosure
from exactq.core.errors import ExactqError, InputError, PrecisionError, UndefinedError
from exactq.core.version import VERSION as __version__

__all__ = [
    "MM1",
    "MM1K",
    "BirthDeath",
    "Claim",
    "Enclosure",
    "ErlangA",
    "ExactqError",
    "InputError",
    "MM1Balking",
    "MMInf",
    "MMc",
    "MMcK",
    "MMcc",
    "PrecisionError",
    "Report",
    "UndefinedError",
    "__version__",
    "check",
    "evaluate",
    "prove",
    "verify",
    "write_grid",
]

# These load sympy or the table readers, so they are imported when first used.
_LAZY = {
    "Claim": "exactq.symbolic.api",
    "Report": "exactq.tables.checking",
    "check": "exactq.tables.checking",
    "prove": "exactq.symbolic.api",
    "verify": "exactq.symbolic.api",
    "write_grid": "exactq.tables.grid",
}

if TYPE_CHECKING:
    from exactq.symbolic.api import Claim, prove, verify
    from exactq.tables.checking import Report, check
    from exactq.tables.grid import write_grid
else:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'exactq' has no attribute {name!r}")
        return getattr(importlib.import_module(_LAZY[name]), name)

    def __dir__() -> list[str]:
        return __all__
