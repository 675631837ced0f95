from __future__ import annotations

import os
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from . import _core
from ._catalog import snake_case
from ._check import Array, mistyped, number, point
from ._errors import InputError
from ._values import Values

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

ProblemLike: TypeAlias = "Problem | str | bytes | os.PathLike[str]"

# The core has a lower limit, and the message. What lies far beyond it is not read.
_MOST_BYTES_READ = 20_000_000


class Problem:
    """Problem text or a MATPOWER case, from a string, from bytes or from a file's path.

    For a case it also finds a safe start and estimates constants, on the model. A fault raises
    `InputError`, with `line` and `column`.
    """

    text: str
    is_power_grid: bool
    variables: tuple[str, ...]
    constraint_names: tuple[str, ...]
    start: Array
    lower: Array
    upper: Array
    notes: tuple[str, ...]
    """What was guessed in reading it, and where a grid's start and constants came from."""

    def __init__(self, source: str | bytes | os.PathLike[str]) -> None:
        self.text, file_name = _read(source)
        self.is_power_grid = file_name.lower().endswith(".m") or bool(
            re.search(r"(?:^|\r)[ \t]*\w+\.(?:baseMVA|bus)[ \t]*=", self.text, re.MULTILINE)
        )
        try:
            self._source = _core.Source(self.text, self.is_power_grid)
        except InputError:
            if isinstance(source, str) and not file_name and os.path.isfile(source):
                raise InputError(
                    f'"{source}" was read as problem text. For that file, give a pathlib.Path.'
                ) from None
            raise
        about = self._source.describe()
        self.variables = tuple(about["variables"])
        self.constraint_names = tuple(about["constraint_names"])
        self.start, self.lower, self.upper = (
            _fixed(about[key]) for key in ("start", "lower", "upper")
        )
        self.notes = tuple(self._source.notes())

    def evaluate(self, x: ArrayLike | Mapping[str, float], time: float = 0.0) -> Values:
        """The objective as written, and `a - b` for each `a <= b`, without noise."""
        at = point("x", x, self.variables)
        objective, constraints = self._source.evaluate(at, number("time", time))
        return Values(objective, np.array(constraints))

    def operating_point(
        self, x: ArrayLike | Mapping[str, float]
    ) -> dict[str, list[dict[str, Any]]] | None:
        """A grid's buses, branches and generators. None if the power flow has no solution."""
        tables = self._source.operating_point(point("x", x, self.variables))
        return tables and {
            name: [{snake_case(key): value for key, value in row.items()} for row in rows]
            for name, rows in tables.items()
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, (self.text.encode(),)

    def __repr__(self) -> str:
        sizes = f"{len(self.variables)} variables, {len(self.constraint_names)} constraints"
        return f"<safestep.Problem: {sizes}>"


def as_problem(problem: ProblemLike) -> Problem:
    return problem if isinstance(problem, Problem) else Problem(problem)


def _fixed(values: list[float]) -> Array:
    """A change would not reach the run. Options do."""
    array = np.array(values)
    array.flags.writeable = False
    return array


def _read(source: object) -> tuple[str, str]:
    """The text, and its file's name if it has one."""
    # No problem is one line without an "=" that ends like this.
    is_file_name = isinstance(source, str) and re.fullmatch(r"(?i)[^\n\r=;]+\.(?:m|txt)", source)
    if isinstance(source, os.PathLike) or (isinstance(source, str) and is_file_name):
        with open(source, "rb") as file:
            return _core.decode(file.read(_MOST_BYTES_READ)), os.fsdecode(source)
    if isinstance(source, (bytes, bytearray)):
        return _core.decode(bytes(source[:_MOST_BYTES_READ])), ""
    if isinstance(source, str):
        return source[:_MOST_BYTES_READ].removeprefix("\ufeff"), ""
    raise mistyped("problem", "problem text, a MATPOWER case, or the path of either", source)
