"""Optimize a system by experiment without ever breaking its limits."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from ._core import VERSION as _VERSION
from ._errors import InputError, InternalError, RunError
from ._history import History
from ._keywords import Options
from ._methods import Method, methods
from ._minimize import minimize, solve
from ._problem import Problem
from ._result import ConstantsInUse, Forecast, Result
from ._scipy import scipy_method
from ._session import Session
from ._values import Sample, Values

__version__ = _VERSION

__all__ = [
    "ConstantsInUse",
    "Forecast",
    "History",
    "InputError",
    "InternalError",
    "Method",
    "Options",
    "Problem",
    "Result",
    "RunError",
    "Sample",
    "Session",
    "Values",
    "methods",
    "minimize",
    "scipy_method",
    "solve",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """The adapters need packages of their own, so they load when first used."""
        if name in ("gest", "optuna"):
            return _import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
