"""A user's own estimator. Whatever goes wrong in it is reported under its name."""

import reprlib

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._doa.directions import Complexes, Floats
from rmra._doa.request import METHODS, OwnMethod
from rmra._model.array import Array, changed, sensor_names
from rmra._model.directions import Frame


def name_of(method: OwnMethod) -> str:
    function = getattr(method, "func", method)  # That of a `partial`.
    name = str(getattr(function, "__name__", type(function).__name__))
    return f"{name}()" if name in METHODS else name


def own_directions(method: OwnMethod, array: Array, covariance: Complexes, sources: int) -> Floats:
    """The cosines of the directions that `method` returns. The array has its frame."""
    frame = array._frame
    assert frame

    def blamed(what: str) -> RmraError:
        sensors = listing(sensor_names(array), 20)
        return RmraError(
            f"your {arg('method')}{name_of(method)}, given the sensors at {sensors}, {what}"
        )

    try:
        returned = method(array, covariance.copy(), sources)
    except Exception as error:
        raise blamed(f"raised {type(error).__name__}: {error}") from error
    axes = min(len(frame.basis), 2)
    try:
        angles = np.asarray(np.ma.filled(returned, np.nan))
    except (TypeError, ValueError):  # Rows of different lengths.
        angles = np.array(None)
    if angles.dtype.kind not in "iuf":
        raise blamed(f"returned {reprlib.repr(returned)}, and not real numbers of degrees")
    if frame.is_horizontal and angles.size == sources:
        axes = 1  # Azimuths alone lie at elevation 0.
    expected = (sources,) if axes == 1 else (sources, 2)
    if angles.squeeze().shape != tuple(length for length in expected if length > 1):
        each = "an angle" if axes == 1 else "an azimuth and an elevation"
        raise blamed(f"returned shape {angles.shape}; expected {expected}, {each} for each source")
    directions = angles.reshape(sources, axes).astype(float)
    if not (np.abs(directions) <= [360 if frame.is_horizontal else 90, 90][:axes]).all():
        limits = "-90° to 90°, and azimuths to 360°" if frame.is_horizontal else "-90° to 90°"
        raise blamed(f"returned {reprlib.repr(angles.tolist())}; angles lie from {limits}")
    return frame.cosines(directions)


def for_own_method(array: Array, frame: Frame, spacing: float) -> Array:
    """The array whose `steering` needs no frequency, and takes the angles of this frame."""
    return changed(array, spacing=spacing, pitch=frame.step or array.pitch, _frame=frame)
