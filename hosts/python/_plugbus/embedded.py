"""Joins this package to the host around it, through C function pointers."""

from __future__ import annotations

import ctypes
from ctypes import CFUNCTYPE, c_bool, c_char_p, c_int, c_int64, c_void_p

from . import commands, link, startup

# The host copies a reply at once, so only the latest needs keeping.
_latest_reply = b""


def _address_of(reply: str) -> int | None:
    global _latest_reply
    _latest_reply = reply.encode()
    return ctypes.cast(c_char_p(_latest_reply), c_void_p).value


@CFUNCTYPE(c_void_p, c_char_p)
def _request(message: bytes) -> int | None:
    return _address_of(commands.obey(message))


@CFUNCTYPE(c_void_p, c_int64, c_char_p, c_char_p, c_bool)
def _run(handler: int, event: bytes, payload: bytes, is_data: bool) -> int | None:
    try:
        text = payload.decode()
        commands.run(handler, event.decode(), {"json": text} if is_data else text)
    except BaseException as error:
        return _address_of(commands.failure_reply(error))
    return None


def connect(request: int, send: int, wake: int, entries: int) -> None:
    """Takes the addresses of the host's functions, and writes those of ours to `entries`."""
    link.connect(
        CFUNCTYPE(c_char_p, c_char_p)(request),
        CFUNCTYPE(c_char_p, c_int, c_char_p, c_char_p)(send),
    )
    ours = (c_void_p * 2).from_address(entries)
    ours[0], ours[1] = ctypes.cast(_request, c_void_p), ctypes.cast(_run, c_void_p)
    startup.take_over(CFUNCTYPE(None)(wake))
