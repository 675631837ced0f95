"""A session behind a framework that asks for points when it likes, and cannot be told to wait."""

import copy
import math
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

from ._errors import InputError
from ._session import Session

Point: TypeAlias = dict[str, float]

# A result this near to a suggestion, as a share of each range, is that suggestion as the rig
# applied it. Rounding and read-back stay well within it, and unrelated points seldom do.
_APPLIED_WITHIN = 0.01


class _Suggestion(NamedTuple):
    point: Point
    is_asked: bool
    """Otherwise it is a repeat, which only fills a request."""


class Dispatcher:
    def __init__(self, session: Session[Point]) -> None:
        self.session = session
        self._about = about = session._about
        self._ranges = list(zip(about["variables"], about["lower"], about["upper"], strict=True))
        self._unanswered: list[_Suggestion] = []
        self._sampled: set[tuple[float, ...]] = set()
        self._last_applied: Point | None = None
        self._was_last_safe = True
        self._has_broken_since_end = False

    @property
    def has_ended(self) -> bool:
        return self.session.ask() is None

    def suggest(self, count: int | None) -> list[Point]:
        """Points that the session asks for, and then repeats of the best safe one."""
        if count is not None and count > 1 and self._is_sequential:
            raise ValueError(
                f'{count} points were requested, but under "max_step", "drift" or "track" each is '
                "safe only after the one before. Ask for one at a time."
            )
        batch = self.session.ask_batch()
        fresh = list(batch)
        for point, is_asked in self._unanswered:
            if is_asked and point in fresh:
                fresh.remove(point)
        count = max(len(fresh), 1) if count is None else count
        chosen = [_Suggestion(point, True) for point in fresh[:count]]
        if batch and count and not fresh:
            # A result may have been lost, and the run would wait for it for ever.
            chosen = [_Suggestion(batch[0], False)]
        if len(chosen) < count:
            best = self._best_point() if batch else self._resting_point()
            chosen += [_Suggestion(best, False)] * (count - len(chosen))
        self._unanswered += chosen
        return [dict(point) for point, _ in chosen]

    def ingest(self, point: Point, values: Mapping[str, Any] | None, is_safe: bool) -> None:
        """`values` is None if the trial gave no reading. `is_safe`: they keep every limit."""
        suggestion, has_ended = self._answered_by(point), self.has_ended
        if suggestion:
            point = self._within_bounds(point)
        is_asked = (suggestion and suggestion.is_asked) or point in self.session.ask_batch()
        # A ramp or a clock must know of every move.
        is_move = self._is_sequential and self._last_applied is not None
        is_broken_repeat = bool(
            suggestion and not (is_asked or is_safe) and self._is_violation(point, values)
        )
        is_sample = is_asked or is_move or is_broken_repeat
        if values is None:
            if is_sample:
                self.session.tell_failed(point)
        elif is_sample:
            self.session.tell(values, x=point)
            self._sampled.add(tuple(point.values()))
        # Without noise a safe repeat says nothing, and would only interrupt the method's step.
        elif self._about["is_noisy"] or not (is_safe and tuple(point.values()) in self._sampled):
            self._tell_earlier(point, values)
        if suggestion:
            self._unanswered.remove(suggestion)
        if is_sample or suggestion:
            self._last_applied, self._was_last_safe = point, is_safe
        self._has_broken_since_end |= has_ended and is_broken_repeat

    @property
    def _is_sequential(self) -> bool:
        return bool(self._about["max_step"]) or self._about["is_timed"]

    def _is_violation(self, point: Point, values: Mapping[str, Any] | None) -> bool:
        """Whether noise explains a reading beyond a limit is for the core to say."""
        if values is None:
            return False
        rehearsal = copy.copy(self.session)
        rehearsal.tell(values, x=point)
        return rehearsal.result().unsafe_samples > self.session.result().unsafe_samples

    def _tell_earlier(self, point: Point, values: Mapping[str, Any]) -> None:
        """Old data may lie outside today's bounds, which is no reason to lose the rest."""
        try:
            self.session.tell_earlier(point, values)
        except InputError as error:
            warnings.warn(f"A point that was not asked for is left out. {error}", stacklevel=5)

    def _within_bounds(self, point: Point) -> Point:
        """A setting on a bound may be rounded, or read back, a little past it."""
        return {name: min(max(point[name], low), high) for name, low, high in self._ranges}

    def _answered_by(self, point: Point) -> _Suggestion | None:
        def distance(suggestion: _Suggestion) -> float:
            return max(
                abs(point[name] - suggestion.point[name]) / ((high - low) or math.inf)
                for name, low, high in self._ranges
            )

        nearest = min(self._unanswered, key=distance, default=None)
        return nearest if nearest and distance(nearest) <= _APPLIED_WITHIN else None

    def _best_point(self) -> Point:
        return self.session.result().settings

    def _resting_point(self) -> Point:
        """Where to stay once the run has ended. Raises if no point is known to be safe."""
        result = self.session.result()
        if self._has_broken_since_end:
            raise ValueError("The best point has broken a limit since the run ended.")
        never_safe = result.status == "unsafe-start" or math.isnan(result.objective)
        forecast = self.session.forecast(result.x)
        drifts = self._about["is_timed"] or (forecast and 0 < forecast.holds_for < math.inf)
        if never_safe or result.status == "failed" or drifts:
            raise ValueError(
                f"The run has ended, and no point is known to be safe. {result.message}"
            )
        last, best = self._last_applied, result.settings
        steps = zip(best, self._about["max_step"], strict=False)
        if last is None or all(abs(best[name] - last[name]) <= most for name, most in steps):
            return best
        if self._was_last_safe:
            return last
        raise ValueError(
            f'The run has ended more than "max_step" from a safe point. {result.message}'
        )
