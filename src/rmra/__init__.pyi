from ._core.check import CheckResult as CheckResult
from ._core.check import check as check
from ._core.coupling import Coupling as Coupling
from ._core.errors import RmraError as RmraError
from ._core.version import __version__ as __version__
