"""`exactq list`: the catalogue, or one model's part of it."""

from __future__ import annotations

import argparse
import json
import shutil
import textwrap
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

from exactq.catalog.definitions import Model, Quantity
from exactq.catalog.names import ALIASES, METHODS, MODELS, find_model
from exactq.cli import common
from exactq.core.parameters import REQUIRED, Parameter
from exactq.core.version import VERSION
from exactq.tables.escaping import markdown_text

_RHO = "may stand for lambda: the load on each server, or lambda/mu with infinitely many"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", nargs="?", metavar="MODEL", help="such as M/M/c or M/M/3/10")
    common.add_output_options(parser, ("text", "json", "markdown"))


def run(arguments: argparse.Namespace) -> int:
    format = common.chosen_format(arguments)
    models = list(MODELS.values()) if arguments.model is None else [find_model(arguments.model)[0]]
    if format == "text":
        text = _overview() if arguments.model is None else _description(models[0])
    else:
        text = _json(models) if format == "json" else _page(models)
    with common.output(arguments) as stream:
        print(text, file=stream)
    return common.DONE


def _signature(parameters: Iterable[Parameter]) -> str:
    """Such as `t [start=1]`."""

    def written(parameter: Parameter) -> str:
        if parameter.default is REQUIRED:
            return parameter.name
        return f"[{parameter.name}{f'={parameter.default}' * (parameter.default is not None)}]"

    return " ".join(map(written, parameters))


def _aliases(parameter: Parameter) -> list[str]:
    return [alias for alias, name in ALIASES.items() if name == parameter.name]


def _meaning(parameter: Parameter) -> str:
    aliases = _aliases(parameter)
    return parameter.summary + f" (also {', '.join(aliases)})" * bool(aliases)


def _group(quantity: Quantity) -> str:
    return quantity.name.partition(".")[0]


def _summary(quantity: Quantity) -> str:
    return quantity.summary + " (it takes no rates)" * quantity.standalone


def _meanings(parameters: Iterable[Parameter]) -> dict[str, str]:
    """Each name with its meaning, or with its several meanings."""
    found: dict[str, dict[str, None]] = {}
    for parameter in parameters:
        found.setdefault(parameter.name, {})[_meaning(parameter)] = None
    return {name: "; or ".join(meanings) for name, meanings in found.items()}


def _parameters(models: Sequence[Model]) -> dict[str, str]:
    meanings = _meanings(parameter for model in models for parameter in model.parameters)
    return meanings | ({"rho": _RHO} if any(model.saturating_rate for model in models) else {})


def _arguments(models: Sequence[Model]) -> dict[str, str]:
    return _meanings(each for model in models for q in model.quantities for each in q.arguments)


# Text


def _overview() -> str:
    models = [(m.name, _signature(m.parameters), m.summary) for m in MODELS.values()]
    return "\n\n".join(
        [
            _aligned("models", models),
            _aligned("methods, for --method", METHODS.items()),
            "Numbers may be written into a name, as in M/M/3/10.\n"
            "'exactq list MODEL' shows a model's parameters and quantities.",
        ]
    )


def _description(model: Model) -> str:
    quantities = [(q.name, _signature(q.arguments), _summary(q)) for q in model.quantities]
    return "\n\n".join(
        [
            f"{model.name}: {model.summary}",
            _aligned("parameters", _parameters([model]).items()),
            _aligned("quantities", quantities),
            _aligned("arguments", _arguments([model]).items()),
        ]
    )


def _aligned(title: str, rows: Iterable[Sequence[str]]) -> str:
    """Columns, of which the last wraps to the terminal's width."""
    table = list(rows)
    widths = [max(map(len, column)) + 2 for column in zip(*table, strict=True)][:-1]
    room = max(shutil.get_terminal_size((100, 24)).columns - sum(widths) - 2, 30)
    lines = [f"{title}:"]
    for row in table:
        start = "  " + "".join(map(str.ljust, row, widths))
        lines.append(start + ("\n" + " " * len(start)).join(textwrap.wrap(row[-1], room)))
    return "\n".join(lines)


# JSON


def _json(models: Sequence[Model]) -> str:
    records = [
        {
            "name": model.name,
            "summary": model.summary,
            "parameters": list(map(_parameter_record, model.parameters)),
            "quantities": list(map(_quantity_record, model.quantities)),
        }
        for model in models
    ]
    methods = [{"name": name, "summary": summary} for name, summary in METHODS.items()]
    return json.dumps(
        {"format": 1, "version": VERSION, "models": records, "methods": methods}, indent=1
    )


def _quantity_record(quantity: Quantity) -> dict[str, Any]:
    arguments = list(map(_parameter_record, quantity.arguments))
    return {"name": quantity.name, "summary": _summary(quantity), "arguments": arguments}


def _parameter_record(parameter: Parameter) -> dict[str, Any]:
    required = parameter.default is REQUIRED
    return {
        "name": parameter.name,
        "summary": parameter.summary,
        "aliases": _aliases(parameter),
        "required": required,
        "default": None if required or parameter.default is None else str(parameter.default),
    }


# Markdown


def _page(models: Sequence[Model]) -> str:
    known: dict[str, Quantity] = {}
    for model in models:
        known |= {q.name: q for q in model.quantities if q.name not in known}
    groups = list({_group(quantity): None for quantity in known.values()})
    quantities = sorted(known.values(), key=lambda quantity: groups.index(_group(quantity)))
    of_models = [
        (
            _code(m.name),
            _code(_signature(m.parameters)),
            markdown_text(m.summary),
            _offered(m, quantities),
        )
        for m in models
    ]
    of_quantities = [
        (_code(q.name), _code(_signature(q.arguments)), markdown_text(_summary(q)))
        for q in quantities
    ]
    return "\n\n".join(
        [
            "# Models and quantities",
            "`exactq list --format markdown` writes this page from the catalogue, and "
            "`exactq list MODEL` shows one model. Numbers may be written into a model's name, as "
            "in `M/M/3/10`. A name in square brackets is optional.",
            _table("Models", ("Model", "Parameters", "Queue", "Quantities"), of_models),
            _glossary("Parameters", _parameters(models)),
            _table("Quantities", ("Quantity", "Arguments", "Meaning"), of_quantities),
            _glossary("Arguments", _arguments(models)),
            _glossary("Methods", dict(METHODS)),
        ]
    )


def _offered(model: Model, quantities: Sequence[Quantity]) -> str:
    """The model's quantities by group: what it has, or what it lacks if that is shorter."""
    own = {quantity.name for quantity in model.quantities}
    offered = []
    for group, members in groupby(quantities, _group):
        ends = {q.name.partition(".")[2]: q.name in own for q in members}
        has, lacks = [end for end in ends if ends[end]], [end for end in ends if not ends[end]]
        if has and lacks:
            listed = ", ".join(has) if len(has) <= len(lacks) else "no " + ", ".join(lacks)
            offered.append(f"`{group}` ({listed})")
        elif has:
            offered.append(f"`{group}`")
    return ", ".join(offered)


def _glossary(title: str, meanings: dict[str, str]) -> str:
    return _table(
        title, ("Name", "Meaning"), [(_code(n), markdown_text(m)) for n, m in meanings.items()]
    )


def _table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = (f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])
    return "\n".join([f"## {title}", "", *lines])


def _code(text: str) -> str:
    return f"`{text}`" if text else ""
