"""The symmetric nested array of Liu and Vaidyanathan."""

from rmra._core.positions import Positions, mirror
from rmra._families.classical import nested


def build(sensors: int) -> Positions | None:
    half = nested(sensors // 2 + 1) if sensors >= 16 and sensors % 2 == 0 else None
    return half and tuple(sorted({*half, *mirror(half)}))
