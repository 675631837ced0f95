"""A gest-api generator, for Xopt, optimas and libEnsemble. Needs `pip install safestep[gest]`."""

from __future__ import annotations

import math
import numbers
import warnings
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from gest_api import vocs as fields
from gest_api.generator import Generator
from gest_api.vocs import VOCS

from ._check import in_order, number
from ._dispatch import Dispatcher, Point
from ._result import Result
from ._session import Session

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import Options

__all__ = ["SafeGenerator"]

_SET_BY_VOCS = ("variables", "bounds", "lower", "upper", "objective", "limits", "maximize")
# Discrete values count as evenly spaced if their gaps agree to this share.
_EVEN_WITHIN = 1e-9


class SafeGenerator(Generator):
    """Suggests only points that it can show to be safe, and repeats of the best safe one.

    Args:
        vocs: One objective, any constraints, and variables that are continuous or evenly spaced.
        start: A point that is known to be safe. Without it, the variables' `default_value`s serve,
            or else the best safe point that is ingested before the first suggestion.
        **options: Those of `safestep.Session`, but for what `vocs` says.
    """

    def __init__(
        self, vocs: VOCS, start: Mapping[str, float] | None = None, **options: Unpack[Options]
    ) -> None:
        super().__init__(vocs)
        for name in filter(options.__contains__, _SET_BY_VOCS):
            raise TypeError(f'"{name}" follows from the VOCS, so leave it out.')
        self.vocs = vocs
        self._dials = {
            name: _evenly_spaced(name, variable.values)
            for name, variable in vocs.variables.items()
            if isinstance(variable, fields.DiscreteVariable)
        }
        self._options = self._with_vocs(options)
        self._dispatcher: Dispatcher | None = None
        self._before_start: list[Mapping[str, Any]] = []
        # What the session asked for, by the discrete values that stood for it.
        self._unrounded: dict[tuple[Any, ...], Point] = {}
        names = list(vocs.variables)
        given = zip(names, in_order("start", {} if start is None else start, names), strict=True)
        chosen = {n: vocs.variables[n].default_value if v is None else v for n, v in given}
        if start is not None or None not in chosen.values():
            self._begin(chosen)

    @property
    def session(self) -> Session[Point]:
        """The run, for `forecast` and `save`. Give it readings through `ingest`."""
        return self._begun().session

    def result(self) -> Result:
        """The best safe point so far, and how the run stands."""
        return self.session.result()

    def suggest(self, num_points: int | None = None) -> list[dict[str, Any]]:
        """By default, all the points that can be measured in parallel now."""
        if num_points is not None and num_points < 0:
            raise ValueError(f'"num_points" must be 0 or more, but is {num_points}.')
        constants = {name: constant.value for name, constant in self.vocs.constants.items()}
        return [{**self._on_dials(x), **constants} for x in self._begun().suggest(num_points)]

    def ingest(self, results: Iterable[Mapping[str, Any]]) -> None:
        """A missing output is a failed reading. A point that was not suggested is earlier data."""
        faults = []
        for result in results:
            # One that is malformed must not cost the readings after it.
            try:
                self._ingest_one(result)
            except (TypeError, ValueError) as fault:
                faults.append(fault)
        if faults:
            raise faults[0]

    def add_data(self, data: Any) -> None:
        """What Xopt calls with a pandas table of earlier data."""
        self.ingest(data.to_dict("records"))

    def _ingest_one(self, result: Mapping[str, Any]) -> None:
        point, (readings, is_safe) = self._point_in(result), self._readings_in(result)
        if self._is_of_another_plant(result):
            warnings.warn("A point with other constants is left out.", stacklevel=3)
        elif self._dispatcher is None:
            self._before_start.append(dict(result))
        else:
            self._dispatcher.ingest(point, readings, is_safe)

    def _validate_vocs(self, vocs: VOCS) -> None:
        if len(vocs.objectives) != 1:
            raise ValueError(f"safestep needs one objective, but there are {len(vocs.objectives)}.")
        [(name, objective)] = vocs.objectives.items()
        if not isinstance(objective, (fields.MinimizeObjective, fields.MaximizeObjective)):
            raise ValueError(f'The objective "{name}" must be MINIMIZE or MAXIMIZE.')
        for name, variable in vocs.variables.items():
            if isinstance(variable, fields.ContextualVariable):
                raise ValueError(f'safestep cannot allow for the contextual variable "{name}".')
            if not isinstance(variable, (fields.ContinuousVariable, fields.DiscreteVariable)):
                raise ValueError(f'The variable "{name}" must be continuous or discrete.')

    def _with_vocs(self, options: Mapping[str, Any]) -> dict[str, Any]:
        [(goal, sense)] = self.vocs.objectives.items()
        bounds = {
            name: (self._dials[name][0], self._dials[name][-1]) if name in self._dials else v.domain
            for name, v in self.vocs.variables.items()
        }
        steps = {n: (v[-1] - v[0]) / (len(v) - 1) for n, v in self._dials.items() if len(v) > 1}
        given = options.get("resolution")
        if steps and not isinstance(given, Mapping | None):
            raise TypeError('With discrete variables, give "resolution" as a dict by name.')
        return {
            **options,
            "bounds": bounds,
            "resolution": {**(given or {}), **steps} if steps else given,
            "objective": goal,
            "maximize": isinstance(sense, fields.MaximizeObjective),
            "limits": {name: _range_of(name, c) for name, c in self.vocs.constraints.items()},
        }

    def _begin(self, start: Mapping[str, Any]) -> Dispatcher:
        for name, values in self._dials.items():
            if start[name] not in values:
                raise ValueError(f'The start of "{name}" must be one of its values.')
        self._dispatcher = Dispatcher(Session(start, **self._options))
        return self._dispatcher

    def _begun(self) -> Dispatcher:
        if self._dispatcher is not None:
            return self._dispatcher
        goal, sign = self._options["objective"], -1 if self._options["maximize"] else 1
        safe = [r for r in self._before_start if self._readings_in(r)[1] and self._is_in_domain(r)]
        if not safe:
            raise ValueError(
                'safestep needs a start that is known to be safe. Give "start", give each variable '
                "a default_value, or first ingest a point that keeps every constraint."
            )
        best = min(safe, key=lambda result: sign * result[goal])
        dispatcher = self._begin(self._point_in(best))
        earlier, self._before_start = self._before_start, []
        # The start is measured anew, since the plant may have changed since.
        self.ingest(r for r in earlier if self._point_in(r) != self._point_in(best))
        return dispatcher

    def _on_dials(self, x: Point) -> dict[str, Any]:
        """Whole steps from the start reach a discrete value only to rounding."""
        if not self._dials:
            return x
        nearest = {n: min(v, key=lambda value: abs(value - x[n])) for n, v in self._dials.items()}
        rounded = {**x, **nearest}
        self._unrounded[tuple(rounded.values())] = x
        return rounded

    def _point_in(self, result: Mapping[str, Any]) -> Point:
        point = {name: number(name, result.get(name)) for name in self.vocs.variables}
        return self._unrounded.get(tuple(point.values()), point)

    def _is_in_domain(self, result: Mapping[str, Any]) -> bool:
        bounds = self._options["bounds"]
        return all(bounds[n][0] <= v <= bounds[n][1] for n, v in self._point_in(result).items())

    def _is_of_another_plant(self, result: Mapping[str, Any]) -> bool:
        for name, constant in self.vocs.constants.items():
            given, value = result.get(name), constant.value
            if isinstance(given, numbers.Real) and isinstance(value, numbers.Real):
                # Some frameworks keep numbers in single precision.
                if not math.isnan(given) and not math.isclose(given, value, rel_tol=1e-6):
                    return True
            elif isinstance(given, str) and given != value:
                return True
        return False

    def _readings_in(self, result: Mapping[str, Any]) -> tuple[dict[str, Any] | None, bool]:
        """The readings, or None if there is none; and whether they are complete and safe."""
        constraints = self.vocs.constraints
        needed = [self._options["objective"], *constraints]
        readings = {name: number(name, result.get(name), math.nan) for name in needed}
        if all(map(math.isnan, readings.values())):
            return None, False
        is_safe = all(map(math.isfinite, readings.values()))
        for name, constraint in constraints.items():
            if not constraint.check(readings[name]):
                is_safe = False
                # The standard's one-sided limits are strict, and ours are not.
                low, high = self._options["limits"][name]
                if readings[name] in (low, high):
                    outward = math.inf if readings[name] == high else -math.inf
                    readings[name] = math.nextafter(readings[name], outward)
        others = {n: result[n] for n in (*self.vocs.observables, "time") if n in result}
        return {**others, **readings}, is_safe


def _range_of(name: str, constraint: object) -> tuple[float | None, float | None]:
    if isinstance(constraint, fields.LessThanConstraint):
        return None, constraint.value
    if isinstance(constraint, fields.GreaterThanConstraint):
        return constraint.value, None
    if isinstance(constraint, fields.BoundsConstraint):
        return constraint.range[0], constraint.range[1]
    raise ValueError(f'The constraint "{name}" must be LESS_THAN, GREATER_THAN or BOUNDS.')


def _evenly_spaced(name: str, values: Iterable[Any]) -> list[Any]:
    if all(isinstance(v, numbers.Real) and not isinstance(v, bool) for v in values):
        ordered = sorted(values)
        gaps = [high - low for low, high in pairwise(ordered)]
        if all(math.isclose(gap, gaps[0], rel_tol=_EVEN_WITHIN) for gap in gaps):
            return ordered
    raise ValueError(f'The values of "{name}" must be evenly spaced numbers, like a dial\'s.')
