"""Values on their way to and from the host."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from typing import Any, cast

_MAX_NESTING = 64
_MAX_BYTES = 16 * 1024 * 1024
_MAX_INTEGER = 2**53


class _NotData(Exception):
    """Its argument completes "got …"."""


def _size_of(value: object, depth: int, sizes: dict[int, int]) -> int:
    """A lower bound on its JSON. Raises for what json.dumps would refuse, or change without a word.

    `sizes` remembers containers, since a few that repeat each other can stand for gigabytes.
    """
    if isinstance(value, str):
        return len(value) + 2
    if isinstance(value, int) and abs(value) > _MAX_INTEGER:
        raise _NotData("an integer beyond 2^53")
    if isinstance(value, float) and not math.isfinite(value):
        raise _NotData(f"the number {value}")
    if value is None or isinstance(value, (int, float)):
        return 1
    if id(value) not in sizes:
        parts = _parts_of(value)
        if depth == _MAX_NESTING:
            raise _NotData(f"a cycle, or data nested past the limit of {_MAX_NESTING}")
        size = 1 + len(parts)
        if size <= _MAX_BYTES:
            size += sum(_size_of(part, depth + 1, sizes) for part in parts)
        if size > _MAX_BYTES:
            raise _NotData("data over the limit of 16 MiB")
        sizes[id(value)] = size
    return sizes[id(value)]


def _parts_of(value: object) -> Sequence[object]:
    if isinstance(value, (list, tuple)):
        return cast("Sequence[object]", value)
    if not isinstance(value, dict):
        raise _NotData(
            "a function" if callable(value) else f"a value of type {type(value).__name__}"
        )
    mapping = cast("dict[object, object]", value)
    if not all(isinstance(key, str) for key in mapping):
        raise _NotData("a dict with a key that is not a str")
    return [*mapping, *mapping.values()]


def encode(value: object) -> object:
    if isinstance(value, str):
        # One character too many tells the host as much as all of them.
        return value[: _MAX_BYTES + 1]
    try:
        _size_of(value, 0, {})
    except _NotData as flaw:
        return {"foreign": str(flaw)}
    is_container = isinstance(value, (dict, list, tuple))
    return {"json": json.dumps(value)} if is_container else value


def _parse_integer(digits: str) -> int | float:
    """JSON has no decimal point in a large float, but it must be one to be sent on."""
    number = int(digits)
    return number if abs(number) <= _MAX_INTEGER else float(number)


_decoder = json.JSONDecoder(parse_int=_parse_integer)


def decode(value: Any) -> Any:
    return _decoder.decode(cast(str, value["json"])) if type(value) is dict else value
