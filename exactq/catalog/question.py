"""What is asked of one model at exact parameters: read, checked, and ready to be enclosed."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from flint import fmpq

from exactq.catalog.definitions import Model
from exactq.catalog.expressions import Expression, Term, read_expression
from exactq.catalog.inputs import Inputs, implied_names
from exactq.catalog.named_parameters import MU
from exactq.catalog.names import (
    ALIASES,
    DECLARED,
    LOADS,
    check_method,
    find_model,
    no_such_quantity,
)
from exactq.catalog.time_powers import time_power
from exactq.core.accuracy import Accuracy
from exactq.core.arithmetic import isolated
from exactq.core.combining import combined
from exactq.core.enclosure import Enclosure
from exactq.core.errors import InputError, UndeterminedError, quoted
from exactq.core.exact import Real
from exactq.core.extended_reals import extended_value
from exactq.core.formula import Name, names_in
from exactq.core.method import Plan, SharedWork, Value
from exactq.core.parameters import Parameter, real
from exactq.core.precision import enclose
from exactq.core.reading import CONSTANTS, Scope
from exactq.laws.arguments import ORDER
from exactq.laws.quantity import Quantity

_KINDS: Mapping[int | None, str] = {1: "is a time", -1: "is a rate"}  # by the power of time


class Question(NamedTuple):
    model: Model
    quantity: Expression
    values: Mapping[str, Any]  # every parameter, and each argument that is not in brackets
    unused: tuple[str, ...]  # names that were given, and that nothing needed
    plan: Plan
    lacks_unit: bool = False  # mu was left out, which these very arguments allow
    queue: object = None  # if a quantity is of one

    @isolated
    def at(self, numbers: Mapping[str, object]) -> Question:
        """The question of one quantity, of the same queue, with these numbers as arguments."""
        assert self.quantity.single is not None
        quantity, scope = self.quantity.single.quantity, Scope(numbers, {})
        moved = {each.name: each.read(scope) for each in quantity.arguments if each.name in numbers}
        values = {**self.values, **moved}
        plan = quantity.plan(self.queue, *[values[each.name] for each in quantity.arguments])
        return self._replace(values=values, plan=plan)

    def methods(self) -> list[str]:
        """The names of the methods that apply."""
        return list({method.name: None for method in self.plan})

    @isolated
    def answer(
        self, accuracy: Accuracy, method: str = "auto", shared: SharedWork | None = None
    ) -> Enclosure:
        """The enclosure. `shared` is the same for all the points of one curve."""
        if method == "auto":
            plan = [each for each in self.plan if not each.by_name_only]
        else:
            check_method(method)
            plan = [each for each in self.plan if each.name == method or each.stands_in]
            if not plan:
                raise InputError(
                    f"method {method!r} does not apply to this {self.quantity.name} of "
                    f"{self.model.name}; use {' or '.join(self.methods())}"
                )
        return enclose(plan, accuracy, self.quantity.bounds, shared)


@isolated
def ask(
    model: str, quantity: str, parameters: Mapping[str, object], *, strict: bool = True
) -> Question:
    """Read a request for a quantity, or for a formula in quantities and parameters.

    Unless `strict`, names that nothing needs are allowed, as in a table.
    """
    if not (isinstance(model, str) and isinstance(quantity, str)):
        kind, name = ("quantity", quantity) if isinstance(model, str) else ("model", model)
        raise InputError(f"the {kind} must be given by its name, not as {quoted(name)}")
    inputs = Inputs(model, parameters)
    family = inputs.model
    asked = expression_of(family, quantity, inputs.given)
    # All input is read before any plan is made, so that a slip is never hidden by "undefined".
    values = [_read_term(term, inputs) for term in asked.terms.values()]
    numbers = {name: _number(name, asked, inputs) for name in asked.names} if asked.names else {}
    if not asked.terms:
        inputs.read_given(quoted(asked.name))
    if inputs.lacks_unit:
        _check_free_of_unit(asked, inputs, [arguments for _, arguments in values])
    unused = inputs.unused()
    if strict and unused:
        for term in asked.terms.values():
            if unused[0] in term.quantity.without:
                raise InputError(f"{term.quantity.name} finds {unused[0]} itself, so give none")
        raise inputs.unwanted(unused[0], f"{asked.name} of {family.name}")
    if inputs.scope.has_formulas:
        inputs.warn_of_frozen_rates()
    queue, plans = _plans(family, asked.terms.values(), values)
    plan = plans[0] if asked.single else _plan_of_formula(asked, plans, numbers)
    return Question(family, asked, inputs.values, unused, plan, inputs.lacks_unit, queue)


@isolated
def read_model(
    model: str, parameters: Mapping[str, object]
) -> tuple[Model, Mapping[str, Any], object]:
    """Check a model's parameters alone. Returns the model, their values and the queue."""
    inputs = Inputs(model, parameters)
    family = inputs.model
    return family, inputs.values, family.build(*inputs.read(family.parameters, family.name))


