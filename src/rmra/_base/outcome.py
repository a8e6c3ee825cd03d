"""How a search ends, and the words in which every kind of search says so."""

from typing import Literal, TypeAlias

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]
StopCause: TypeAlias = Literal["time-limit", "interrupt"]

_STOPPED = {None: "", "time-limit": "Time limit reached. ", "interrupt": "Interrupted. "}


def headline(status: Status, claim: str, stopped_by: StopCause | None) -> str:
    """The first line of a search's summary. `claim` is a sentence without its full stop."""
    caveat = " This is no proof that it is the best." if status == "feasible" else ""
    return f"{_STOPPED[stopped_by]}{status.capitalize()}: {claim}.{caveat}"
