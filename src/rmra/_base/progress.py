"""How long computations report their progress."""

from collections.abc import Callable
from typing import TypeAlias

# Called now and then with what is being done, and the fraction of the job finished, 0 to 1.
Progress: TypeAlias = Callable[[str, float], None]
