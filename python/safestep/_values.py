"""What one experiment measured, in each form that a caller may give it."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from ._check import Array, by_name, is_list, mistyped, number, numbers

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@dataclass(eq=False)
class Values:
    """What one experiment measured. It was safe if every constraint is at most 0."""

    objective: float | None
    """None or NaN if it could not be measured."""
    constraints: ArrayLike = ()
    gradient: ArrayLike | None = None
    """The objective's gradient, for methods that use derivatives."""
    jacobian: ArrayLike | None = None
    """One gradient for each constraint."""
    time: float | None = None
    """When it was measured, in the unit of time of `drift`."""


@dataclass(frozen=True, eq=False)
class Sample:
    """A point with its values, as `on_sample` is given it."""

    x: Array
    objective: float
    constraints: Array


Answer: TypeAlias = "Values | Mapping[str, Any] | tuple[Any, Any] | float"

VALUE_KEYS = frozenset(("x", "objective", "constraints", "gradient", "jacobian", "time"))


def as_entries(answer: Any, subject: str) -> Mapping[str, Any]:
    """Any form of values, as the dict that JavaScript would give."""
    if isinstance(answer, (tuple, list)) and len(answer) == 2 and not hasattr(answer, "_fields"):
        return {"objective": answer[0], "constraints": answer[1]}
    entries = vars(answer) if isinstance(answer, Values) else by_name(answer)
    if entries is None and hasattr(answer, "_asdict"):
        entries = answer._asdict()
    if entries is None:
        try:
            return {"objective": number("objective", answer)}
        except TypeError:
            raise TypeError(
                f"{subject} {reprlib.repr(answer)}, but must be a pair (objective, constraints), a "
                "dict with those keys, or the objective alone."
            ) from None
    if "objective" not in entries:
        raise TypeError(
            f'{subject} {reprlib.repr(entries)}, with no "objective". To name your readings, give '
            'the options "objective" and "limits".'
        )
    # Going on without a misspelt limit would break it.
    if "constraints" not in entries and (stray := entries.keys() - VALUE_KEYS):
        raise TypeError(f'{subject} a dict with "{stray.pop()}" but no "constraints".')
    return entries


def read_measured(entries: Mapping[str, Any]) -> tuple[float, list[float]]:
    """The objective and the constraints, with NaN for what is missing."""
    objective = number("objective", entries["objective"], math.nan)
    constraints = entries.get("constraints", ())
    if constraints is None:
        raise mistyped("constraints", "a sequence, with None for each missing value", None)
    is_one = not isinstance(constraints, list) and not is_list(constraints)
    return objective, numbers("constraints", [constraints] if is_one else constraints, math.nan)


def read_derivatives(entries: Mapping[str, Any]) -> tuple[list[float], list[list[float]]]:
    jacobian = entries.get("jacobian")
    if jacobian is not None and not is_list(jacobian):
        raise mistyped("jacobian", "a sequence of rows", jacobian)
    rows = enumerate(() if jacobian is None else jacobian)
    gradient = numbers("gradient", entries["gradient"])
    return gradient, [numbers(f"jacobian[{i}]", row) for i, row in rows]


def read_readings(answer: Any, declared: Collection[str], subject: str) -> dict[str, float]:
    """The declared readings, and every other that is a number."""
    entries = by_name(answer)
    if entries is None:
        raise TypeError(f"{subject} {reprlib.repr(answer)}, but must be a dict of named readings.")
    if "constraints" in entries and "constraints" not in declared:
        raise TypeError(
            f'{subject} a dict with "constraints", which would not be kept. Where readings are '
            'named, give each its own name and an entry in "limits".'
        )
    readings = {}
    for name, value in entries.items():
        if name in declared:
            readings[name] = number(name, value, math.nan)
        elif isinstance(name, str):
            with suppress(TypeError):
                readings[name] = number(name, value)
    return readings
