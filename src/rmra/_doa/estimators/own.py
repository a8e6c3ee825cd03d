"""A user's own estimator. Whatever goes wrong in it is reported under its name."""

import reprlib

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._doa.directions import Complexes, Floats, to_cosines
from rmra._doa.request import METHODS, OwnMethod
from rmra._model.array import Array, grid_positions, steps


def name_of(method: OwnMethod) -> str:
    function = getattr(method, "func", method)  # That of a `partial`.
    name = str(getattr(function, "__name__", type(function).__name__))
    return f"{name}()" if name in METHODS else name


def own_directions(method: OwnMethod, array: Array, covariance: Complexes, sources: int) -> Floats:
    """The cosines of the directions that `method` returns."""

    def blamed(what: str) -> RmraError:
        sensors = listing(grid_positions(array), 20)
        return RmraError(
            f"your {arg('method')}{name_of(method)}, given the sensors at {sensors}, {what}"
        )

    try:
        returned = method(array, covariance.copy(), sources)
    except Exception as error:
        raise blamed(f"raised {type(error).__name__}: {error}") from error
    axes = steps(array).shape[1]
    try:
        angles = np.asarray(np.ma.filled(returned, np.nan))
    except (TypeError, ValueError):  # Rows of different lengths.
        angles = np.array(None)
    if angles.dtype.kind not in "iuf":
        raise blamed(f"returned {reprlib.repr(returned)}, and not real numbers of degrees")
    expected = (sources,) if axes == 1 else (sources, 2)
    if angles.squeeze().shape != tuple(length for length in expected if length > 1):
        each = "an angle" if axes == 1 else "an azimuth and an elevation"
        raise blamed(f"returned shape {angles.shape}; expected {expected}, {each} for each source")
    if not (np.abs(angles) <= 90).all():
        raise blamed(f"returned {reprlib.repr(angles.tolist())}; angles lie from -90° to 90°")
    return to_cosines(angles.reshape(sources, axes).astype(float))