def expression_of(model: Model | str, text: str, given: Collection[str] = ()) -> Expression:
    """What the text asks, or an `InputError`. `given` are the names of the user's parameters.

    Within a formula, any name that is no quantity is taken for a parameter. A name that stands
    alone has to be a quantity, one of the model's parameters, or given.
    """
    family = find_model(model)[0] if isinstance(model, str) else model
    asked = read_expression(family, text, given)
    if not asked.terms and isinstance(asked.formula, Name):
        name = ALIASES.get(asked.formula.name, asked.formula.name)
        own = [parameter.name for parameter in family.parameters]
        if name not in (*given, *own, *implied_names(family), *CONSTANTS):
            raise no_such_quantity(family, name)
    return asked


def quantities_in(
    model: Model | str, text: str, given: Collection[str] = ()
) -> tuple[Quantity, ...]:
    """The catalogue's quantities that the text names. A formula in parameters has none."""
    terms = expression_of(model, text, given).terms.values()
    return tuple({term.quantity: None for term in terms})


def parameters_of(
    model: Model | str, text: str, given: Collection[str] = ()
) -> tuple[Parameter, ...]:
    """What the text takes from the parameters. Those whose default is `REQUIRED` are needed.

    A load, `rho` or `a`, may stand for `lambda` or `mu`; the loads themselves are not listed.
    """
    family = find_model(model)[0] if isinstance(model, str) else model
    asked = expression_of(family, text, given)
    taken: dict[str, Parameter] = {}
    names = list(asked.names)
    for term in asked.terms.values():
        for parameter in _model_parameters(family, term.quantity) + term.open_arguments():
            taken.setdefault(parameter.name, parameter)
        names += [name for each, value in term.written if each.numeric for name in names_in(value)]
    own = {parameter.name: parameter for parameter in family.parameters}
    for name in (ALIASES.get(name, name) for name in names):
        if name not in (*implied_names(family), *CONSTANTS):
            taken.setdefault(name, own.get(name) or real(name, "a name in the formula"))
    if not asked.terms:
        taken = {name: parameter.optional() for name, parameter in own.items()} | taken
    return tuple(taken.values())


@lru_cache(maxsize=1024)
def _model_parameters(model: Model, quantity: Quantity) -> tuple[Parameter, ...]:
    own = () if quantity.standalone else model.parameters
    return tuple(parameter for parameter in own if parameter.name not in quantity.without)


def _read_term(term: Term, inputs: Inputs) -> tuple[list[Any], list[Any]]:
    """The values of the model's parameters, and those of the quantity's arguments."""
    quantity = term.quantity
    own, open_arguments = _model_parameters(inputs.model, quantity), term.open_arguments()
    for varied in quantity.without:
        inputs.check_fixed([parameter.name for parameter in own], varied, quantity.name)
    values = inputs.read(own + open_arguments, quantity.name)
    if not term.written:
        return values[: len(own)], values[len(own) :]
    named = {p.name: value for p, value in zip(own + open_arguments, values, strict=True)}
    for argument, formula in term.written:
        named[argument.name] = inputs.read_written(argument, formula, quantity.name)
    return values[: len(own)], [named[argument.name] for argument in quantity.arguments]


