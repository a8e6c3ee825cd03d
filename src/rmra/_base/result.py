"""What every result shares: a JSON form, a printed summary and a notebook display."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from rmra._base.summary import Block


class Result(ABC):
    """Base of the frozen dataclasses that the library returns."""

    @abstractmethod
    def _summary(self) -> Iterable[Block]:
        """The readable summary, top to bottom."""

    def to_dict(self) -> dict[str, Any]:
        """The result as plain lists, numbers and strings: what `--json` prints."""
        return _plain_fields(self)

    def __str__(self) -> str:
        return "\n\n".join(block.text() for block in self._summary())

    def _repr_html_(self) -> str:
        return f"<div>{''.join(block.html() for block in self._summary())}</div>"


def _plain_fields(record: Any) -> dict[str, Any]:
    names = (field.name for field in fields(record) if not field.name.startswith("_"))
    return {name: _plain(getattr(record, name)) for name in names}


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return _plain_fields(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value
