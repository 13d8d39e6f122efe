"""Values on their way to and from the host."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from typing import Any, cast

_MAX_NESTING = 64
_MAX_INTEGER = 2**53


def _flaw_in(value: object, depth: int) -> str | None:
    """What json.dumps would refuse, or change without a word."""
    if value is None or isinstance(value, str):
        return None
    if isinstance(value, int):
        return None if abs(value) <= _MAX_INTEGER else "an integer beyond 2^53"
    if isinstance(value, float):
        return None if math.isfinite(value) else f"the number {value}"
    items: Iterable[object]
    if isinstance(value, dict):
        mapping = cast("dict[object, object]", value)
        if not all(isinstance(key, str) for key in mapping):
            return "a dict with a key that is not a str"
        items = mapping.values()
    elif isinstance(value, (list, tuple)):
        items = cast("Iterable[object]", value)
    else:
        return "a function" if callable(value) else f"a value of type {type(value).__name__}"
    if depth == _MAX_NESTING:
        return f"a cycle, or data nested past the limit of {_MAX_NESTING}"
    for item in items:
        flaw = _flaw_in(item, depth + 1)
        if flaw:
            return flaw
    return None


def encode(value: object) -> object:
    flaw = _flaw_in(value, 0)
    if flaw:
        return {"foreign": flaw}
    is_container = isinstance(value, (dict, list, tuple))
    return {"json": json.dumps(value)} if is_container else value


def _parse_integer(digits: str) -> int | float:
    """JSON has no decimal point in a large float, but it must be one to be sent on."""
    number = int(digits)
    return number if abs(number) <= _MAX_INTEGER else float(number)


_decoder = json.JSONDecoder(parse_int=_parse_integer)


def decode(value: Any) -> Any:
    return _decoder.decode(cast(str, value["json"])) if type(value) is dict else value
