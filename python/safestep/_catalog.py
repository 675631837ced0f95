"""What the core says of its methods and options."""

import re

from . import _core


def snake_case(key: str) -> str:
    return re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", key)


METHODS, DEFAULT_METHOD, _FIELDS = _core.catalog()

OPTIONS: dict[str, tuple[str, str]] = {
    snake_case(field["key"]): (field["key"], field["reader"])
    for field in _FIELDS
    if field["reader"]
}
"""Each public option of src/spec/fields.rs: its key in the core, and the kind of its value."""
