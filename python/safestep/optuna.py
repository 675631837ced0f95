"""An Optuna sampler. Needs `pip install safestep[optuna]`."""

from __future__ import annotations

import math
import threading
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from optuna.distributions import BaseDistribution, FloatDistribution, IntDistribution
from optuna.samplers import BaseSampler
from optuna.study import Study, StudyDirection
from optuna.trial import FrozenTrial, Trial, TrialState

from ._check import point
from ._dispatch import Dispatcher, Point
from ._result import Result
from ._session import Session

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import Options

__all__ = ["SafeSampler"]

if not hasattr(Trial, "set_constraint"):
    raise ImportError('SafeSampler needs Optuna 5 or later. Run: pip install "optuna>=5"')

_SET_BY_STUDY = (
    *("variables", "bounds", "lower", "upper", "resolution", "log_scale"),
    *("objective", "limits", "maximize"),
)


class SafeSampler(BaseSampler):
    """Samples only points that it can show to be safe, and never a random one.

    The objective reports each constraint by `trial.set_constraint(name, value)`, where at most 0 is
    safe. `study.optimize` stops when the run has ended.

    Args:
        search_space: A `FloatDistribution` or `IntDistribution` for each parameter, or a pair
            (lowest, highest).
        start: A point that is known to be safe.
        **options: Those of `safestep.Session`, but for what the search space and the study say.
            To give `noise` or a constant by name, also give `constraint_names`.
    """

    def __init__(
        self,
        search_space: Mapping[str, BaseDistribution | tuple[float, float]],
        start: Mapping[str, float],
        **options: Unpack[Options],
    ) -> None:
        for name in filter(options.__contains__, _SET_BY_STUDY):
            raise TypeError(
                f'"{name}" follows from the search space or the study, so leave it out.'
            )
        self._space = {name: _numeric(name, given) for name, given in search_space.items()}
        names = list(self._space)
        self._start = dict(zip(names, point("start", start, names), strict=True))
        self._options: dict[str, Any] = {
            **options,
            "bounds": {name: (d.low, d.high) for name, d in self._space.items()},
            "resolution": {name: d.step for name, d in self._space.items()},
            # A dial's even steps rule out a log scale.
            "log_scale": {name: d.log and not d.step for name, d in self._space.items()},
        }
        # Faults in the options show now. The direction comes with the study.
        self._dispatcher = Dispatcher(Session(self._start, **self._options))
        for name, d in self._space.items():
            steps = (self._start[name] - d.low) / d.step if d.step else 0
            if not math.isclose(steps, round(steps), abs_tol=1e-8):
                raise ValueError(f'The start of "{name}" must be {d.low} plus steps of {d.step}.')
        names_given = options.get("constraint_names")
        self._constraint_names = None if names_given is None else list(names_given)
        self._study: tuple[str, StudyDirection] | None = None
        self._suggested: dict[int, Point] = {}
        self._told: set[int] = set()
        self._lock = threading.RLock()

    @property
    def session(self) -> Session[Point]:
        """The run, for `forecast` and `save`. The study gives it its readings."""
        return self._dispatcher.session

    def result(self) -> Result:
        """The best safe point so far, and how the run stands."""
        return self.session.result()

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        return dict(self._space)

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        if trial.system_attrs.get("fixed_params", {}).keys() & self._space.keys():
            raise ValueError(
                "An enqueued trial fixes only some parameters, and nothing shows any values of the "
                "rest to be safe with them. Enqueue all or none."
            )
        with self._lock:
            self._catch_up(study)
            [x] = self._dispatcher.suggest(1)
            self._suggested[trial.number] = x
        return self._as_params(x)

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        known = self._space.get(param_name)
        fault = f"is {known} in the sampler's" if known else "is not in the sampler's"
        raise ValueError(
            f'"{param_name}" is suggested from {param_distribution}, but {fault} search space. A '
            "random value would not be safe."
        )

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        with self._lock:
            self._catch_up(study)
            self._tell(trial, state, values)
            if self._dispatcher.has_ended:
                # Under ask and tell there is no loop to stop.
                with suppress(RuntimeError):
                    study.stop()
                # Optuna itself would not say why the study has stopped short.
                if (result := self.result()).status in ("unsafe-start", "stalled", "failed"):
                    warnings.warn(f"safestep has ended the run. {result.message}", stacklevel=2)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.RLock())

    def _catch_up(self, study: Study) -> None:
        """Tells the trials that finished elsewhere, so that a stored study goes on where it was."""
        if len(study.directions) != 1:
            raise ValueError("safestep needs a study with one objective.")
        if self._study is None:
            self._study = study.study_name, study.direction
            maximize = study.direction == StudyDirection.MAXIMIZE
            self._dispatcher = Dispatcher(Session(self._start, maximize=maximize, **self._options))
        if self._study != (study.study_name, study.direction):
            raise ValueError("A SafeSampler serves one study. Make another for this one.")
        for trial in study.get_trials(deepcopy=False):
            if trial.number not in self._told and trial.state.is_finished():
                self._tell(trial, trial.state, trial.values)

    def _tell(self, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None) -> None:
        x = self._point_of(trial)
        if x is not None:
            self._dispatcher.ingest(x, *self._values_of(trial, state, values))
        self._suggested.pop(trial.number, None)
        self._told.add(trial.number)

    def _values_of(
        self, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> tuple[dict[str, Any] | None, bool]:
        """The values, or None if there is none; and whether they are complete and safe."""
        measured = trial.constraints
        objective = values[0] if state == TrialState.COMPLETE and values else math.nan
        if self._constraint_names is None and state == TrialState.COMPLETE:
            self._constraint_names = list(measured)
        names = self._constraint_names
        if names is None or (math.isnan(objective) and not any(g > 0 for g in measured.values())):
            return None, False
        for name in measured.keys() - names:
            raise ValueError(
                f'Trial {trial.number} has the constraint "{name}", which the run began without. '
                "Set every constraint in every trial."
            )
        constraints = [measured.get(name, math.nan) for name in names]
        is_safe = math.isfinite(objective) and all(g <= 0 for g in constraints)
        time = trial.user_attrs.get("time")
        return {"objective": objective, "constraints": constraints, "time": time}, is_safe

    def _point_of(self, trial: FrozenTrial) -> Point | None:
        """As the session asked for it, before it was put on the steps of a distribution."""
        params = {name: trial.params[name] for name in self._space if name in trial.params}
        if (x := self._suggested.get(trial.number)) is not None:
            # Optuna does not consult a sampler about a range of one value.
            offered = self._as_params(x)
            return {
                **x,
                **{name: value for name, value in params.items() if value != offered[name]},
            }
        if len(params) < len(self._space):
            return None
        asked = (x for x in self.session.ask_batch() if self._as_params(x) == params)
        return next(asked, params)

    def _as_params(self, x: Point) -> dict[str, Any]:
        return {
            name: round(x[name]) if isinstance(distribution, IntDistribution) else x[name]
            for name, distribution in self._space.items()
        }


def _numeric(name: str, given: object) -> FloatDistribution | IntDistribution:
    if isinstance(given, (FloatDistribution, IntDistribution)):
        return given
    if isinstance(given, (tuple, list)) and len(given) == 2:
        return FloatDistribution(*given)
    raise ValueError(
        f'"{name}" must be a FloatDistribution, an IntDistribution or a pair, but is {given!r}. No '
        "reading shows that another category is safe."
    )
