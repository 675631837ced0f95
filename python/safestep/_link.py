"""A run as a link to the playground, in version 1 of the format of docs/sharing.md."""

import base64
import json
import math
import os
import zlib
from typing import Any

from . import _core
from ._catalog import DEFAULT_METHOD, snake_case
from ._errors import InputError

_LOCAL_SITE = "http://127.0.0.1:5173/"
# As www/viewer/setup.js and www/site/link.js have them.
_SHARED_OPTIONS = ("maxSamples", "target", "seed", "risk")
_MOST_CHARACTERS = 2_000_000

_BESIDE_THE_TEXT = (*_SHARED_OPTIONS, "method", "settings", "namedPoints")


def playground_link(text_run: tuple[str, dict[str, Any]] | None, site: str | None) -> str:
    if text_run is None:
        raise InputError("Only a run of solve on problem text has a link.")
    text, options = text_run
    shared = {key: options[key] for key in _SHARED_OPTIONS if key in options}
    for key, value in shared.items():
        if not math.isfinite(value):
            raise _cannot_hold([key])
    rest = {key: value for key, value in options.items() if key not in _BESIDE_THE_TEXT}
    if rest:
        text = _restated(text, rest)
    method = {
        "name": options.get("method", DEFAULT_METHOD),
        "settings": options.get("settings", {}),
    }
    content = json.dumps({"text": text, "methods": [method], "options": shared}, ensure_ascii=False)
    # Chat programs drop a final "-" or "_". Spaces after the JSON change the last character.
    while (data := _packed(content)).endswith(("-", "_")):
        content += " "
    if len(data) > _MOST_CHARACTERS:
        raise InputError("The problem text is too large for a link.")
    site = site or os.environ.get("SAFESTEP_PLAYGROUND") or _LOCAL_SITE
    page = site.partition("#")[0]
    return f"{page if page.endswith(('/', '.html')) else page + '/'}#v1={data}"


def _restated(text: str, options: dict[str, Any]) -> str:
    restated = _core.restated(text, options)
    if restated is None:
        beyond = [key for key in options if _core.restated(text, {key: options[key]}) is None]
        raise _cannot_hold(beyond or list(options))
    return restated


def _cannot_hold(keys: list[str]) -> InputError:
    names = ", ".join(f'"{snake_case(key)}"' for key in keys)
    return InputError(f"No link gives this run, since a link cannot hold {names} as given here.")


def _packed(content: str) -> str:
    return base64.urlsafe_b64encode(zlib.compress(content.encode())).decode().rstrip("=")
