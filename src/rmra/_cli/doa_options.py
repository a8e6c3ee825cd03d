"""The options that `doa` and `study` share."""

from dataclasses import dataclass
from typing import Any

from rmra._cli.coupling_options import CouplingOptions
from rmra._cli.search_options import Seed
from rmra._cli.shared import flag, option
from rmra._cli.wave_options import Horizontal, Incoming

ANGLES_HELP = "Source angles in degrees, such as -20,10 or 'linspace(-50,55,18)'."
METHODS_HELP = "smoothing or direct: coarray MUSIC. ml: maximum likelihood."


@dataclass
class GridStep(Incoming):
    pitch: str | None = option(
        "The grid step as a length, such as 4cm. Positions may then be lengths too.", "LENGTH"
    )


@dataclass
class Processing:
    estimator: str = option("root, spectrum, or auto: root up to 64 lags.", default="auto")
    seed: Seed = 0
    coupling: bool = flag("Simulate mutual coupling; the options below imply it.")
    horizontal: Horizontal = False

    def keywords(self, model: CouplingOptions) -> dict[str, Any]:
        coupled = self.coupling or model.any_given()
        return vars(self) | {"coupling": model.model() if coupled else None}
