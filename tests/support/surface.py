"""The public surface as lines of text. `python tests/support/surface.py` prints them."""

import argparse
import dataclasses
import importlib
import inspect
import typing

from ropas_exact.cli.main import _parser

MODULES = [
    "ropas_exact",
    "ropas_exact.symbolic",
    "ropas_exact.analysis",
    "ropas_exact.drawing",
    "ropas_exact.export",
    "ropas_exact.kit",
    "reductions",
    "papers",
    "papers.cli",
]


def _arguments(name, function):
    """A line for each argument: its position if it has one, and whether it may be left out."""
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if typing.get_origin(each.annotation) is typing.Unpack:
            (keywords,) = typing.get_args(each.annotation)
            yield from (f"{name}({keyword} optional)" for keyword in keywords.__annotations__)
        elif each.name != "self" and not each.name.startswith("_"):
            position = "" if each.kind is each.KEYWORD_ONLY else f" {place}"
            yield f"{name}({each.name}{position})"  # it may be given, whether or not it must
            if each.default is not each.empty:
                yield f"{name}({each.name}{position} optional)"


def _members(name, kind):
    if dataclasses.is_dataclass(kind):
        yield from (f"{name}.{f.name}" for f in dataclasses.fields(kind) if f.name[0] != "_")
    for member, value in vars(kind).items():
        if not member.startswith("_"):
            yield f"{name}.{member}"
        if (member == "__init__" or member[0] != "_") and inspect.isroutine(value):
            function = getattr(kind, member)
            private = (
                any(each[0] == "_" for each in inspect.signature(function).parameters)
                if callable(function)
                else True
            )
            yield from [] if private else _arguments(f"{name}.{member}", function)


def lines():
    """Return every public name, argument, command and flag."""
    found = set()
    for module in map(importlib.import_module, MODULES):
        for short in module.__all__:
            name, value = f"{module.__name__}.{short}", getattr(module, short)
            found.add(name)
            if inspect.isfunction(value):
                found.update(_arguments(name, value))
            elif inspect.isclass(value):
                found.update(_members(name, value))
    (commands,) = (a for a in _parser(None)._actions if isinstance(a, argparse._SubParsersAction))
    for command, parser in commands.choices.items():
        for action in parser._actions:
            # Words that a command sorts out by itself, as `draw` does, have no fixed meaning.
            loose = not action.required and action.nargs is None
            for flag in action.option_strings or [action.dest] * (not loose):
                found.update(
                    f"ropas {command} {flag} {each}".strip() for each in action.choices or [""]
                )
    return sorted(found)


if __name__ == "__main__":
    print("\n".join(lines()))
