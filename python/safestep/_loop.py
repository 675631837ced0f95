"""The loop behind `minimize`, `solve` and `Session.run`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np

from . import _core
from ._check import mistyped, optional_module
from ._errors import RunError
from ._result import Result, result_of
from ._values import Sample

if TYPE_CHECKING:
    from ._session import Session

Measure: TypeAlias = Callable[[], tuple[list[float], float, list[float]] | None]


class Signal(Protocol):
    """Such as a `threading.Event`."""

    def is_set(self) -> bool: ...


def run_loop(
    run: _core.Run,
    measure: Measure,
    session: Session[Any] | None,
    on_sample: Callable[[Sample], object] | None,
    signal: Signal | None,
    progress: bool,
) -> Result:
    """`measure` takes one sample and tells it, or gives None once the run has ended."""
    if on_sample is not None and not callable(on_sample):
        raise mistyped("on_sample", "a function", on_sample)
    if signal is not None and not hasattr(signal, "is_set"):
        raise mistyped("signal", "a threading.Event", signal)
    about = run.describe()
    bar = _ProgressBar(run, about) if progress else None
    try:
        while not (signal is not None and signal.is_set()):
            sample = measure()
            if sample is None:
                return result_of(run, about)
            if bar is not None:
                bar.advance()
            if on_sample is not None:
                try:
                    on_sample(Sample(np.array(sample[0]), sample[1], np.array(sample[2])))
                except StopIteration:
                    break
        return result_of(run, about, as_stopped=True)
    except BaseException as error:
        carrier = _carrier(error, _cut_short(run, about, error), session)
        if carrier is error:
            raise
        raise carrier from error
    finally:
        if bar is not None:
            bar.close()


def _cut_short(run: _core.Run, about: _core.Description, error: BaseException) -> Result:
    result = result_of(run, about, as_stopped=True)
    if not isinstance(error, Exception):
        return result
    return replace(result, status="failed", message=f"{error!r} was raised. {result.message}")


def _carrier(error: BaseException, result: Result, session: Session[Any] | None) -> BaseException:
    """The caller's `except` clauses must still match, so the exception itself carries the run."""
    carried: dict[str, Any] = {"result": result, "session": session}
    is_ours = isinstance(vars(error).get("result"), Result)
    if not is_ours and any(hasattr(error, name) for name in carried):
        error = RunError(result.message)
    # Not by setattr, which a frozen dataclass refuses.
    vars(error).update(carried)
    places = "error.result, and error.session.run(evaluate) goes on" if session else "error.result"
    note = f"safestep: the run so far is in {places}."
    notes = vars(error).setdefault("__notes__", [])
    if note not in notes:
        notes.append(note)
    return error


class _ProgressBar:
    def __init__(self, run: _core.Run, about: _core.Description) -> None:
        tqdm = optional_module("tqdm.auto", "A progress bar").tqdm
        self._run, self._about = run, about
        done = result_of(run, about).samples
        self._bar = tqdm(total=about["max_samples"], initial=done, unit="sample")

    def advance(self) -> None:
        # True when the bar was drawn, which is at most ten times a second.
        if self._bar.update():
            self._show_best()

    def close(self) -> None:
        self._show_best()
        self._bar.close()

    def _show_best(self) -> None:
        result = result_of(self._run, self._about)
        self._bar.set_postfix(best=f"{result.objective:.6g}", unsafe=result.unsafe_samples)
