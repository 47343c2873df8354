"""What is registered, as plain data and as text, all from the declarations."""

import shutil
import textwrap
from collections.abc import Iterable
from typing import Any

from tempra._base.errors import InputError, suggest
from tempra._base.plain import jsonable
from tempra._base.words import number, printable
from tempra._contracts.parameters import Parameter
from tempra._contracts.problem import Problem
from tempra._contracts.schema import tables_of
from tempra._reading.headers import columns_of, field_notes
from tempra._registry.configuration import GENERAL_AUTO, configure
from tempra._registry.hookspecs import HOOK_OF_KIND
from tempra._registry.registry import Registry

Listing = dict[str, list[dict[str, Any]]]


def catalogue(registry: Registry, wanted: str | None = None) -> Listing:
    """Entries by kind: of every kind, of one, or of one problem with its algorithms."""
    if wanted in registry.names("problem"):
        problem = registry.problem(wanted or "")
        methods = [_configured(registry, problem, a) for a in registry.all("algorithm", problem)]
        return {"problem": [_problem(registry, problem)], "algorithm": methods}
    kinds = [kind for kind in HOOK_OF_KIND if wanted in (None, kind, f"{kind}s")]
    if not kinds:
        known = [*(f"{kind}s" for kind in HOOK_OF_KIND), *registry.names("problem")]
        raise InputError(f"Unknown kind '{wanted}'. {suggest(wanted or '', known)}")
    return {kind: _entries(registry, kind) for kind in kinds}


def _entries(registry: Registry, kind: str) -> list[dict[str, Any]]:
    problems = registry.all("problem")
    if kind == "problem":
        return [_problem(registry, problem) for problem in problems]
    entries = [_component(component) for component in registry.all(kind)]
    if kind == "algorithm":
        usable = {p.name: {method.name for method in registry.all(kind, p)} for p in problems}
        for entry in entries:
            entry["runs_on"] = [
                name for name, methods in usable.items() if entry["name"] in methods
            ]
    for problem in problems:
        own = (component for component in problem.components if component.kind == kind)
        entries += [_component(component) | {"only_for": problem.name} for component in own]
    return entries


def _component(component: Any) -> dict[str, Any]:
    parameters = _parameters(component.parameters)
    return {"name": component.name, "help": component.help, "parameters": parameters}


def _configured(registry: Registry, problem: Problem, method: Any) -> dict[str, Any]:
    try:
        configuration = configure(problem, method, None, registry)
    except InputError as error:
        return _component(method) | {"help": str(error)}
    return _component(method) | {
        "uses": {slot: configuration.values[slot] for slot in configuration.components},
        "parameters": _parameters(configuration.declared.values()),
    }


def _parameters(parameters: Iterable[Parameter]) -> list[dict[str, Any]]:
    return [vars(p) | {"type": getattr(p.type, "__name__", "")} for p in parameters]


def _problem(registry: Registry, problem: Problem) -> dict[str, Any]:
    tables = tables_of(problem.schema)
    return {
        "name": problem.name,
        "help": problem.help,
        "auto": problem.auto or GENERAL_AUTO,
        "algorithms": [method.name for method in registry.all("algorithm", problem)],
        "tables": {name: list(columns_of(row)) for name, row in tables.items()},
        "notes": field_notes(problem.schema),
        "settings": [
            {"name": name, "help": field.description or "", "required": field.is_required()}
            | {
                "default": None
                if field.is_required() or field.default_factory_takes_validated_data
                else jsonable(field.get_default(call_default_factory=True))
            }
            for name, field in problem.schema.model_fields.items()
            if name not in tables
        ],
        "generator": _parameters(problem.generator_parameters),
    }


def describe_parameter(parameter: dict[str, Any]) -> str:
    """A parameter's help, with its choices, limits and tuning range."""
    notes = [f"one of {', '.join(parameter['choices'])}"] if parameter["choices"] else []
    notes += [f"at least {parameter['low']:g}"] if parameter["low"] is not None else []
    notes += [f"at most {parameter['high']:g}"] if parameter["high"] is not None else []
    if isinstance(parameter["tune"], tuple | list):
        low, high = parameter["tune"]
        notes.append(
            f"tuned from {low:g} to {high:g}" + (", log scale" if parameter["log"] else "")
        )
    return str(parameter["help"] + (f" ({'; '.join(notes)})" if notes else ""))


def show(listing: Listing, *, detailed: bool) -> None:
    """Print a listing, wrapped to the terminal."""
    for kind, entries in listing.items():
        if entries:
            print(f"{kind}s")
            width = max(len(entry["name"]) for entry in entries)
            for entry in entries:
                scope = f"[{entry['only_for']}] " if "only_for" in entry else ""
                _line(f"  {entry['name']:<{width}}  ", scope + entry["help"])
                if detailed:
                    _details(entry)
            print()
    if general := [entry for entry in listing.get("algorithm", ()) if "runs_on" in entry]:
        _matrix(general)


def _details(entry: dict[str, Any]) -> None:
    for slot, names in entry.get("uses", {}).items():
        _line(f"      {slot}=", names)
    for table, columns in entry.get("tables", {}).items():
        _line(f"      table {table}: ", ", ".join(columns))
    for setting in entry.get("settings", ()):
        value = "(required)" if setting["required"] else number(setting["default"])
        _line(f"      setting {setting['name']}={value}  ", setting["help"])
    for field, note in entry.get("notes", {}).items():
        _line(f"      {field}: ", note)
    for key, prefix in (("parameters", ""), ("generator", "generator ")):
        for parameter in entry.get(key, ()):
            value = "auto" if parameter["default"] is None else number(parameter["default"])
            _line(f"      {prefix}{parameter['name']}={value}  ", describe_parameter(parameter))
    if "algorithms" in entry:
        _line("      algorithms: ", f"{', '.join(entry['algorithms'])}; auto is {entry['auto']}")


def _matrix(methods: list[dict[str, Any]]) -> None:
    problems = list(dict.fromkeys(name for method in methods for name in method["runs_on"]))
    width = max(map(len, problems), default=0)
    print("which general algorithm runs on which problem")
    for index, method in enumerate(methods):
        print(printable(f"  {'':<{width}}  {'| ' * index}{method['name']}"))
    for name in problems:
        marks = " ".join("x" if name in method["runs_on"] else "." for method in methods)
        print(printable(f"  {name:<{width}}  {marks}"))


def _line(head: str, text: str) -> None:
    columns = max(shutil.get_terminal_size((100, 24)).columns, 40)
    indent = " " * min(len(head), columns // 2)
    lines = textwrap.wrap(
        text, columns, initial_indent=head, subsequent_indent=indent, break_on_hyphens=False
    )
    print(printable("\n".join(lines) or head.rstrip()))
