from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from . import _core
from ._check import Array
from ._history import History

Status: TypeAlias = Literal[
    "running", "converged", "target", "budget", "stalled", "cancelled", "unsafe-start", "failed"
]
Guarantee: TypeAlias = Literal[
    "certified", "given-constants", "probable", "estimated", "iterates-only", "none"
]


class ConstantsInUse(NamedTuple):
    """L and M of one function. Proved and estimated ones hold only near the last iterate."""

    lipschitz: float | None
    smoothness: float | None
    source: Literal["proved", "given", "estimated"]


@dataclass(frozen=True, eq=False)
class Forecast:
    """Ranges (lowest, highest) of the true values at a point. An unknown end is infinite."""

    objective: tuple[float, float]
    constraints: Array
    """A row for each constraint."""
    readings: dict[str, tuple[float, float]]
    """The same in the readings' own terms, if they are named."""
    reason: str
    """Why the point is believed safe, or that it is not."""
    holds_for: float
    """For how long it is shown safe: infinite if nothing drifts, and 0 if not at all."""


@dataclass(frozen=True, eq=False)
class Result:
    """The best safe point of a run, or else its start, and the grounds for calling the run safe."""

    status: Status
    """Only a met optimality test is "converged"."""
    guarantee: Guarantee
    """What the safety of the samples rests on."""
    message: str
    """Why the run ended, and anything that went wrong on the way."""
    x: Array
    objective: float
    constraints: Array
    settings: dict[str, float] = field(repr=False)
    """`x` by name."""
    readings: dict[str, float] = field(repr=False)
    """The readings at `x`, if they are named."""
    samples: int
    unsafe_samples: int
    """Samples that read above a limit, less those that noise explains if it explains them all."""
    failed_samples: int
    iterations: int
    multipliers: Array | None = field(repr=False)
    """For each constraint, about how much the objective gains per unit that it is relaxed."""
    kkt_residual: float | None = field(repr=False)
    constants: tuple[ConstantsInUse, ...] = field(repr=False)
    """For the objective and then each constraint. Empty if the method uses no constants."""
    warnings: tuple[str, ...] = field(repr=False)
    set_aside: tuple[int, ...] = field(repr=False)
    """The samples, counted from 1, whose readings were taken for glitches and left out."""
    found_start: Array | None = field(repr=False)
    """Where `solve` began, if that was found on the formulas or moved off a limit."""
    history: History = field(repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    """Those of the `Problem` that `solve` ran."""
    _text_run: tuple[str, dict[str, Any]] | None = field(default=None, repr=False)
    """The problem text and the options, if `solve` ran some."""

    @property
    def success(self) -> bool:
        """The run has converged, or reached its target."""
        return self.status in ("converged", "target")

    def link(self, site: str | None = None) -> str:
        """For problem text: the address that opens the same run in the playground at `site`.

        By default that is the variable SAFESTEP_PLAYGROUND, or else where `npx safestep` serves it.
        """
        from ._link import playground_link

        return playground_link(self._text_run, site)

    def _repr_html_(self) -> str:
        from ._notebook import as_html

        return as_html(self)


def result_of(run: _core.Run, about: _core.Description, as_stopped: bool = False) -> Result:
    report, readings, rows = run.report(as_stopped)
    multipliers = report["multipliers"]
    return Result(
        status=report["status"],
        guarantee=report["guarantee"],
        message=report["message"],
        x=np.array(report["x"]),
        objective=report["objective"],
        constraints=np.array(report["constraints"]),
        settings=dict(zip(about["variables"], report["x"], strict=True)),
        readings={n: value for n, value in readings if n in about["reading_of_each_function"]},
        samples=report["samples"],
        unsafe_samples=report["unsafeSamples"],
        failed_samples=report["failedSamples"],
        iterations=report["iterations"],
        multipliers=None if multipliers is None else np.array(multipliers),
        kkt_residual=report["kktResidual"],
        constants=tuple(ConstantsInUse(**in_use) for in_use in report["constants"]),
        warnings=tuple(report["warnings"]),
        set_aside=tuple(report["setAside"]),
        found_start=np.array(report["foundStart"]) if "foundStart" in report else None,
        history=History(run, rows, about),
    )
