"""A result as a notebook shows it. It needs no script or style sheet, which notebooks strip."""

import base64
from collections.abc import Mapping
from html import escape

import numpy as np

from . import _core
from ._errors import InputError
from ._result import Result

_MOST_ROWS = 12
_HEADINGS = {
    "running": "Running",
    "converged": "Converged",
    "target": "Reached the target",
    "budget": "Out of budget",
    "stalled": "Stalled",
    "cancelled": "Stopped",
    "unsafe-start": "Unsafe start",
    "failed": "Failed",
}


def as_html(result: Result) -> str:
    samples = f"{result.samples:,} sample{'' if result.samples == 1 else 's'}"
    failed = f", {result.failed_samples:,} failed" if result.failed_samples else ""
    outcome = (
        f"{_HEADINGS[result.status]} after {samples}, {result.unsafe_samples:,} unsafe{failed}"
    )
    unsaid = [warning for warning in result.warnings if warning not in result.message]
    values = result.readings or {"objective": result.objective}
    if not result.readings and result.constraints.size:
        values["tightest constraint"] = float(result.constraints.max())
    return (
        f"<div><p><strong>{outcome}</strong> · guarantee: {result.guarantee}</p>"
        f"<p>{escape(' '.join([result.message, *unsaid, *result.notes]))}</p>"
        f"{_side_by_side(_table('Setting', result.settings), _table('Reading', values))}"
        f"{_side_by_side(*_curves(result))}{_link(result)}</div>"
    )


def _side_by_side(*parts: str) -> str:
    style = "display: flex; flex-wrap: wrap; align-items: flex-start; gap: 8px 24px; margin: 8px 0"
    return f'<div style="{style}">{"".join(f"<div>{part}</div>" for part in parts)}</div>'


def _table(title: str, values: Mapping[str, float]) -> str:
    rows = [(escape(name), f"{value:.6g}") for name, value in list(values.items())[:_MOST_ROWS]]
    if len(values) > _MOST_ROWS:
        rows.append((f"and {len(values) - _MOST_ROWS:,} more", ""))
    left, right = 'style="text-align: left"', 'style="text-align: right; padding-left: 1em"'
    body = "".join(f"<tr><td {left}>{name}</td><td {right}>{text}</td></tr>" for name, text in rows)
    head = f"<tr><th {left}>{title}</th><th {right}>Value</th></tr>"
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"


def _curves(result: Result) -> list[str]:
    history = result.history
    own = ~history.earlier
    # Where noise explains every reading beyond a limit, none is counted, and so none is marked.
    is_mishap = history.failed | (history.unsafe & (result.unsafe_samples > 0))
    pictures = _core.curves(
        history.objective[own].tolist(),
        history.tightest[own].tolist(),
        np.flatnonzero(is_mishap[own]).tolist(),
    )
    return [
        f'<img alt="{title}" style="max-width: 100%" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}">'
        for title, svg in pictures
    ]


def _link(result: Result) -> str:
    if result._text_run is None:
        return ""
    try:
        address = escape(result.link())
    except InputError as error:
        return f"<p>{escape(str(error))}</p>"
    return f'<p><a href="{address}" target="_blank">Open this run in the playground</a></p>'
