from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from ._catalog import OPTIONS

if TYPE_CHECKING:
    from ._result import Result
    from ._session import Session


class InputError(ValueError):
    """Input that cannot be used. If it is text, `line` and `column` say where, from 1."""

    line: int | None = None
    column: int | None = None


class InternalError(RuntimeError):
    """A fault of safestep's own. A session stays as it was before the call."""


class RunError(RuntimeError):
    """Carries the run for an exception, its `__cause__`, that cannot carry it itself."""

    result: Result
    session: Session[Any] | None


def from_refusal(message: str, place: tuple[int, int] | None) -> InputError:
    error = InputError(message if place else _in_python_terms(message))
    error.line, error.column = place or (None, None)
    return error


def from_panic(message: str) -> InternalError:
    return InternalError(f"safestep has met a fault of its own. Please report it: {message}")


def _in_python_terms(message: str) -> str:
    """The core names options as JavaScript writes them."""
    names = {key: name for name, (key, _) in OPTIONS.items()}
    renamed = re.sub(r'(?<=")\w+(?=")', lambda word: names.get(word[0], word[0]), message)
    return renamed.replace("give null", "give None")
