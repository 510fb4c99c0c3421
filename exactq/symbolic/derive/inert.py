"""Integrals and sums that are given a numerical value only when the user asks for one.

To sort the terms of a formula or to learn a sign, sympy evaluates whatever `is_number`. A
quadrature or a series can take it minutes, which no time limit can stop.
"""

from __future__ import annotations

import sympy

from exactq.symbolic.sympy_text import Expression


class Integral(sympy.Integral):  # type: ignore[misc]
    is_number = False

    def _eval_evalf(self, prec: int) -> Expression:
        return sympy.Integral(*self.args)._evalf(prec)


class Sum(sympy.Sum):  # type: ignore[misc]
    is_number = False

    def _eval_evalf(self, prec: int) -> Expression:
        return sympy.Sum(*self.args)._evalf(prec)
