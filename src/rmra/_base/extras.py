"""Optional dependencies."""

from importlib import import_module
from typing import Any

from rmra._base.errors import RmraError


def import_extra(module: str, extra: str, needed_for: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise RmraError(
            f"{needed_for} needs the {package} package ({error}); install it with "
            f'pip install {package}, or with pip install ".[{extra}]" in the rmra checkout'
        ) from None