def _number(name: str, asked: Expression, inputs: Inputs) -> Real:
    known = (*(p.name for p in inputs.model.parameters), *implied_names(inputs.model), *CONSTANTS)
    usual = ALIASES.get(name, name)
    if usual not in (*inputs.given, *inputs.values, *known):
        raise no_such_quantity(inputs.model, name, [*inputs.given, *known])
    return inputs.number(name, quoted(asked.name))


def _check_free_of_unit(asked: Expression, inputs: Inputs, values: Sequence[list[Any]]) -> None:
    """With mu left out, the value has to be the same for every mu. Each term has its `values`."""
    owner = asked.name if asked.single else quoted(asked.name)
    arguments = {
        key: {each.name: value for each, value in zip(term.quantity.arguments, own, strict=True)}
        for (key, term), own in zip(asked.terms.items(), values, strict=True)
    }

    def of_name(name: str) -> fmpq | None:
        if name not in asked.terms:
            return inputs.time_power(name)
        power = asked.terms[name].quantity.time_power
        return fmpq(arguments[name][ORDER.name] if power is None else power)

    def needs_mu(reason: str) -> InputError:
        return UndeterminedError(f"{owner} needs {MU.name}, {MU.summary}, since {reason}")

    def check(parameter: Parameter, value: object, power: fmpq | None) -> None:
        """A time or a rate then has a meaning only as 0, or as a formula in mu."""
        is_zero = isinstance(value, fmpq) and not value
        if power is None or not (is_zero or power == parameter.time_power):
            why = _KINDS.get(parameter.time_power, "depends on the unit of time")
            raise needs_mu(f"{parameter.name} {why}")

    if time_power(asked.formula, of_name) != 0:
        raise needs_mu("it depends on the unit of time")
    taken = {name: DECLARED[name] for name in LOADS if name in inputs.scope.used} | inputs.taken
    for name in filter(taken.__contains__, inputs.given):
        check(taken[name], inputs.values.get(name), inputs.time_power(name))
    for key, term in asked.terms.items():
        for argument, formula in term.written:
            check(argument, arguments[key][argument.name], time_power(formula, inputs.time_power))


def _plans(
    model: Model, terms: Iterable[Term], values: Sequence[tuple[list[Any], list[Any]]]
) -> tuple[object, list[Plan]]:
    """The queue, and each quantity's plan. They share it, and so whatever it has worked out."""
    plans, queue = [], None
    for (quantity, _), (own, arguments) in zip(terms, values, strict=True):
        if quantity.standalone:
            plans.append(quantity.plan(*arguments))
        elif quantity.without:
            plans.append(quantity.plan(_Builder(model, quantity, own), *arguments))
        else:
            queue = model.build(*own) if queue is None else queue
            plans.append(quantity.plan(queue, *arguments))
    return queue, plans


class _Builder(NamedTuple):
    """From the values of the parameters that a quantity does without, to the queue."""

    model: Model
    quantity: Quantity
    others: Sequence[Any]

    def __call__(self, *found: object) -> object:
        named = dict(zip(self.quantity.without, found, strict=True))
        others = iter(self.others)
        values = [named[p.name] if p.name in named else next(others) for p in self.model.parameters]
        return self.model.build(*values)


def _plan_of_formula(asked: Expression, plans: Sequence[Plan], numbers: Mapping[str, Real]) -> Plan:
    def combine(values: Sequence[Value]) -> Value:
        named = {**numbers, **dict(zip(asked.terms, values, strict=True))}
        return extended_value(asked.formula, named)

    return combined(plans, combine)
