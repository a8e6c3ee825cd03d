"""Design sparse sensor arrays that survive a sensor failure.

The public names are those in ``__init__.pyi``; each loads on first use, so the command starts fast.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
