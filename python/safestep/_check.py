"""Checks of what callers pass in. Types are checked here; values and lengths in the core."""

import importlib
import math
import reprlib
from collections.abc import Iterable, Mapping, Sequence, Set
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np

from . import _core
from ._errors import InputError

Array: TypeAlias = np.ndarray[Any, np.dtype[np.float64]]


def mistyped(name: str, expected: str, value: object) -> TypeError:
    return TypeError(f'"{name}" must be {expected}, but is {reprlib.repr(value)}.')


def is_list(value: object) -> bool:
    """Whether it has entries in an order."""
    if isinstance(value, (str, bytes, Mapping, Set)):
        return False
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) != 0


def by_name(value: Any) -> Mapping[Any, Any] | None:
    """A mapping, or a pandas row with labels, as a mapping. None for anything else."""
    if isinstance(value, Mapping):
        return value
    if hasattr(value, "to_dict") and getattr(value, "ndim", None) == 1:
        entries: Mapping[Any, Any] = value.to_dict()
        return entries if all(isinstance(key, str) for key in entries) else None
    return None


def number(name: str, value: Any, missing: float | None = None) -> float:
    """`missing` stands for None, if that is allowed."""
    if isinstance(value, float):
        return float(value)
    if isinstance(value, (np.ndarray, np.generic)) and value.size == 1:
        value = value.ravel().tolist()[0]
    if missing is not None and (value is None or type(value).__name__ == "NAType"):
        return missing
    # True would pass for 1, where a comparison was returned in place of a margin.
    if not isinstance(value, (bool, str, bytes, bytearray, np.ndarray)):
        try:
            return float(value)
        except (TypeError, ValueError):
            pass
        except OverflowError:
            return math.inf if value > 0 else -math.inf
    raise mistyped(name, "a number", value)


def numbers(name: str, values: Any, missing: float | None = None) -> list[float]:
    if type(values) is np.ndarray and values.ndim == 1 and values.dtype.kind == "f":
        floats: list[float] = values.astype(float, copy=False).tolist()
        return floats
    if type(values) is not list and not is_list(values):
        raise mistyped(name, "a sequence of numbers", values)
    return [
        float(value) if isinstance(value, float) else number(f"{name}[{k}]", value, missing)
        for k, value in enumerate(values)
    ]


def in_order(option: str, entries: Mapping[Any, Any], names: Sequence[str]) -> list[Any]:
    """The entry of each name, or None."""
    known = set(names)
    for key in entries:
        if key not in known:
            hint = _core.did_you_mean(str(key), list(names))
            choice = hint or f" The names are {reprlib.repr(list(dict.fromkeys(names)))}."
            raise InputError(f'"{option}" has the unknown name "{key}".{choice}')
    return [entries.get(name) for name in names]


def point(option: str, x: Any, variables: Sequence[str]) -> list[float]:
    """A point that is given in order, or by name."""
    named = by_name(x)
    if named is None:
        return numbers(option, x)
    values = zip(variables, in_order(option, named, variables), strict=True)
    return [number(f"{option}[{name!r}]", value) for name, value in values]


def optional_module(name: str, purpose: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        package = name.partition(".")[0]
        raise ModuleNotFoundError(
            f"{purpose} needs {package}. Run: pip install {package}", name=package
        ) from error
