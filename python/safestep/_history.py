from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from . import _core
from ._check import Array, optional_module

if TYPE_CHECKING:
    import pandas

Flags: TypeAlias = np.ndarray[Any, np.dtype[np.bool_]]

# The order of src/python/history.rs.
_EARLIER, _COMPLETE, _TIME, _OBJECTIVE, _TIGHTEST, _FIRST_VARIABLE = range(6)


class _Table(NamedTuple):
    cells: Array
    constraints: int
    reading_names: list[str]


class History:
    """Everything that a run was told, a row for each trial, in the order of telling.

    NaN stands where there is no value. The arrays cannot be written to.
    """

    def __init__(self, run: _core.Run, rows: int, about: _core.Description) -> None:
        # The run's log only grows, so its first rows can be fetched when they are first wanted.
        self._source: _core.Run | _Table = run
        self._rows = rows
        self._about = about

    def __len__(self) -> int:
        return self._rows

    @property
    def x(self) -> Array:
        return self._table.cells[:, _FIRST_VARIABLE : self._first_constraint]

    @property
    def objective(self) -> Array:
        return self._table.cells[:, _OBJECTIVE]

    @property
    def constraints(self) -> Array:
        first = self._first_constraint
        return self._table.cells[:, first : first + self._table.constraints]

    @property
    def readings(self) -> dict[str, Array]:
        """Where readings are named: a column for each, as it was told."""
        cells, constraints, names = self._table
        return dict(zip(names, cells[:, self._first_constraint + constraints :].T, strict=True))

    @property
    def tightest(self) -> Array:
        """The largest constraint of each row."""
        return self._table.cells[:, _TIGHTEST]

    @property
    def time(self) -> Array:
        return self._table.cells[:, _TIME]

    @property
    def unsafe(self) -> Flags:
        """Some reading was beyond its limit, even if by no more than noise explains."""
        return self.tightest > 0

    @property
    def failed(self) -> Flags:
        """Some value was missing or not finite."""
        return np.logical_not(self._table.cells[:, _COMPLETE])

    @property
    def earlier(self) -> Flags:
        """It was measured outside the run, and is no sample."""
        return self._table.cells[:, _EARLIER].astype(bool)

    def to_pandas(self) -> pandas.DataFrame:
        """A table with the settings, the readings, and the columns `unsafe` and `failed`."""
        columns: list[tuple[str, Any]] = list(zip(self._about["variables"], self.x.T, strict=True))
        if self._about["readings"]:
            columns += self.readings.items()
        else:
            names = self._about["constraint_names"]
            names = names or [f"g{i + 1}" for i in range(self._table.constraints)]
            columns += [("objective", self.objective)]
            columns += zip(names, self.constraints.T, strict=False)
        if not np.isnan(self.time).all() and "time" not in self.readings:
            columns += [("time", self.time)]
        columns += [("unsafe", self.unsafe), ("failed", self.failed)]
        if self.earlier.any():
            columns += [("earlier", self.earlier)]
        titles = _distinct([title for title, _ in columns])
        data = {title: column for title, (_, column) in zip(titles, columns, strict=True)}
        table: pandas.DataFrame = optional_module("pandas", "A table").DataFrame(data)
        return table

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_source": self._table}

    def __repr__(self) -> str:
        return f"<safestep.History: {self._rows} rows>"

    @property
    def _first_constraint(self) -> int:
        return _FIRST_VARIABLE + len(self._about["variables"])

    @property
    def _table(self) -> _Table:
        source = self._source
        if isinstance(source, _core.Run):
            cells, constraints, names = source.table(self._rows)
            shape = self._rows, self._first_constraint + constraints + len(names)
            source = self._source = _Table(np.frombuffer(cells).reshape(shape), constraints, names)
        return source


def _distinct(titles: Sequence[str]) -> list[str]:
    """A setting and its read-back may share a name. The later is "name.1", as in pandas."""
    taken: dict[str, None] = {}
    for title in titles:
        unique, count = title, 0
        while unique in taken:
            count += 1
            unique = f"{title}.{count}"
        taken[unique] = None
    return list(taken)
