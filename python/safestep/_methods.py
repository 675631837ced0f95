from collections.abc import Mapping
from typing import Any, NamedTuple

from ._catalog import METHODS


class Method(NamedTuple):
    """What a method is called, needs and promises."""

    name: str
    title: str
    summary: str
    needs: tuple[str, ...]
    """What the problem must provide, such as "lipschitz" or "derivatives"."""
    first_order: bool
    """It uses derivatives where the problem has them."""
    promise: str
    guarantee: str
    """Its guarantee when given what it needs."""
    settings: Mapping[str, Mapping[str, Any]]
    """Its own parameters, each with its description, default and range."""


methods: tuple[Method, ...] = tuple(
    Method(
        info["name"],
        info["title"],
        info["summary"],
        tuple(info["needs"]),
        info["firstOrder"],
        info["promise"],
        info["guarantee"],
        {setting["name"]: setting for setting in info["settings"]},
    )
    for info in METHODS
)
