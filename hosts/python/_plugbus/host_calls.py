"""Calls from a plugin to the host."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable
from threading import get_ident
from types import FrameType
from typing import Any, Callable

from . import handlers, main_thread, overtime, values
from .plugin import MAIN_THREAD, Plugin, current, running

_request: Callable[[bytes], bytes]
_send: Callable[[int, bytes, bytes], bytes | None]

Answer = dict[str, Any]

_RUN_HANDLERS = {"send", "call", "dependency", "loadPlugin", "unloadPlugin"}


class HostError(RuntimeError):
    """The host refused an operation."""


def connect(
    request: Callable[[bytes], bytes], send: Callable[[int, bytes, bytes], bytes | None]
) -> None:
    global _request, _send
    _request, _send = request, send


def _encode(plugin: Plugin, value: object) -> object:
    if callable(value):
        return {"function": handlers.number_of(plugin, value)}
    return values.encode(value)


def _unwrap(answer: Answer) -> Any:
    if "refused" in answer:
        raise (TypeError if answer["badArgument"] else HostError)(answer["refused"])
    return values.decode(answer.get("value"))


def _unwrap_in_time(answer: Answer) -> Any:
    if "late" in answer and get_ident() == MAIN_THREAD:
        overtime.interrupt(sys._getframe())  # pyright: ignore[reportPrivateUsage]
    return _unwrap(answer)


def _exchange(plugin: Plugin, operation: str, args: Iterable[object]) -> Answer:
    return json.loads(_request(json.dumps([plugin.number, operation, *args]).encode()))


def _answer_to(plugin: Plugin, operation: str, args: tuple[object, ...]) -> Answer:
    def exchange() -> Answer:
        return _exchange(plugin, operation, [_encode(plugin, each) for each in args])

    if get_ident() == MAIN_THREAD:
        return exchange()
    return main_thread.call(exchange, operation in _RUN_HANDLERS)


def ask(operation: str, *args: object) -> Any:
    """Runs an operation for the calling plugin, from any thread."""
    plugin = current()
    if not plugin:
        raise HostError("api was called from a thread that belongs to no plugin")
    return _unwrap_in_time(_answer_to(plugin, operation, args))


def ask_for(plugin: Plugin, operation: str, *args: object) -> Any:
    """For this package's own needs, which go on after the plugin's time is up."""
    return _unwrap(_answer_to(plugin, operation, args))


def check_time(frame: FrameType) -> None:
    plugin = running.plugin
    if plugin and "late" in _exchange(plugin, "elapsed", ()):
        overtime.interrupt(frame)


def notify(operation: str, *args: object, plugin: Plugin | None = None) -> None:
    """For log lines, whose arguments are plain values: a thread does not wait for the host."""
    sender = plugin or current()
    if not sender:
        # From an atexit function, say, when the plugins and the log are gone.
        print(args[-1], file=sys.stderr)
        return

    def exchange() -> Answer:
        try:
            return _exchange(sender, operation, args)
        except HostError:
            return {}

    if get_ident() != MAIN_THREAD:
        main_thread.post(exchange)
        return
    # What threads have logged before comes first.
    main_thread.serve(with_handlers=False)
    answer = exchange()
    if operation != "report":
        _unwrap_in_time(answer)


def send(event: str, payload: object = "") -> bool:
    """Takes the short way from the main thread, where both texts fit into C strings."""
    plugin = running.plugin
    if (
        plugin
        and type(event) is str
        and type(payload) is str
        and "\0" not in event
        and "\0" not in payload
        and get_ident() == MAIN_THREAD
    ):
        try:
            reply = _send(plugin.number, event.encode(), payload.encode())
            return reply is None or _unwrap_in_time(json.loads(reply))
        except UnicodeEncodeError:
            pass
    return ask("send", event, payload)
