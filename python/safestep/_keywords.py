"""The options' types, for editors and type checkers. A test holds the names to the core's."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias, TypedDict

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    _Range: TypeAlias = Sequence[float | None] | ArrayLike
    _Numbers: TypeAlias = ArrayLike | Sequence[float | None] | Mapping[str, float | None]
    _Constants: TypeAlias = _Numbers | Sequence[ArrayLike | None] | Mapping[str, ArrayLike | None]


class Options(TypedDict, total=False):
    """The keywords of `minimize`, `solve`, `Session` and the adapters. None leaves one out."""

    bounds: Iterable[_Range | None] | Mapping[str, _Range | None] | None
    """A pair (lowest, highest) for each variable, which no sample crosses."""
    lower: _Numbers | None
    upper: _Numbers | None
    resolution: _Numbers | None
    """The step of each variable's dial."""
    max_step: _Numbers | None
    """The most that each variable may change from one sample to the next."""
    log_scale: bool | Iterable[bool] | Mapping[str, bool] | None
    """The variables that span decades."""
    known: str | Iterable[str] | None
    """Constraints on the settings alone, such as "a + b <= 4". They cost no sample."""
    variables: Iterable[str] | None
    constraint_names: Iterable[str] | None
    objective: str | None
    """The name of the reading to optimize."""
    maximize: bool | None
    limits: str | Iterable[str] | Mapping[str, _Range] | None
    """On named readings, such as "6 <= pH <= 8.5"."""
    lipschitz: _Constants | None
    """A bound on the norm of each function's gradient."""
    smoothness: _Constants | None
    """A bound on the norm of each function's Hessian."""
    noise: _Numbers | None
    """The standard deviation of each function's readings."""
    risk: float | None
    """The accepted chance that noise causes any violation in the run."""
    drift: _Numbers | None
    """The most that each function changes by itself per sample, or per unit of `time`."""
    track: bool | None
    """Follows the optimum until the budget is spent."""
    find_start: bool | None
    """Problem text may look for a safe start on its formulas."""
    method: str | None
    settings: Mapping[str, float | str | None] | None
    """The method's own parameters."""
    max_samples: float | None
    target: float | None
    """Stops at the first safe sample whose objective is at least this good."""
    seed: int | None
