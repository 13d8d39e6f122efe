"""Calls from a plugin to the host."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable
from threading import get_ident
from types import FrameType
from typing import Any, Callable, NoReturn

from . import handlers, main_thread, overtime, values
from .plugin import MAIN_THREAD, Plugin, current, running

_request: Callable[[bytes], bytes]
_send: Callable[[int, bytes, bytes], bytes | None]

Answer = dict[str, Any]

_RUN_HANDLERS = {
    *("send", "call", "filter", "collect", "callAsync", "filterAsync", "collectAsync"),
    *("dependency", "loadPlugin", "unloadPlugin"),
}
# Operations whose answers a plugin may build on.
QUESTIONS = {"config", "load", "has", "keys", "call", "filter", "collect", "caller", "now"}
_ANSWERS_KEPT = 1000

_is_connected = False
_is_forked = False
_wrapper: object = None
_standard_error = sys.__stderr__


class HostError(RuntimeError):
    """The host refused an operation."""

    # The file and line that began a wait. A task of that wait alone has them in no traceback.
    origin: tuple[str, int] | None = None


def connect(
    request: Callable[[bytes], bytes],
    send: Callable[[int, bytes, bytes], bytes | None],
    is_host: bool = True,
) -> None:
    global _request, _send, _is_connected
    _request, _send, _is_connected = request, send, is_host


def disconnect() -> None:
    """For a forked child: from now on operations fail, and log lines go to standard error."""
    global _is_forked

    def refuse(*_args: object) -> NoReturn:
        raise HostError("api cannot be used in a forked process")

    connect(refuse, refuse, is_host=False)
    _is_forked = True


def is_connected() -> bool:
    return _is_connected


def wrap_once(wrapper: Callable[[Any], Any]) -> None:
    """Puts something around all calls to the host. Until then it costs them nothing."""
    global _request, _send, _wrapper
    if _wrapper is not wrapper:
        _request, _send, _wrapper = wrapper(_request), wrapper(_send), wrapper


def write_past_host(text: str) -> None:
    if _standard_error:
        _standard_error.write(text)
        _standard_error.flush()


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

    if get_ident() == MAIN_THREAD or not _is_connected:
        return exchange()
    return main_thread.call(exchange, operation in _RUN_HANDLERS)


def asker() -> Plugin:
    plugin = current()
    if not plugin:
        raise HostError("api was called from a thread that belongs to no plugin")
    return plugin


def ask(operation: str, *args: object) -> Any:
    """Runs an operation for the calling plugin, from any thread."""
    plugin = asker()
    answer = _answer_to(plugin, operation, args)
    if plugin.is_loading and operation in QUESTIONS and len(plugin.answers) < _ANSWERS_KEPT:
        plugin.answers.setdefault(question(operation, map(values.encode, args)), answer)
    return _unwrap_in_time(answer)


def question(operation: str, encoded_args: Iterable[object]) -> str:
    return json.dumps([operation, *encoded_args])


def ask_for(plugin: Plugin, operation: str, *args: object) -> Any:
    """For this package's own needs, which go on after the plugin's time is up."""
    return _unwrap(_answer_to(plugin, operation, args))


def check_time(frame: FrameType) -> None:
    plugin = running.plugin
    if plugin and _is_connected and "late" in _exchange(plugin, "elapsed", ()):
        overtime.interrupt(frame)


def notify(operation: str, *args: object, plugin: Plugin | None = None) -> None:
    """For log lines, whose arguments are plain values: a thread does not wait for the host."""
    sender = plugin or current()
    if not sender or _is_forked:
        # In a forked child, say, or at exit, when the plugins and the log are gone.
        write_past_host(f"{args[-1]}\n")
        return

    def exchange() -> Answer:
        return _exchange(sender, operation, args)

    if get_ident() != MAIN_THREAD and _is_connected:
        main_thread.post(exchange)
        return
    # What threads have logged before comes first.
    main_thread.serve(with_handlers=False)
    answer = exchange()
    if "refused" in answer and sender.unloaded:
        write_past_host(f"{args[-1]}\n")
    elif operation != "report":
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
