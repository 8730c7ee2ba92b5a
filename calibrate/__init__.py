"""Reliability-based calibration of structural design codes.

The names in `__all__` are the public interface. They load on first use, so that the command line
starts without the numerical libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from calibrate.api.fit import fit
    from calibrate.api.result import Result, evaluate, run
    from calibrate.errors import AnalysisError, InputError
    from calibrate.probability.api import form, importance_sampling, monte_carlo, sorm
    from calibrate.probability.variable import Variable
    from calibrate.study.study import Study, load_study

__version__ = "0.2.0"

__all__ = [
    "AnalysisError",
    "InputError",
    "Result",
    "Study",
    "Variable",
    "evaluate",
    "fit",
    "form",
    "importance_sampling",
    "load_study",
    "monte_carlo",
    "run",
    "sorm",
]

_HOMES = {
    "errors": ("AnalysisError", "InputError"),
    "api.result": ("Result", "evaluate", "run"),
    "study.study": ("Study", "load_study"),
    "probability.api": ("form", "importance_sampling", "monte_carlo", "sorm"),
    "probability.variable": ("Variable",),
    "api.fit": ("fit",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"calibrate.{module}"), name)
    raise AttributeError(f"module 'calibrate' has no attribute {name!r}")
