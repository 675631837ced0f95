"""safestep as a custom method of `scipy.optimize.minimize`."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from ._catalog import DEFAULT_METHOD
from ._check import Array, mistyped, number, optional_module
from ._methods import methods
from ._options import LOOP_OPTIONS, READING_OPTIONS, SESSION_OPTIONS, unknown_option
from ._result import Result
from ._scipy_forms import read_bounds, read_constraints
from ._session import Session
from ._values import Sample, Values

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from scipy.optimize import OptimizeResult

# 99 is what SciPy's own methods give when a callback stops them.
_STATUS_CODES = {
    "converged": 0,
    "target": 0,
    "budget": 1,
    "stalled": 2,
    "unsafe-start": 3,
    "failed": 4,
    "running": 5,
    "cancelled": 99,
}


def scipy_method(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: tuple[Any, ...] = (),
    *,
    jac: Callable[..., Any] | None = None,
    hess: object = None,
    hessp: object = None,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., Any] | None = None,
    tol: float | None = None,
    maxiter: int | None = None,
    maxfev: int | None = None,
    disp: bool = False,
    **options: Any,
) -> OptimizeResult:
    """For `scipy.optimize.minimize(..., method=safestep.scipy_method)`.

    `x0` must be feasible. Each sample calls `fun` and then each constraint in its order, once, at
    the same point. Linear constraints cost no sample. `options` takes those of `safestep.minimize`.
    Hessians are not used.
    """
    start = np.atleast_1d(np.asarray(x0))
    loop = {name: options.pop(name) for name in LOOP_OPTIONS if name in options}
    options = _with_tolerance(_recognised(options), tol)
    names = options.get("variables")
    names = [f"x{j + 1}" for j in range(start.size)] if names is None else list(names)
    measured, lines = read_constraints(constraints, names)
    own = options.get("known")
    options["known"] = [*([own] if isinstance(own, str) else () if own is None else own), *lines]
    if bounds is not None:
        options["bounds"] = read_bounds(bounds, start.size)
    if maxfev is not None:
        options.setdefault("max_samples", maxfev)
    session = Session(start, **options)
    gradient = jac if callable(jac) and all(c.has_jacobian for c in measured) else None

    def evaluate(x: Array) -> Values:
        # Each gets its own copy, which it may change.
        objective = number("the value of fun", np.asarray(fun(x.copy(), *args)), np.nan)
        values = Values(objective, [g for constraint in measured for g in constraint.values(x)])
        if gradient and session.wants_derivatives():
            values.gradient = np.ravel(gradient(x.copy(), *args))
            values.jacobian = [row for constraint in measured for row in constraint.gradients(x)]
        return values

    watcher = _Watcher(session, callback, maxiter, loop.pop("on_sample", None))
    result = session.run(evaluate, on_sample=watcher.after_sample, **loop)
    answer = _as_optimize_result(result)
    if watcher.has_stopped:
        answer.update(success=False, status=99, message="`callback` stopped the run.")
    elif watcher.is_spent and result.status == "cancelled":
        answer.update(status=1, message=f"The limit of {maxiter} iterations is reached.")
    if disp:
        print(f"{answer.message}\nObjective: {result.objective:g}, after {result.samples} samples.")
    return answer


class _Watcher:
    """Calls SciPy's callback once for each iteration, and keeps to `maxiter`."""

    def __init__(
        self,
        session: Session[Array],
        callback: Callable[..., Any] | None,
        maxiter: int | None,
        on_sample: Callable[[Sample], object] | None,
    ) -> None:
        self._session, self._on_sample = session, on_sample
        self._callback = None if callback is None else _unified(callback)
        self._maxiter = None if maxiter is None else number("maxiter", maxiter)
        self._reported = 0
        self.has_stopped = self.is_spent = False

    def after_sample(self, sample: Sample) -> None:
        if self._on_sample is not None:
            self._on_sample(sample)
        if self._callback is None and self._maxiter is None:
            return
        result = self._session.result()
        while self._callback is not None and self._reported < result.iterations:
            self._reported += 1
            try:
                self._callback(_as_optimize_result(result))
            except StopIteration:
                self.has_stopped = True
                raise
        if self._maxiter is not None and result.iterations >= self._maxiter:
            self.is_spent = True
            raise StopIteration


def _unified(callback: Callable[..., Any]) -> Callable[[OptimizeResult], object]:
    """Each of SciPy's three signatures, as a function of the state."""
    if not callable(callback):
        raise mistyped("callback", "a function", callback)
    try:
        signature = inspect.signature(callback)
    except (TypeError, ValueError):
        return lambda state: callback(state.x.copy())
    if set(signature.parameters) == {"intermediate_result"}:
        return lambda state: callback(intermediate_result=state)

    def as_in_trust_constr(state: OptimizeResult) -> None:
        if callback(state.x.copy(), state):
            raise StopIteration

    try:
        signature.bind(None)
    except TypeError:
        return as_in_trust_constr
    return lambda state: callback(state.x.copy())


def _recognised(options: dict[str, Any]) -> dict[str, Any]:
    """SciPy asks a custom method to tolerate keywords that it does not know."""
    for name in READING_OPTIONS:
        if name in options:
            raise TypeError(f'scipy_method takes no "{name}". Use "constraints", or minimize.')
    for name, value in options.items():
        if name not in SESSION_OPTIONS and value is not None:
            _warn(f"{unknown_option(name)} It is ignored.")
    return {name: value for name, value in options.items() if name in SESSION_OPTIONS}


def _with_tolerance(options: dict[str, Any], tol: float | None) -> dict[str, Any]:
    name = options.get("method") or DEFAULT_METHOD
    method = next((method for method in methods if method.name == name), None)
    if tol is None or method is None:
        return options
    setting = method.settings.get("tolerance")
    if setting is None:
        _warn(f'{name} has no setting "tolerance", so "tol" is ignored.')
        return options
    tolerance = min(max(number("tol", tol), setting["min"]), setting["max"])
    return {**options, "settings": {"tolerance": tolerance, **(options.get("settings") or {})}}


def _warn(message: str) -> None:
    category = optional_module("scipy.optimize", "scipy_method").OptimizeWarning
    # Past this function, its caller, scipy_method and SciPy's minimize.
    warnings.warn(message, category, stacklevel=5)


def _as_optimize_result(result: Result) -> OptimizeResult:
    answer: OptimizeResult = optional_module("scipy.optimize", "scipy_method").OptimizeResult(
        x=result.x.copy(),
        fun=result.objective,
        success=result.success,
        status=_STATUS_CODES[result.status],
        message=result.message,
        nfev=result.samples,
        nit=result.iterations,
        maxcv=float(result.constraints.max(initial=0.0)),
        guarantee=result.guarantee,
        unsafe_samples=result.unsafe_samples,
        failed_samples=result.failed_samples,
        warnings=result.warnings,
        history=result.history,
    )
    return answer
