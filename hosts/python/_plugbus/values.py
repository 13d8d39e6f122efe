"""Values on their way to and from the host."""

from __future__ import annotations

import json
import math
import operator
import sys
from collections.abc import Iterable
from typing import Any, Callable, cast

from . import binary

_MAX_NESTING = 64
_MAX_BYTES = 16 * 1024 * 1024
_MAX_INTEGER = 2**53
_MIN_INTEGER = -_MAX_INTEGER
# A smaller container is sooner walked again than looked up.
_WORTH_REMEMBERING = 256
_CONTAINERS: tuple[type, ...] = (dict, list, tuple)

PLAIN_TYPES = frozenset((*_CONTAINERS, str, int, float, bool, type(None)))

# By id. Each container is kept, or one that its parent made on the fly would pass its id on.
_Sizes = dict[int, tuple[int, object]]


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
    parts: Any = container
    entries = parts.items() if isinstance(container, dict) else enumerate(parts)
    key = next((key for key, each in entries if each is part), None)
    if not isinstance(key, str):
        # A container that makes its parts on the fly does not give the same one again.
        return "[?]" if key is None else f"[{key}]"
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


def _size_of(value: object, depth: int, sizes: _Sizes) -> int:
    """A lower bound on its JSON. Raises for what json.dumps would refuse, or change without a word.

    `sizes` remembers containers, since a few that repeat each other can stand for gigabytes.
    """
    # A proxy can fool `isinstance`, but not the writer of JSON.
    if issubclass(type(value), _CONTAINERS):
        return _size_of_container(value, depth, sizes)
    if issubclass(type(value), str):
        return len(cast(str, value)) + 2
    if isinstance(value, int) and abs(value) > _MAX_INTEGER:
        raise _NotData("an integer beyond 2^53", value)
    if isinstance(value, float) and not math.isfinite(value):
        raise _NotData(f"the number {value}", value)
    return 1 if value is None or issubclass(type(value), (int, float)) else _size_of_other(value)


def _size_of_container(container: object, depth: int, sizes: _Sizes) -> int:
    if sizes and id(container) in sizes:
        return sizes[id(container)][0]
    parts: Any = container
    # Each part takes a character at least, and a comma.
    size = 1 + 2 * len(parts)
    if issubclass(type(container), dict):
        try:
            size += len("".join(parts)) + 3 * len(parts)
        except TypeError:
            raise _NotData("a dict with a key that is not a str", parts) from None
        parts = parts.values()
    if depth == _MAX_NESTING:
        raise _NotData(f"a cycle, or data nested past the limit of {_MAX_NESTING}", container)
    try:
        for part in parts if size <= _MAX_BYTES else ():
            # The usual parts are spared a call, which would take longer than all else.
            kind: object = type(part)  # pyright: ignore[reportUnknownVariableType]
            if kind is str:
                size += len(part) + 1
            elif not ((kind is int or kind is float) and _MIN_INTEGER <= part <= _MAX_INTEGER):
                measure = _size_of_container if kind is dict or kind is list else _size_of
                size += measure(part, depth + 1, sizes) - 1
                if size > _MAX_BYTES:
                    break
    except _NotData as flaw:
        if flaw.trail:
            flaw.trail.append(container)
        raise
    if size > _MAX_BYTES:
        raise _NotData("data over the limit of 16 MiB")
    if size >= _WORTH_REMEMBERING:
        sizes[id(container)] = size, container
    return size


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


class _HasBytes(Exception):
    """Only data that has them is walked once more."""


def _as_plain(value: object) -> object:
    if isinstance(value, binary.TYPES):
        raise _HasBytes
    return _as_number(value)


def _make_writer() -> Callable[[object, int], Iterable[str]]:
    """`JSONEncoder.encode` makes one for each value, which takes longer than a small map does."""
    module: Any = json.encoder
    if not module.c_make_encoder:
        encoder = json.JSONEncoder(default=_as_plain, separators=(",", ":"))
        return lambda value, _indent: encoder.iterencode(value)
    # No look for cycles, no indent, no sorting or skipping of keys, and NaN is left to the host.
    escape = module.encode_basestring_ascii
    return module.c_make_encoder(None, _as_plain, escape, None, ":", ",", False, False, True)


_write = _make_writer()


def to_json(value: object) -> str:
    """Without spaces, so that the host need not write it anew."""
    return "".join(_write(value, 0))


def encode(value: object) -> object:
    try:
        if issubclass(type(value), _CONTAINERS):
            _size_of_container(value, 0, {})
            return {"json": to_json(value)}
        if isinstance(value, str):
            # One character too many tells the host as much as all of them.
            return value[: _MAX_BYTES + 1]
        _size_of(value, 0, {})
        return value if value is None or isinstance(value, (int, float)) else _as_plain(value)
    except _NotData as flaw:
        return {"foreign": str(flaw)}
    except _HasBytes:
        plain, mask = binary.take_out(value)
        return {"json": to_json(plain), "bytes": mask}


def _parse_integer(digits: str) -> int | float:
    """JSON has no decimal point in a large float, but it must be one to be sent on."""
    number = int(digits)
    return number if abs(number) <= _MAX_INTEGER else float(number)


# Gives the value and where it ends. The host's JSON has no spaces around it to look for.
from_json = json.JSONDecoder(parse_int=_parse_integer).raw_decode


def decode(value: Any) -> Any:
    if type(value) is not dict:
        return value
    plain = from_json(cast(str, value["json"]))[0]
    return binary.put_back(plain, value["bytes"]) if "bytes" in value else plain
