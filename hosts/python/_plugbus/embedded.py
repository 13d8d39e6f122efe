"""Joins this package to the host around it, through C function pointers."""

from __future__ import annotations

import contextlib
import ctypes
import json
import os
import signal
from ctypes import CFUNCTYPE, c_char_p, c_int, c_int64, c_void_p
from typing import NoReturn

from . import commands, failures, imports, link, main_thread, output, plugin

# The host copies a reply at once, so only the latest needs keeping.
_latest_reply = b""


def _reply(answer: object) -> int | None:
    global _latest_reply
    _latest_reply = json.dumps(answer).encode()
    return ctypes.cast(c_char_p(_latest_reply), c_void_p).value


def _failure_reply(error: BaseException) -> int | None:
    if isinstance(error, commands.PluginFailed):
        return _reply({"failure": error.failure})
    return _reply({"failure": {"message": f"{type(error).__name__}: {error}"}})


@CFUNCTYPE(c_void_p, c_char_p)
def _request(message: bytes) -> int | None:
    try:
        command, *args = json.loads(message)
        return _reply({"value": commands.BY_NAME[command](*args)})
    except BaseException as error:
        return _failure_reply(error)


@CFUNCTYPE(c_void_p, c_int64, c_char_p, c_char_p)
def _run(handler: int, event: bytes, payload: bytes) -> int | None:
    try:
        commands.run(handler, event.decode(), payload.decode())
    except BaseException as error:
        return _failure_reply(error)
    return None


def _leave_host() -> None:
    """A forked child, as multiprocessing makes them, has only a dead copy of the host."""

    def refuse(*_args: object) -> NoReturn:
        raise link.HostError("api cannot be used in a forked process")

    link.connect(refuse, refuse)
    # Node's handlers would pass a signal for the child on to the host.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)
    output.release()


def connect(request: int, send: int, wake: int, entries: int) -> None:
    """Takes the addresses of the host's functions, and writes those of ours to `entries`."""
    link.connect(
        CFUNCTYPE(c_char_p, c_char_p)(request),
        CFUNCTYPE(c_char_p, c_int, c_char_p, c_char_p)(send),
    )
    main_thread.connect(CFUNCTYPE(None)(wake))
    ours = (c_void_p * 2).from_address(entries)
    ours[0], ours[1] = ctypes.cast(_request, c_void_p), ctypes.cast(_run, c_void_p)

    plugin.track_threads()
    failures.report_thread_errors()
    imports.install()
    output.capture()
    # Node marks the standard streams close-on-exec, which would leave child processes without them.
    for descriptor in range(3):
        with contextlib.suppress(OSError):
            os.set_inheritable(descriptor, True)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=_leave_host)
