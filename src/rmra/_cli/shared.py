"""Declare an option once: as a command's parameter, or in a dataclass that groups several.

A group whose fields are named as the library's arguments is passed on whole, by `**vars(group)`.
An option that several commands share is a type: `Annotated[int, option(...)]`.
"""

import inspect
from collections.abc import Callable
from dataclasses import MISSING, Field, field, fields, is_dataclass
from functools import wraps
from typing import Annotated, Any, get_args, get_origin

import typer

_FLAGS = {"output": ["--output", "-o"], "as_json": ["--json"]}  # Any other is its name.


def option(help: str, metavar: str | None = None, default: Any = None) -> Any:
    """The default of a parameter or field, whose name is then its flag. `...` is no default."""
    return field(default=default, metadata={"help": help, "metavar": metavar})


def flag(help: str) -> Any:
    """An option that takes no value."""
    return option(help, default=False)


def argument(help: str, metavar: str | None = None, default: Any = ...) -> Any:
    """As `option`, for a word that has no flag."""
    return field(default=default, metadata={"help": help, "metavar": metavar, "argument": True})


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass parameter as if they were the command's own."""
    own = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {p.name: p.annotation for p in own if is_dataclass(p.annotation)}

    @wraps(command)
    def wrapper(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{each.name: values.pop(each.name) for each in fields(group)})
        command(**values)

    flat = []
    for each in own:
        if each.name in groups:
            flat += [_parameter(f.name, f.type, f) for f in fields(each.annotation)]
        else:
            flat.append(_parameter(each.name, each.annotation, each.default))
    wrapper.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return wrapper


def _parameter(name: str, kind: Any, default: Any) -> inspect.Parameter:
    """As Typer reads it. One that is `Annotated` for Typer already stays as it is."""
    words: dict[str, Any] = {}
    if isinstance(default, Field):
        words, default = dict(default.metadata), default.default
    if get_origin(kind) is Annotated and isinstance(get_args(kind)[1], Field):
        kind, words = get_args(kind)[0], dict(get_args(kind)[1].metadata)
    if words.pop("argument", False):
        kind = Annotated[kind, typer.Argument(**words)]
    elif words:
        flags = _FLAGS.get(name, [f"--{name.replace('_', '-')}"])
        kind = Annotated[kind, typer.Option(*flags, **words)]
    default = inspect.Parameter.empty if default in (..., MISSING) else default
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
