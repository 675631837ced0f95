"""Turns keyword arguments into the options that the core reads. The core lists them."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from . import _core
from ._catalog import OPTIONS
from ._check import by_name, in_order, is_list, mistyped, number, numbers, point
from ._errors import InputError
from ._limits import read_limits, read_range

READING_OPTIONS = ("objective", "limits")
LOOP_OPTIONS = ("on_sample", "signal", "progress")
SESSION_OPTIONS = (*OPTIONS, "bounds", *READING_OPTIONS)

_OF_A_READING = ("noise", "lipschitz", "smoothness")
# A dict gives these by reading, and every other option by variable.
_BY_FUNCTION = (*_OF_A_READING, "drift")
# JavaScript must be able to hold the seed of a saved session.
_LARGEST_SEED = 2**53 - 1


def _numbers_or_gaps(name: str, value: Any) -> Any:
    if not is_list(value):
        return number(name, value)
    return [None if v is None else number(f"{name}[{k}]", v) for k, v in enumerate(value)]


def _constants(name: str, value: Any) -> Any:
    if not is_list(value):
        return number(name, value)
    return [
        None if entry is None else (numbers if is_list(entry) else number)(f"{name}[{i}]", entry)
        for i, entry in enumerate(value)
    ]


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise mistyped(name, "a string", value)
    return value


def _texts(name: str, value: Any) -> list[str]:
    if not is_list(value):
        raise mistyped(name, "a list of strings", value)
    return [_text(f"{name}[{k}]", text) for k, text in enumerate(value)]


def _flag(name: str, value: Any) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise mistyped(name, "True or False", value)
    return bool(value)


def _flags(name: str, value: Any) -> bool | list[bool]:
    if not is_list(value):
        return _flag(name, value)
    return [flag is not None and _flag(f"{name}[{k}]", flag) for k, flag in enumerate(value)]


def _settings(name: str, value: Any) -> dict[str, float | str]:
    if not isinstance(value, Mapping):
        raise mistyped(name, "a dict", value)
    return {
        str(key): setting if isinstance(setting, str) else number(f"{name}[{key!r}]", setting)
        for key, setting in value.items()
        if setting is not None
    }


def _count(name: str, value: Any) -> float:
    count = number(name, value)
    if not (count == math.inf or (count >= 0 and count.is_integer())):
        raise InputError(f'"{name}" must be a whole number, 0 or more, but is {value}.')
    return count


def _seed(name: str, value: Any) -> int:
    seed = _count(name, value)
    if seed > _LARGEST_SEED:
        raise InputError(f'"{name}" must be below 2**53, but is {value}.')
    return int(seed)


# By the names that src/spec/fields.rs gives each kind.
_KINDS: dict[str, Callable[[str, Any], Any]] = {
    "point": numbers,
    "lowerBounds": partial(numbers, missing=-math.inf),
    "upperBounds": partial(numbers, missing=math.inf),
    "numbers": _numbers_or_gaps,
    "constants": _constants,
    "number": number,
    "names": _texts,
    "lines": lambda name, value: _texts(name, [value] if isinstance(value, str) else value),
    "flags": _flags,
    "settings": _settings,
    "flag": _flag,
    "seed": _seed,
    "count": _count,
    "method": _text,
}


def unknown_option(name: str) -> str:
    hint = _core.did_you_mean(name, [*SESSION_OPTIONS, *LOOP_OPTIONS])
    return f'There is no option "{name}".{hint}'


def read_options(options: Mapping[str, Any], source: _core.Source | None) -> dict[str, Any]:
    """What is to be laid over `source`. An option that is None is left out."""
    for name in options:
        if name in LOOP_OPTIONS:
            raise TypeError(f'"{name}" belongs to a loop: give it to minimize, solve or run.')
        if name not in SESSION_OPTIONS:
            raise TypeError(unknown_option(name))
    given = {name: value for name, value in options.items() if value is not None}
    changes: dict[str, Any] = {}
    if by_name(given.get("start")) is not None:
        changes["namedPoints"] = True
    variables = _settle_variables(given, source)
    _split_bounds(given, variables)
    if any(name in given for name in READING_OPTIONS):
        changes["quantities"] = _take_quantities(given)

    by_function = {}
    for name, value in given.items():
        key, kind = OPTIONS[name]
        named = None if kind == "settings" else by_name(value)
        if named is not None and name in _BY_FUNCTION:
            by_function[name] = named
            continue
        if named is not None and kind in ("lowerBounds", "upperBounds", "numbers", "flags"):
            value = in_order(name, named, variables)
        elif kind in ("lowerBounds", "upperBounds") and not is_list(value):
            value = [number(name, value)] * len(variables)
        changes[key] = _KINDS[kind](name, value)
    if by_function:
        functions = _function_names(changes, source)
        for name, named in by_function.items():
            key, kind = OPTIONS[name]
            changes[key] = _KINDS[kind](name, in_order(name, named, functions))
    return changes


def _settle_variables(given: dict[str, Any], source: _core.Source | None) -> list[str]:
    """Gives the variables' names, and puts a start that is named in their order."""
    named = by_name(given.get("start"))
    if "variables" in given:
        names = given["variables"] = _texts("variables", given["variables"])
    elif source:
        names = source.describe()["variables"]
    elif named is not None:
        names = given["variables"] = _texts("start", list(named))
    else:
        names = []
    if len(set(names)) < len(names):
        raise InputError('"variables" has a name twice.')
    if "start" not in given:
        if not source:
            raise TypeError('Give either "start", a point that is known to be safe, or "problem".')
        return names
    start = given["start"] = point("start", given["start"], names)
    if names and len(names) != len(start):
        raise InputError(f'"start" has {len(start)} values, but {len(names)} variables are named.')
    return names or [f"x{j + 1}" for j in range(len(start))]


