"""One size of the catalogue, and what its evidence supports."""

from dataclasses import dataclass, replace
from typing import Any

from rmra._base.errors import RmraError, whole_number
from rmra._core.bounds import counting_bound, priced_bound
from rmra._core.positions import Positions, as_positions
from rmra._families import quadratic
from rmra._problem.constraints import Constraints
from rmra._problem.problem import Problem
from rmra._problem.result import Refutation
from rmra._problem.verify import fault

MAX_SENSORS = 64


@dataclass(frozen=True)
class Evidence:
    """The apertures that a search refuted, and how to repeat it."""

    command: str
    kernel_version: int
    refuted: tuple[Refutation, ...]


@dataclass(frozen=True)
class Entry:
    """`command` makes the arrays again. `complete` says that they are all there are."""

    sensors: int
    aperture: int
    optimal: bool
    upper_bound: int
    arrays: tuple[Positions, ...]
    complete: bool
    source: str
    command: str
    evidence: Evidence | None

    @property
    def positions(self) -> Positions:
        """The first array."""
        return self.arrays[0]


def faults(entry: Entry) -> list[str]:
    """Everything in an entry that its arrays or its evidence do not bear out."""
    problem = Problem(entry.sensors)
    found = [] if entry.arrays else ["it has no array"]
    for number, array in enumerate(entry.arrays, 1):
        if array[-1] != entry.aperture:
            found.append(f"array {number} does not have aperture {entry.aperture}")
        elif reason := fault(array, problem):
            found.append(f"array {number} is not valid: {reason}")
    if entry.upper_bound < max(_supported_bound(entry.sensors, entry.evidence), entry.aperture):
        found.append(f"its upper bound of {entry.upper_bound} is not borne out")
    if entry.optimal and _first_unrefuted(entry.sensors, entry.evidence) != entry.aperture:
        found.append("it is called optimal, but not every larger aperture is refuted")
    return found


def by_formula(sensors: int) -> Entry:
    array = quadratic.any_size(sensors)
    name = "quadratic" if quadratic.build(sensors) else "ula"
    bound, command = _supported_bound(sensors, None), f"rmra family {name} {sensors}"
    return Entry(sensors, array[-1], False, bound, (array,), False, name, command, None)


def parse_entry(fields: dict[str, Any]) -> Entry:
    """From its JSON form."""
    if not all(isinstance(fields[flag], bool) for flag in ("optimal", "complete")):
        raise RmraError("optimal and complete must be true or false")
    evidence = fields["evidence"]
    return Entry(
        sensors=_size(fields),
        aperture=whole_number(fields["aperture"], "an aperture", 1, MAX_SENSORS**2),
        optimal=fields["optimal"],
        upper_bound=whole_number(fields["upper_bound"], "an upper bound", 1),
        arrays=tuple(map(as_positions, fields["arrays"])),
        complete=fields["complete"],
        source=str(fields["source"]),
        command=str(fields["command"]),
        evidence=None if evidence is None else _evidence(str(evidence["command"]), evidence),
    )


def improved(known: dict[int, Entry], result: dict[str, Any]) -> Entry:
    """The entry for a search's or discover's result, keeping whatever was better before."""
    sensors = _size(result)
    entry = known.get(sensors) or by_formula(sensors)
    if Constraints(**result["constraints"]) != Constraints():
        raise RmraError("the catalogue takes only results without constraints")
    command, proved = _command(result), result["status"] == "optimal"
    evidence = _evidence(command, result)
    if _first_unrefuted(sensors, evidence) < _first_unrefuted(sensors, entry.evidence) or proved:
        entry = replace(entry, evidence=evidence, upper_bound=_supported_bound(sensors, evidence))
    arrays = tuple(map(as_positions, result["arrays"]))
    complete = bool(result["complete"]) and result["count"] == len(arrays)
    if arrays and (arrays[0][-1], proved, complete) > (
        entry.aperture,
        entry.optimal,
        entry.complete,
    ):
        source = "discover" if result["method"] == "discover" else "search"
        entry = replace(entry, aperture=arrays[0][-1], optimal=proved, arrays=arrays)
        entry = replace(entry, complete=complete, source=source, command=command)
    if wrong := faults(entry):
        raise RmraError(f"the result for {sensors} sensors is refused: {wrong[0]}")
    return entry


def _size(fields: dict[str, Any]) -> int:
    return whole_number(fields["sensors"], "the number of sensors", 4, MAX_SENSORS)


def _evidence(command: str, fields: dict[str, Any]) -> Evidence:
    refuted = tuple(
        Refutation(*(whole_number(each[key], key, 0) for key in ("aperture", "nodes")))
        for each in fields["refuted"]
    )
    return Evidence(command, whole_number(fields["kernel_version"], "a kernel version"), refuted)


def _command(result: dict[str, Any]) -> str:
    if result["method"] == "discover":
        words = [
            "discover",
            result["sensors"],
            "--seed",
            result["seed"],
            "--rounds",
            result["rounds"],
        ]
        words += [f'--start "{" ".join(map(str, as_positions(a)))}"' for a in result["start"]]
    else:
        words = ["search", result["sensors"], *["--all"] * bool(result["complete"])]
        words += ["--method", result["method"]] * (result["method"] != "bnb")
    words += ["--aperture", result["given_aperture"]] * (result["given_aperture"] is not None)
    return " ".join(map(str, ["rmra", *words]))


def _first_unrefuted(sensors: int, evidence: Evidence | None) -> int:
    refuted = {each.aperture for each in evidence.refuted} if evidence else set()
    return next(a for a in range(counting_bound(sensors, 2), -2, -1) if a not in refuted)


def _supported_bound(sensors: int, evidence: Evidence | None) -> int:
    return min(_first_unrefuted(sensors, evidence), priced_bound(sensors, 2))
