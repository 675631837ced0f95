"""SciPy's forms of bounds and constraints, which reach a custom method as the user wrote them."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ._check import Array, is_list, mistyped, numbers
from ._errors import InputError


def read_bounds(bounds: Any, size: int) -> list[Any]:
    """A pair for each variable. One pair serves all."""
    if hasattr(bounds, "lb"):
        pairs = list(zip(*np.broadcast_arrays(*np.atleast_1d(bounds.lb, bounds.ub)), strict=True))
    elif is_list(bounds):
        pairs = list(bounds)
    else:
        raise mistyped("bounds", "a Bounds, or a pair for each variable", bounds)
    return pairs * size if len(pairs) == 1 else pairs or [(None, None)] * size


class Measured:
    """`low <= fun(x, *args) <= high`, as a row g <= 0 for each finite side."""

    def __init__(
        self, name: str, fun: Callable[..., Any], jac: Any, args: Any, low: Any, high: Any
    ) -> None:
        if not callable(fun):
            raise mistyped(f"fun of {name}", "a function", fun)
        self._name, self._fun, self._jac = name, fun, jac
        self._args = () if args is None else tuple(args) if isinstance(args, Iterable) else (args,)
        self._low, self._high = _sides(name, low, high)
        if (self._low == self._high).any():
            raise InputError(
                f"{name} is an equality, and a measured one leaves no safe room to explore. If it "
                "is linear, give it as a LinearConstraint. Otherwise eliminate a variable, or "
                "allow a band."
            )
        self._count: int | None = None

    @property
    def has_jacobian(self) -> bool:
        return callable(self._jac)

    def values(self, x: Array) -> list[float]:
        returned = np.ravel(self._fun(x.copy(), *self._args))
        values = np.array(numbers(f"the value of {self._name}", returned, math.nan))
        if self._count is None:
            self._choose_rows(values.size)
        if values.size != self._count:
            raise InputError(f"{self._name} gave {values.size} values, but {self._count} at first.")
        rows: list[float] = (self._signs * (values[self._picks] - self._limits)).tolist()
        return rows

    def gradients(self, x: Array) -> list[list[float]]:
        jacobian = _dense(self._jac(x.copy(), *self._args))
        if jacobian.shape != (self._count, x.size):
            raise InputError(
                f"The Jacobian of {self._name} has the shape {jacobian.shape}, but needs "
                f"{(self._count, x.size)}."
            )
        rows: list[list[float]] = (self._signs[:, None] * jacobian[self._picks]).tolist()
        return rows

    def _choose_rows(self, count: int) -> None:
        """Each value's lower limit, and then its upper one."""
        if self._low.size not in (1, count):
            raise InputError(f"{self._name} gave {count} values, but has {self._low.size} limits.")
        sides = np.broadcast_to(np.column_stack([self._low, self._high]), (count, 2))
        self._picks, is_upper = np.nonzero(np.isfinite(sides))
        self._signs, self._limits = 2.0 * is_upper - 1.0, sides[self._picks, is_upper]
        self._count = count


def read_constraints(
    constraints: Any, variables: Sequence[str]
) -> tuple[list[Measured], list[str]]:
    """Those that must be measured, and the linear ones as lines for the option `known`."""
    if constraints is None:
        constraints = ()
    measured: list[Measured] = []
    lines: list[str] = []
    for k, constraint in enumerate(constraints if is_list(constraints) else [constraints]):
        name = f"constraints[{k}]"
        if isinstance(constraint, Mapping):
            kind = str(constraint.get("type")).lower()
            if kind not in ("ineq", "eq"):
                raise InputError(f'The "type" of {name} must be "ineq", but is "{kind}".')
            fun: Any = constraint.get("fun")
            jac, args = constraint.get("jac"), constraint.get("args", ())
            measured.append(Measured(name, fun, jac, args, 0, 0 if kind == "eq" else math.inf))
        elif hasattr(constraint, "fun"):
            low, high = constraint.lb, constraint.ub
            measured.append(Measured(name, constraint.fun, constraint.jac, (), low, high))
        elif hasattr(constraint, "A"):
            lines += _linear_lines(name, _dense(constraint.A), constraint, variables)
        elif hasattr(constraint, "lb"):
            lines += _linear_lines(name, np.eye(len(variables)), constraint, variables)
        else:
            raise mistyped(name, "a dict, a LinearConstraint or a NonlinearConstraint", constraint)
    return measured, lines


def _linear_lines(name: str, matrix: Array, limits: Any, variables: Sequence[str]) -> Iterator[str]:
    lows, highs = _sides(name, limits.lb, limits.ub)
    if matrix.shape[1] != len(variables) or lows.size not in (1, len(matrix)):
        raise InputError(
            f"{name} has a matrix of the shape {matrix.shape}, for {lows.size} limits and "
            f"{len(variables)} variables."
        )
    if not np.isfinite(matrix).all():
        raise InputError(f"The matrix of {name} has an entry that is not a finite number.")
    sides = np.broadcast_to(np.column_stack([lows, highs]), (len(matrix), 2)).tolist()
    for i, (row, (low, high)) in enumerate(zip(matrix, sides, strict=True)):
        # repr gives the digits that are read back as the same double.
        terms = " + ".join(f"{a!r}*{x}" for a, x in zip(row.tolist(), variables, strict=True) if a)
        if not terms:
            if not low <= 0 <= high:
                raise InputError(f"Row {i} of {name} is all zeros, so no point keeps its limits.")
        elif low == high:
            yield f"{terms} = {low!r}"
        else:
            limited = ((">=", low), ("<=", high))
            yield from (f"{terms} {sign} {side!r}" for sign, side in limited if math.isfinite(side))


def _sides(name: str, low: Any, high: Any) -> tuple[Array, Array]:
    lows = numbers(f"{name}.lb", np.ravel(low), -math.inf)
    highs = numbers(f"{name}.ub", np.ravel(high), math.inf)
    if len(lows) != len(highs) and 1 not in (len(lows), len(highs)):
        raise InputError(f"{name} has {len(lows)} lower limits, but {len(highs)} upper ones.")
    lower, upper = np.broadcast_arrays(np.array(lows), np.array(highs))
    if not ((lower <= upper) & (lower < math.inf) & (upper > -math.inf)).all():
        raise InputError(f"{name} has limits that no value can keep.")
    return lower, upper


def _dense(matrix: Any) -> Array:
    return np.atleast_2d(
        np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix, float)
    )
