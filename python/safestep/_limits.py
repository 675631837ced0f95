"""Limits on named readings, as people write them. src/spec/quantities.rs makes them constraints."""

import math
import re
from collections.abc import Iterator
from typing import Any

from ._check import by_name, is_list, mistyped, number
from ._errors import InputError

_RELATION = re.compile("(<=?|>=?|≤|≥)")


def read_limits(limits: Any) -> dict[str, tuple[float, float]]:
    """The lowest and highest value of each reading. Of two limits on a side, the tighter holds."""
    ranges: dict[str, tuple[float, float]] = {}
    for name, low, high in _each_limit(limits):
        if math.isnan(low) or math.isnan(high):
            raise InputError(f'A limit of "{name}" is not a number.')
        before = ranges.get(name, (low, high))
        low, high = ranges[name] = max(low, before[0]), min(high, before[1])
        if low >= high:
            raise InputError(
                f'"{name}" is to be at least {low:g} and at most {high:g}, which leaves no room.'
            )
    return ranges


def read_range(name: str, pair: Any) -> tuple[float, float]:
    sides = list(pair) if is_list(pair) else []
    if len(sides) != 2:
        raise mistyped(name, "a pair (lowest, highest), with None for an open side", pair)
    return number(f"{name}[0]", sides[0], -math.inf), number(f"{name}[1]", sides[1], math.inf)


def _each_limit(limits: Any) -> Iterator[tuple[str, float, float]]:
    named = by_name(limits)
    if named is None and not (isinstance(limits, str) or is_list(limits)):
        raise mistyped("limits", 'lines such as "peak <= 245", or a dict of pairs', limits)
    if named is None:
        yield from map(_parse, _lines(limits) if isinstance(limits, str) else limits)
        return
    for name, pair in named.items():
        if not isinstance(name, str):
            raise mistyped("limits", "keyed by the names of readings", name)
        yield name, *read_range(f"limits[{name!r}]", pair)


def _lines(text: str) -> list[str]:
    return [line for line in re.split("[;\n\r]", text) if line.strip()]


def _parse(line: object) -> tuple[str, float, float]:
    if not isinstance(line, str):
        raise mistyped("limits", 'made of lines such as "peak <= 245"', line)
    parts = [part.strip() for part in _RELATION.split(line)]
    terms, rises = parts[::2], {relation[0] in "<≤" for relation in parts[1::2]}
    if rises == {False}:
        terms.reverse()
    if len(rises) == 1 and all(terms):
        match [_as_number(term) for term in terms]:
            case [None, float(high)]:
                return terms[0], -math.inf, high
            case [float(low), None]:
                return terms[1], low, math.inf
            case [float(low), None, float(high)]:
                return terms[1], low, high
    raise InputError(
        f'The limit "{line[:200]}" must compare one reading with plain numbers, as in '
        '"peak <= 245" or "6 <= pH <= 8.5".'
    )


def _as_number(text: str) -> float | None:
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        return None
