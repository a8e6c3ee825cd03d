"""`family`: one member of a closed form, or the validation of a range of them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import overload

from rmra._base.errors import RmraError, whole_number
from rmra._base.limits import MAX_FOLD
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.sketch import sketch
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text, listing
from rmra._core.positions import Positions
from rmra._families import paper
from rmra._families.registry import Formula, member, resolve, sensor_count
from rmra._families.validation import ValidationResult, validate_range
from rmra._judge.check import check
from rmra._judge.check_result import Verdict, plain_verdict
from rmra._model.array import HasArray


@dataclass(frozen=True)
class FamilyResult(HasArray):
    """One array of a family, as `check` measured it. `closed_form` holds figures by formula."""

    family: str
    sensors: int
    positions: Positions
    ies: str
    aperture: int
    dof: int
    primary_weights: tuple[int, ...]
    robust: bool
    verdict: Verdict
    hidden_essential: Positions
    closed_form: Mapping[str, int] = field(hash=False)
    _sentence: str = field(repr=False)

    def _summary(self) -> Iterator[Block]:
        yield Text(f"{self.family}, {self.sensors:,} sensors. {self._sentence}")
        yield sketch(self.positions)
        facts = [
            ("positions", listing(self.positions, 200)),
            ("IES", listing(self.ies.split(", "), separator=", ")),
            ("aperture", self.aperture),
            ("degrees of freedom", self.dof),
            ("primary weights", listing(self.primary_weights)),
        ]
        if self.closed_form:
            formulas = (f"{name} = {value}" for name, value in self.closed_form.items())
            facts.append(("by formula", ", ".join(formulas)))
        yield Table((), facts)


@overload
def family(name: str | Formula, sensors: int, *, fold: int = 2) -> FamilyResult: ...
@overload
def family(
    name: str | Formula,
    *,
    validate: tuple[int, int],
    fold: int = 2,
    progress: Progress | None = None,
) -> ValidationResult: ...
@public
def family(
    name: str | Formula,
    sensors: int | None = None,
    *,
    validate: tuple[int, int] | None = None,
    fold: int = 2,
    progress: Progress | None = None,
) -> FamilyResult | ValidationResult:
    """Build one array of a family, or validate the family over a range of sizes.

    Args:
        name: A family's name, an IES template such as "1^(p-1), p+1, 1, p, 1, p-1, 1", or your own
            function from N to positions, which returns None for a size that it lacks.
        sensors: The number of sensors of the array to build. Default: none; give `validate`.
        validate: The first and the last number of sensors to check for robustness. Default: none;
            give `sensors`.
        fold: The fold that each array is judged at, 1 to 3. Default: 2.
        progress: A function that is called with a label and the fraction done. Default: none.

    Returns:
        A `FamilyResult`, or with `validate` a `ValidationResult`.

    Raises:
        RmraError: If there is no such family, or it has no array of these sizes.

    Example:
        >>> rmra.family("quadratic", 20).aperture
        72
        >>> rmra.family("2fra", validate=(10, 14)).failures
        (10, 11, 12, 13)
    """
    if (sensors is None) == (validate is None):
        raise RmraError(f"give either a number of sensors or {arg('validate')}")
    fold = whole_number(fold, arg("fold"), 1, MAX_FOLD)
    label, build = resolve(name)
    if sensors is None:
        if not isinstance(validate, tuple | list) or len(validate) != 2:
            raise RmraError(f"validate takes the first and the last size, not {validate!r}")
        first, last = map(sensor_count, validate)
        return validate_range(label, build, first, last, fold, progress)
    found = check(member(label, build, sensor_count(sensors)), fold=fold)
    measured = {each.name for each in fields(FamilyResult)} & vars(found).keys()
    return FamilyResult(
        family=label,
        robust=found.robust,
        closed_form=paper.formulas(found.sensors) if build is paper.build else {},
        _sentence=plain_verdict(found),
        **{name: getattr(found, name) for name in measured},
    )
