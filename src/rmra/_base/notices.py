"""Things that the user should know beside a result."""

import sys
import warnings

from rmra._base.spelling import on_command_line


def tell(message: str) -> None:
    """Say what was chosen or assumed. Python callers get it from the logger "rmra"."""
    if on_command_line():
        print(f"Note: {message}", file=sys.stderr)
    else:
        import logging

        logging.getLogger("rmra").warning(message)


def warn(message: str) -> None:
    """Say that the result may not be what was meant. Python callers get a `UserWarning`."""
    if on_command_line():
        print(f"Warning: {message}", file=sys.stderr)
    else:
        warnings.warn(message, stacklevel=_depth_of_caller())


def _depth_of_caller() -> int:
    """The nearest frame outside the package, so that the warning names the user's own line."""
    depth, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("rmra.", "contextlib")):
        depth, frame = depth + 1, frame.f_back
    return depth