def _split_bounds(given: dict[str, Any], variables: list[str]) -> None:
    if "bounds" not in given:
        return
    if "lower" in given or "upper" in given:
        raise TypeError('Give either "bounds", or "lower" and "upper".')
    bounds = given.pop("bounds")
    named = by_name(bounds)
    if named is None and not is_list(bounds):
        raise mistyped("bounds", "a pair (lowest, highest) for each variable", bounds)
    pairs = list(bounds) if named is None else in_order("bounds", named, variables)
    if len(pairs) != len(variables):
        raise InputError(f'"bounds" has {len(pairs)} pairs for {len(variables)} variables.')
    ranges = [
        read_range(f"bounds[{name!r}]", (None, None) if pair is None else pair)
        for name, pair in zip(variables, pairs, strict=True)
    ]
    given["lower"], given["upper"] = [low for low, _ in ranges], [high for _, high in ranges]


def _take_quantities(given: dict[str, Any]) -> list[dict[str, Any]]:
    """Moves what is said about named readings out of `given`."""
    if "constraint_names" in given:
        raise TypeError('"limits" name the constraints, so leave "constraint_names" out.')
    goal = _text("objective", given.pop("objective", "objective"))
    ranges = {goal: (-math.inf, math.inf), **read_limits(given.pop("limits", ()))}
    quantities: list[dict[str, Any]] = [
        {
            "name": name,
            "isGoal": name == goal,
            "atLeast": low if math.isfinite(low) else None,
            "atMost": high if math.isfinite(high) else None,
        }
        for name, (low, high) in ranges.items()
    ]
    for option in filter(given.__contains__, _BY_FUNCTION):
        if is_list(given[option]) and by_name(given[option]) is None:
            raise mistyped(option, "one number, or a dict by the readings' names", given[option])
    for option in filter(given.__contains__, _OF_A_READING):
        value = given.pop(option)
        named = by_name(value)
        each = [value] * len(ranges) if named is None else in_order(option, named, list(ranges))
        for quantity, entry in zip(quantities, each, strict=True):
            quantity[option] = None if entry is None else number(option, entry)
    return quantities


def _function_names(changes: dict[str, Any], source: _core.Source | None) -> list[str]:
    """The objective first. A reading with two limits stands twice."""
    about = _core.Run(source, {**changes, "method": "auto", "settings": {}}).describe()
    return about["reading_of_each_function"] or ["objective", *about["constraint_names"]]
