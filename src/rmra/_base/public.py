"""The decorator of public functions, which turns an argument of the wrong kind into an error."""

import inspect
import os
import reprlib
from collections import abc
from collections.abc import Callable
from functools import wraps
from numbers import Number
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, TypeVar, Union, get_args, get_origin

from rmra._base.errors import RmraError
from rmra._base.spelling import arg

_P = ParamSpec("_P")
_R = TypeVar("_R")
# The annotations that a value must simply be an instance of, and what each is called.
_PLAIN_KINDS = {str: "text", os.PathLike: "a path", abc.Mapping: "a dict"}


def public(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Check each argument against its annotation, one level deep.

    Only the kind is checked: text, a number, a list and so on. The function checks the values.
    """
    signature = inspect.signature(function)

    @wraps(function)
    def checked(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        given = dict(zip(signature.parameters, args, strict=False)) | kwargs
        for name, value in given.items():
            if parameter := signature.parameters.get(name):
                _require(name, value, parameter.annotation)
        return function(*args, **kwargs)

    return checked


def _require(name: str, value: object, annotation: Any) -> None:
    options = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else [annotation]
    kinds = [_kind(option, value) for option in options if option is not NoneType]
    if any(fits for fits, _ in kinds) or (value is None and NoneType in options):
        return
    wanted = " or ".join(dict.fromkeys(label for _, label in kinds if label))
    hint = "; rmra.read_array reads text" if isinstance(value, str) and "array" in name else ""
    raise RmraError(f"{arg(name)} takes {wanted}, not {reprlib.repr(value)}{hint}")


def _kind(annotation: Any, value: Any) -> tuple[bool, str]:
    """Whether the value is of this kind, and what the kind is called."""
    kind = get_origin(annotation) or annotation
    is_scalar = getattr(value, "ndim", None) == 0
    if kind is Literal:
        words = get_args(annotation)
        return isinstance(value, str), f"one of {', '.join(map(repr, words))}"
    if kind is bool:
        return value is None or is_scalar or isinstance(value, int), "True or False"
    if kind in (int, float):
        return is_scalar or isinstance(value, Number), "a number"
    if kind in _PLAIN_KINDS:
        return isinstance(value, kind), _PLAIN_KINDS[kind]
    if kind in (abc.Iterable, abc.Sequence, tuple, list):
        is_list = isinstance(value, abc.Iterable) and not isinstance(value, str | bytes)
        return is_list and not is_scalar, "a list"
    return _object_kind(kind, value)


def _object_kind(kind: Any, value: Any) -> tuple[bool, str]:
    """As `_kind`, for a function, a file or an object of a class."""
    # False is a natural way to say "none" of a model or a callback.
    if kind is abc.Callable:
        return callable(value) or value is False, "a function"
    if getattr(kind, "__name__", "") == "BinaryIO":
        return hasattr(value, "read"), "an open file"
    if getattr(kind, "_is_protocol", False):
        members = [name for name in vars(kind) if not name.startswith("_")]
        return all(hasattr(type(value), m) or hasattr(value, m) for m in members), ""
    if isinstance(kind, type) and kind is not Any:
        return isinstance(value, kind) or value is False, f"a {kind.__name__}"
    return True, ""
