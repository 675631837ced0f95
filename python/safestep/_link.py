"""A run as a link to the playground, in version 1 of the format of docs/sharing.md."""

import base64
import json
import math
import os
import zlib
from typing import Any

from ._catalog import DEFAULT_METHOD, snake_case
from ._errors import InputError

_LOCAL_SITE = "http://127.0.0.1:5173/"
# As www/viewer/setup.js and www/site/link.js have them.
_SHARED_OPTIONS = ("maxSamples", "target", "seed", "risk")
_MOST_CHARACTERS = 2_000_000


def playground_link(text_run: tuple[str, dict[str, Any]] | None, site: str | None) -> str:
    if text_run is None:
        raise InputError("Only a run of solve on problem text has a link.")
    text, options = text_run
    shared = {key: options[key] for key in _SHARED_OPTIONS if key in options}
    beyond = options.keys() - {*shared, "method", "settings", "namedPoints"}
    beyond |= {key for key, value in shared.items() if not math.isfinite(value)}
    if beyond:
        names = ", ".join(f'"{snake_case(key)}"' for key in sorted(beyond))
        raise InputError(f"No link gives this run, since a link cannot hold {names} as given here.")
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


def _packed(content: str) -> str:
    return base64.urlsafe_b64encode(zlib.compress(content.encode())).decode().rstrip("=")
