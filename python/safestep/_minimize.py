from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, overload

from . import _core
from ._check import Array
from ._loop import Signal, run_loop
from ._options import READING_OPTIONS, read_options
from ._problem import ProblemLike, as_problem
from ._result import Result
from ._session import Session
from ._values import Answer, Sample

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

    from ._keywords import Options


@overload
def minimize(
    evaluate: Callable[[dict[str, float]], Answer],
    start: Mapping[str, float],
    *,
    problem: ProblemLike | None = None,
    on_sample: Callable[[Sample], object] | None = None,
    signal: Signal | None = None,
    progress: bool = False,
    **options: Unpack[Options],
) -> Result: ...
@overload
def minimize(
    evaluate: Callable[[Array], Answer],
    start: ArrayLike | None = None,
    *,
    problem: ProblemLike | None = None,
    on_sample: Callable[[Sample], object] | None = None,
    signal: Signal | None = None,
    progress: bool = False,
    **options: Unpack[Options],
) -> Result: ...
def minimize(
    evaluate: Callable[[Any], Answer],
    start: Any = None,
    *,
    on_sample: Callable[[Sample], object] | None = None,
    signal: Signal | None = None,
    progress: bool = False,
    **options: Any,
) -> Result:
    """Minimizes an objective from a safe start, seeing only measured values.

    Args:
        evaluate: Runs one experiment, and returns `(objective, constraints)`. The point is safe if
            every constraint is at most 0. With the options `objective` and `limits`, it returns a
            dict of named readings.
        start: A point that is known to be safe. If it is a dict, so is each point.
        on_sample: Called after each sample. It may raise `StopIteration` to end the run.
        signal: An event that ends the run as "cancelled", after the experiment in progress.
        progress: Shows a progress bar, by tqdm.
        **options: Such as `bounds`, `max_samples`, `maximize`, `noise`, `lipschitz`, `smoothness`,
            `known` and `max_step`. `safestep.Options` has them all.

    An exception during the run, `KeyboardInterrupt` included, gains the attributes `result` and
    `session`. `error.session.run(evaluate)` goes on from there.
    """
    session = Session(start, **options)
    return session.run(evaluate, on_sample=on_sample, signal=signal, progress=progress)


def solve(
    problem: ProblemLike,
    *,
    start: ArrayLike | Mapping[str, float] | None = None,
    on_sample: Callable[[Sample], object] | None = None,
    signal: Signal | None = None,
    progress: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Runs a method on problem text or a MATPOWER case, or on the file that holds either.

    The options are those of `minimize`, and replace what the problem says. `noise` is simulated.
    """
    for name in READING_OPTIONS:
        if name in options:
            raise TypeError(f'solve takes no "{name}": the problem has its own.')
    parsed = as_problem(problem)
    changes = read_options({"start": start, **options}, parsed._source)
    run = _core.Run.simulating(parsed._source, changes)
    result = run_loop(run, run.step, None, on_sample, signal, progress)
    text_run = None if parsed.is_power_grid else (parsed.text, changes)
    return replace(result, notes=parsed.notes, _text_run=text_run)
