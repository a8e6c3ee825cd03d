"""How a message names an argument: `pitch=` to a Python caller, `--pitch` on the command line."""

import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

_flags: ContextVar[Mapping[str, str] | None] = ContextVar("flags", default=None)


def arg(name: str, value: object = None) -> str:
    """The argument `name`, as the caller would type it, with `value` if one is given."""
    flags = _flags.get()
    if flags is None:
        return f"{name}={'' if value is None else repr(value)}"
    flag = flags.get(name, ("--no-" if value is False else "--") + name.replace("_", "-"))
    if value is None or isinstance(value, bool):
        return flag
    items = value if isinstance(value, list | tuple) else [value]
    words = (str(item).replace(" ", "") if isinstance(item, tuple) else item for item in items)
    text = ",".join("none" if word is None else str(word) for word in words)
    return f"{flag} {shlex.quote(text)}"


def either(python: str, command: str) -> str:
    """For advice that differs by more than an argument's spelling."""
    return command if on_command_line() else python


def on_command_line() -> bool:
    return _flags.get() is not None


@contextmanager
def as_flags(**renamed: str) -> Iterator[None]:
    """Spell arguments as flags in this block. `renamed` gives flags that have another name."""
    token = _flags.set({**(_flags.get() or {}), **renamed})
    try:
        yield
    finally:
        _flags.reset(token)
