"""Bytes inside JSON: base64 text, and a mask that says which text. See src/base/bytes.ts."""

from __future__ import annotations

from binascii import a2b_base64, b2a_base64
from typing import Any, cast

TYPES = (bytes, bytearray, memoryview)


def size_of(value: bytes) -> int:
    return memoryview(value).nbytes


def take_out(value: object) -> tuple[object, object]:
    """A copy with text in place of the bytes, and its mask, which is false if there are none."""
    if isinstance(value, TYPES):
        return b2a_base64(memoryview(cast(bytes, value)).tobytes(), newline=False).decode(), True
    if not isinstance(value, (dict, list, tuple)):
        return value, False
    is_map = isinstance(value, dict)
    container = cast(Any, value)
    copy: Any = dict(container.items()) if is_map else list(container)
    mask: list[tuple[object, object]] = []
    for key in copy if is_map else range(len(copy)):
        copy[key], inner = take_out(copy[key])
        if inner:
            mask.append((key, inner))
    return copy, mask


def put_back(plain: Any, mask: Any) -> Any:
    if mask is True:
        return a2b_base64(plain)
    for key, inner in mask:
        plain[key] = put_back(plain[key], inner)
    return plain
