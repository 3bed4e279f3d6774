"""Raises a clear ImportError when a user's own `solver.py` hides the `solver` package."""

from importlib.util import find_spec
from pathlib import Path

_origin = getattr(find_spec("solver"), "origin", None)
if _origin and not Path(_origin).with_name("limits.py").exists():
    raise ImportError(f'{_origin} hides the "solver" package of gsomviewer. Rename it.')
