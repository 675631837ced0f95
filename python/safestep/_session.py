from __future__ import annotations

import codecs
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast, overload

import numpy as np

from . import _core
from ._check import Array, by_name, is_list, mistyped, number, point
from ._loop import Signal, run_loop
from ._options import read_options
from ._problem import ProblemLike, as_problem
from ._result import Forecast, Result, result_of
from ._values import (
    VALUE_KEYS,
    Answer,
    Sample,
    as_entries,
    read_derivatives,
    read_measured,
    read_readings,
)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

    from ._keywords import Options

Point = TypeVar("Point")


class Session(Generic[Point]):
    """A run that hands out points, and waits to be told what was measured there.

    It takes the options of `minimize`. Points are arrays, or dicts if `start` is one. `problem`
    gives names, start, bounds and constants, but the values come from you. A call that raises
    changes nothing, and threads may share a session.
    """

    @overload
    def __init__(
        self: Session[dict[str, float]],
        start: Mapping[str, float],
        *,
        problem: ProblemLike | None = None,
        **options: Unpack[Options],
    ) -> None: ...
    @overload
    def __init__(
        self: Session[Array],
        start: ArrayLike | None = None,
        *,
        problem: ProblemLike | None = None,
        **options: Unpack[Options],
    ) -> None: ...
    def __init__(
        self, start: Any = None, *, problem: ProblemLike | None = None, **options: Any
    ) -> None:
        source = None if problem is None else as_problem(problem)._source
        self._adopt(_core.Run(source, read_options({"start": start, **options}, source)))

    @classmethod
    def restore(cls, saved: str | bytes) -> Session[Any]:
        """Goes on from what `save` returned, here or in JavaScript, in this release or before."""
        if isinstance(saved, bytes):
            is_wide = saved.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            saved = saved.decode("utf-16" if is_wide else "utf-8", errors="replace")
        if not isinstance(saved, str):
            raise mistyped("saved", "the text that save() returned", saved)
        return cls.__new__(cls)._adopt(_core.Run.restore(saved, None))

    def save(self) -> str:
        """The set-up and all that was told, as JSON."""
        return self._run.save()

    def ask(self) -> Point | None:
        """The point to measure next, the same until it is told. None once the run has ended."""
        x = self._run.ask()
        return None if x is None else self._point(x)

    def ask_batch(self) -> list[Point]:
        """All the points that can be measured in parallel now. Empty once the run has ended."""
        return [self._point(x) for x in self._run.ask_batch()]

    def wants_derivatives(self) -> bool:
        """Whether they should be told with `gradient` and `jacobian`."""
        return self._run.wants_derivatives()

    def tell(
        self,
        values: Answer | None = None,
        constraints: ArrayLike | None = None,
        *,
        x: ArrayLike | Mapping[str, float] | None = None,
        **entries: Any,
    ) -> None:
        """Gives what was measured: as `evaluate` would return it, spread out, or by keyword.

        `x` is the point actually applied. Without it, the values are for the point of the last
        `ask`, or for those of the last `ask_batch` in their order.
        """
        answer = self._gathered(values, constraints, entries)
        if x is None and not self._about["readings"]:
            x = answer.get("x")
        self._tell(self._coordinates(x), answer, "What tell was given is")

    def tell_failed(self, x: ArrayLike | Mapping[str, float] | None = None) -> None:
        """Says that a trial gave no reading. It counts as a failed sample, and the run goes on."""
        self._run.tell_failed(self._coordinates(x))

    def tell_earlier(
        self,
        x: ArrayLike | Mapping[str, float],
        values: Answer | None = None,
        constraints: ArrayLike | None = None,
        **entries: Any,
    ) -> None:
        """Gives a measurement made outside this run. It is no sample, but may become the best."""
        at = point("x", x, self._about["variables"])
        answer = self._gathered(values, constraints, entries)
        self._tell(at, answer, "What tell_earlier was given is", is_earlier=True)

    def forecast(self, x: ArrayLike | Mapping[str, float] | None = None) -> Forecast | None:
        """What is expected at `x`, or else at the point asked for. None if there is none."""
        found = self._run.forecast(self._coordinates(x))
        if found is None:
            return None
        forecast, ranges = found
        named = zip(self._about["readings"], ranges, strict=True)
        return Forecast(
            objective=forecast["objective"],
            constraints=np.array(forecast["constraints"]).reshape(-1, 2),
            readings={name: ends for name, ends in named if ends},
            reason=forecast["reason"],
            holds_for=forecast["holdsFor"],
        )

    def result(self) -> Result:
        """The best safe point so far. Until the run has ended, its status is "running"."""
        return result_of(self._run, self._about)

    def run(
        self,
        evaluate: Callable[[Point], Answer],
        *,
        on_sample: Callable[[Sample], object] | None = None,
        signal: Signal | None = None,
        progress: bool = False,
    ) -> Result:
        """Measures the rest of the run, as `minimize` does.

        An exception or a stop leaves the session open, so another call goes on from there.
        """
        if not callable(evaluate):
            raise mistyped("evaluate", "a function", evaluate)
        run, subject = self._run, "What evaluate returned is"

        def measure() -> tuple[list[float], float, list[float]] | None:
            x, rows = run.ask(), run.rows()
            if x is None:
                return None
            answer = evaluate(self._point(x))
            try:
                return x, *self._tell(x, answer, subject)
            except KeyboardInterrupt:
                # The experiment is done, so its reading is kept.
                if run.rows() == rows:
                    self._tell(x, answer, subject)
                raise

        return run_loop(run, measure, self, on_sample, signal, progress)

    def __getstate__(self) -> dict[str, Any]:
        saved, readings = self._run.snapshot()
        return {"version": 1, "saved": saved, "readings": readings}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._adopt(_core.Run.restore(state["saved"], state["readings"]))

    def __copy__(self) -> Session[Point]:
        return type(self).__new__(type(self))._adopt(self._run.copy())

    def __deepcopy__(self, memo: dict[int, Any]) -> Session[Point]:
        return self.__copy__()

    def __repr__(self) -> str:
        result = self.result()
        return f"<safestep.Session: {result.status} after {result.samples} samples>"

    def _repr_html_(self) -> str:
        return self.result()._repr_html_()

    def _adopt(self, run: _core.Run) -> Session[Point]:
        self._run, self._about = run, run.describe()
        return self

    def _point(self, x: list[float]) -> Point:
        if self._about["named_points"]:
            return cast("Point", dict(zip(self._about["variables"], x, strict=True)))
        return cast("Point", np.array(x))

    def _coordinates(self, x: Any) -> list[float] | None:
        return None if x is None else point("x", x, self._about["variables"])

    def _gathered(self, values: Any, constraints: Any, entries: dict[str, Any]) -> dict[str, Any]:
        """The arguments of `tell` as one dict."""
        if constraints is not None:
            if is_list(values) or by_name(values) is not None:
                raise TypeError("The values come first. Give the point by keyword, as x=point.")
            entries = {"objective": values, "constraints": constraints, **entries}
        if not self._about["readings"] and (stray := entries.keys() - VALUE_KEYS):
            raise TypeError(f'There is no keyword "{stray.pop()}" for values.')
        if values is None:
            return entries
        if not self._about["readings"]:
            return {**as_entries(values, "What was told is"), **entries}
        readings = by_name(values)
        if readings is None:
            raise mistyped("values", "a dict of named readings", values)
        return {**readings, **entries}

    def _tell(
        self, x: list[float] | None, answer: Any, subject: str, is_earlier: bool = False
    ) -> tuple[float, list[float]]:
        """Returns the objective and the constraints."""
        if declared := self._about["readings"]:
            readings = read_readings(answer, declared, subject)
            is_clock = self._about["is_timed"] and "time" not in declared
            time = _time_in(answer) if is_clock else None
            return self._run.tell_readings(x, list(readings.items()), time, is_earlier)
        entries = as_entries(answer, subject)
        measured = read_measured(entries)
        has_derivatives = entries.get("gradient") is not None and not is_earlier
        is_wanted = has_derivatives and self._run.wants_derivatives()
        derivatives = read_derivatives(entries) if is_wanted else None
        time = _time_in(entries) if self._about["is_timed"] else None
        self._run.tell(x, measured, derivatives, time, is_earlier)
        return measured


def _time_in(entries: Mapping[str, Any]) -> float | None:
    time = entries.get("time")
    return None if time is None else number("time", time)
