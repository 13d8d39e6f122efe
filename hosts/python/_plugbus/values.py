"""Values on their way to and from the host."""

from __future__ import annotations

import json
import math
import operator
import sys
from collections.abc import Sequence
from typing import Any, cast

from . import binary

_MAX_NESTING = 64
_MAX_BYTES = 16 * 1024 * 1024
_MAX_INTEGER = 2**53


class _NotData(Exception):
    """`description` completes "got …"."""

    def __init__(self, description: str, culprit: object = None) -> None:
        self.description = description
        # The culprit, and then each container around it. Empty if the whole is at fault.
        self.trail = [] if culprit is None else [culprit]

    def __str__(self) -> str:
        path = _path_along(self.trail[::-1])
        return f"{self.description} at {path}" if path else self.description


def _step(container: object, part: object) -> str:
    if not isinstance(container, dict):
        items = cast("Sequence[object]", container)
        return f"[{next(index for index, each in enumerate(items) if each is part)}]"
    key = next(key for key, each in cast("dict[str, object]", container).items() if each is part)
    return f".{key}" if key.isidentifier() else f"[{json.dumps(key, ensure_ascii=False)}]"


def _path_along(trail: list[object]) -> str:
    """As in `items[2].price`. It ends where a cycle closes."""
    path = ""
    for index, part in enumerate(trail[1:]):
        path += _step(trail[index], part)
        if any(part is earlier for earlier in trail[: index + 1]):
            break
    return path.removeprefix(".")


def _is_a(value: object, module: str, name: str) -> bool:
    """Without importing the module, which whoever made such a value has done."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _as_number(value: Any) -> bool | int | float | None:
    """The plain form of numpy's scalars and their like. None for anything else."""
    if _is_a(value, "numpy", "bool_"):
        return bool(value)
    if _is_a(value, "numbers", "Integral"):
        # numpy's timedelta64 claims to be one, and is none without its unit.
        return operator.index(value) if hasattr(value, "__index__") else None
    if _is_a(value, "decimal", "Decimal"):
        number = math.nan if value.is_nan() else float(value)
        if math.isfinite(number) and type(value)(repr(number)) != value:
            raise _NotData("a Decimal with more digits than a float holds", value)
        return number
    return float(value) if _is_a(value, "numbers", "Real") else None


def _size_of(value: object, depth: int, sizes: dict[int, int]) -> int:
    """A lower bound on its JSON. Raises for what json.dumps would refuse, or change without a word.

    `sizes` remembers containers, since a few that repeat each other can stand for gigabytes.
    """
    if isinstance(value, str):
        return len(value) + 2
    if isinstance(value, int) and abs(value) > _MAX_INTEGER:
        raise _NotData("an integer beyond 2^53", value)
    if isinstance(value, float) and not math.isfinite(value):
        raise _NotData(f"the number {value}", value)
    if value is None or isinstance(value, (int, float)):
        return 1
    if not isinstance(value, (dict, list, tuple)):
        return _size_of_other(value)
    container = cast(object, value)
    if id(container) not in sizes:
        parts = _parts_of(container)
        if depth == _MAX_NESTING:
            raise _NotData(f"a cycle, or data nested past the limit of {_MAX_NESTING}", container)
        size = 1 + len(parts)
        try:
            if size <= _MAX_BYTES:
                size += sum(_size_of(part, depth + 1, sizes) for part in parts)
        except _NotData as flaw:
            if flaw.trail:
                flaw.trail.append(container)
            raise
        if size > _MAX_BYTES:
            raise _NotData("data over the limit of 16 MiB")
        sizes[id(container)] = size
    return sizes[id(container)]


def _size_of_other(value: object) -> int:
    if isinstance(value, binary.TYPES):
        size = binary.size_of(cast(Any, value))
        if size > _MAX_BYTES:
            raise _NotData("bytes over the limit of 16 MiB")
        return size
    number = _as_number(value)
    if number is None:
        kind = "a function" if callable(value) else f"a value of type {type(value).__name__}"
        raise _NotData(kind, value)
    try:
        return _size_of(number, 0, {})
    except _NotData as flaw:
        raise _NotData(flaw.description, value) from None


def _parts_of(container: object) -> Sequence[object]:
    if not isinstance(container, dict):
        return cast("Sequence[object]", container)
    mapping = cast("dict[object, object]", container)
    if not all(isinstance(key, str) for key in mapping):
        raise _NotData("a dict with a key that is not a str", mapping)
    return [*mapping, *mapping.values()]


class _HasBytes(Exception):
    """Only data that has them is walked once more."""


def _as_plain(value: object) -> object:
    if isinstance(value, binary.TYPES):
        raise _HasBytes
    return _as_number(value)


_encoder = json.JSONEncoder(default=_as_plain)


def encode(value: object) -> object:
    if isinstance(value, str):
        # One character too many tells the host as much as all of them.
        return value[: _MAX_BYTES + 1]
    try:
        _size_of(value, 0, {})
    except _NotData as flaw:
        return {"foreign": str(flaw)}
    try:
        if isinstance(value, (dict, list, tuple)):
            return {"json": _encoder.encode(value)}
        return value if value is None or isinstance(value, (int, float)) else _as_plain(value)
    except _HasBytes:
        plain, mask = binary.take_out(cast(object, value))
        return {"json": _encoder.encode(plain), "bytes": mask}


def _parse_integer(digits: str) -> int | float:
    """JSON has no decimal point in a large float, but it must be one to be sent on."""
    number = int(digits)
    return number if abs(number) <= _MAX_INTEGER else float(number)


_decoder = json.JSONDecoder(parse_int=_parse_integer)


def decode(value: Any) -> Any:
    if type(value) is not dict:
        return value
    plain = _decoder.decode(cast(str, value["json"]))
    return binary.put_back(plain, value["bytes"]) if "bytes" in value else plain
