"""The operations of plugbus, for Python plugins.

    import api

    @api.on("ping")
    def answer(name, payload):
        api.send("pong", payload)

Every function may be called from any thread. Handlers run on the main thread.
"""

from __future__ import annotations

import functools as _functools
from collections.abc import Coroutine as _Coroutine
from typing import Any as _Any
from typing import Callable as _Callable
from typing import TypeVar as _TypeVar
from typing import overload as _overload

from _plugbus import activities as _activities
from _plugbus import host_calls as _host
from _plugbus import star_import as _star_import
from _plugbus import waits as _waits

_star_import.install(globals())

DEBUG = "DEBUG"
INFO = "INFO"
WARN = "WARN"
ERROR = "ERROR"

FIRST = 0
DEFAULT = 1
LATER = 2

# A handler takes (name, payload), or fewer.
_Handler = _Callable[..., object]
_H = _TypeVar("_H", bound=_Handler)
_T = _TypeVar("_T")
# To be awaited.
_Wait = _Coroutine[_Any, _Any, _T]


class _Omitted:
    """Tells a missing argument from None, which is a mistake to report."""


_OMITTED = _Omitted()


@_overload
def on(event: str, *, priority: int | None = None, once: bool = False) -> _Callable[[_H], _H]: ...
@_overload
def on(event: str, handler: _H, priority: int | None = None, once: bool = False) -> _H: ...
def on(
    event: str, handler: _H | _Omitted = _OMITTED, priority: int | None = None, once: bool = False
) -> _H | _Callable[[_H], _H]:
    """Subscribes to an event, or with a trailing * to many, and returns the handler.

    Lower priorities run first. Without a handler it is a decorator.
    """

    def subscribe(function: _H) -> _H:
        _host.ask("on", event, function, priority, once)
        return function

    if callable(event):
        raise TypeError('on: the event name is missing; write @api.on("name")')
    return subscribe if isinstance(handler, _Omitted) else subscribe(handler)


@_overload
def off(handler: _Handler, /) -> bool: ...
@_overload
def off(event: str, handler: _Handler) -> bool: ...
def off(event: str | _Handler | None = None, handler: _Handler | None = None) -> bool:
    """Removes a function from all events and hooks, or from one. True if anything was removed."""
    return _host.ask("off", handler) if event is None else _host.ask("off", event, handler)


def send(event: str, payload: object = "") -> bool:
    """Runs every handler of the event with text or data. False if one called `stop`."""
    return _host.send(event, payload)


# That one is for editors. A call through it would make each event a tenth slower.
globals()["send"] = _functools.wraps(send)(_host.send)


@_overload
def provide(name: str) -> _Callable[[_H], _H]: ...
@_overload
def provide(name: str, fn: _H) -> _H: ...
def provide(name: str, fn: _H | _Omitted = _OMITTED) -> _H | _Callable[[_H], _H]:
    """Lets any plugin `call` a function. Without a function it is a decorator."""

    def register(function: _H) -> _H:
        _host.ask("provide", name, function)
        return function

    if callable(name):
        raise TypeError('provide: the name is missing; write @api.provide("name")')
    return register if isinstance(fn, _Omitted) else register(fn)


@_overload
def hook(name: str, *, priority: int | None = None) -> _Callable[[_H], _H]: ...
@_overload
def hook(name: str, fn: _H, priority: int | None = None) -> _H: ...
def hook(
    name: str, fn: _H | _Omitted = _OMITTED, priority: int | None = None
) -> _H | _Callable[[_H], _H]:
    """Adds a function to a hook, for `filter` and `collect`, and returns it.

    Lower priorities run first. Without a function it is a decorator.
    """

    def add(function: _H) -> _H:
        _host.ask("hook", name, function, priority)
        return function

    if callable(name):
        raise TypeError('hook: the name is missing; write @api.hook("name")')
    return add if isinstance(fn, _Omitted) else add(fn)


@_overload
def schedule(cron: str, *, timezone: str | None = None) -> _Callable[[_H], _H]: ...
@_overload
def schedule(cron: str, handler: _Handler, timezone: str | None = None) -> int: ...
def schedule(
    cron: str, handler: _Handler | _Omitted = _OMITTED, timezone: str | None = None
) -> int | _Callable[[_H], _H]:
    """Runs the handler at the times of an expression such as "0 7 * * *". Returns an id.

    Without a handler it is a decorator, which returns the function.
    """

    def add(function: _H) -> _H:
        _host.ask("schedule", cron, function, timezone)
        return function

    if callable(cron):
        raise TypeError('schedule: the times are missing; write @api.schedule("0 7 * * *")')
    return add if isinstance(handler, _Omitted) else _host.ask("schedule", cron, handler, timezone)


@_overload
def config(key: str) -> str | None: ...
@_overload
def config(key: str, default: _T) -> str | _T: ...
def config(key: str, default: object = None) -> object:
    """Text from this plugin's [Name.config] section of plugins.ini, or the default."""
    text = _host.ask("config", key)
    return default if text is None else text


def _likeness_to_level(value: object) -> int:
    """In log("error", api.INFO), the constant is the level."""
    names = (DEBUG, INFO, WARN, ERROR, "WARNING")
    return (value in names) + (value.upper() in names) if isinstance(value, str) else 0


def log(*args: object, level: object = None, message: object = _OMITTED) -> None:
    """Logs a line: log(level, message), log(message, level) or log(message)."""
    parts = list(args) if message is _OMITTED else [*args, message]
    if level is None and len(parts) == 2:
        level_is_last = _likeness_to_level(parts[1]) > _likeness_to_level(parts[0])
        level = parts.pop(1 if level_is_last else 0)
    if len(parts) != 1 or not isinstance(level, (str, type(None))):
        raise TypeError("log: it takes a level, which is text, and a message")
    _host.notify("log", level or INFO, str(parts[0]))


def debug(*message: object) -> None:
    """Logs a DEBUG line."""
    _host.notify("log", DEBUG, " ".join(map(str, message)))


def info(*message: object) -> None:
    """Logs an INFO line."""
    _host.notify("log", INFO, " ".join(map(str, message)))


def warn(*message: object) -> None:
    """Logs a WARN line."""
    _host.notify("log", WARN, " ".join(map(str, message)))


def error(*message: object) -> None:
    """Logs an ERROR line."""
    _host.notify("log", ERROR, " ".join(map(str, message)))


# Written by `npm run stubs` from the table of operations. Do not edit.


def stop() -> None:
    """Skips the remaining handlers of this event, or the remaining functions of this filter."""
    _activities.ask("stop")


def call(name: str, *args: object) -> _Any:
    """The result of a provided function. Its error is raised here."""
    return _host.ask("call", name, *args)


def filter(name: str, value: object, *args: object) -> _Any:
    """Passes a value through the functions of a hook. An error in one is raised here."""
    return _host.ask("filter", name, value, *args)


def collect(name: str, *args: object) -> list[dict[str, _Any]]:
    """Runs all functions of a hook, and lists each plugin's value or error."""
    return _host.ask("collect", name, *args)


def call_async(name: str, *args: object) -> _Wait[_Any]:
    """As `call`, but the function may be async."""
    return _waits.wait_for("callAsync", name, *args)


def filter_async(name: str, value: object, *args: object) -> _Wait[_Any]:
    """As `filter`, but the functions may be async."""
    return _waits.wait_for("filterAsync", name, value, *args)


def collect_async(name: str, *args: object) -> _Wait[list[dict[str, _Any]]]:
    """As `collect`, but the functions may be async, and run side by side."""
    return _waits.wait_for("collectAsync", name, *args)


def caller() -> str | None:
    """Who sent or called: a plugin, `plugin@host`, `program`, `console` or `host`."""
    return _activities.ask("caller")


def store(key: str, value: object) -> bool:
    """Puts a value into the store, which all plugins share unless their keys are private."""
    return _host.ask("store", key, value)


def load(key: str) -> _Any:
    """The stored value, if there is one."""
    return _host.ask("load", key)


def has(key: str) -> bool:
    """Whether the key is in the store."""
    return _host.ask("has", key)


def remove(key: str) -> bool:
    """Takes a key out of the store. True if it was there."""
    return _host.ask("remove", key)


def keys(prefix: str = "") -> list[str]:
    """The keys of the store that start with the prefix, sorted."""
    return _host.ask("keys", prefix)


def timer(ms: float | str, handler: _Handler, repeat: bool = False) -> int:
    """Runs the handler with `("timer", "")` after milliseconds, or "5m". Returns an id."""
    return _host.ask("timer", ms, handler, repeat)


def cancel(id: int) -> bool:
    """Stops one of this plugin's timers or schedules. True if it was still pending."""
    return _host.ask("cancel", id)


def sleep(duration: float | str) -> _Wait[None]:
    """Waits for so many milliseconds, or for a duration such as "5m"."""
    return _waits.wait_for("sleep", duration)


def wait(event: str, timeout: float | str | None = None) -> _Wait[dict[str, _Any] | None]:
    """Waits for the next such event. Gives its name and payload, or nothing at the timeout."""
    return _waits.wait_for("wait", event, timeout)


def now() -> int:
    """Milliseconds since the epoch, by the host's clock."""
    return _host.ask("now")


def manifest(name: str, version: str) -> None:
    """Sets how the plugin shows in `list`."""
    _host.ask("manifest", name, version)


def dependency(name: str, optional: bool = False) -> bool:
    """Loads that plugin now; true if it is there. A missing required one fails this plugin."""
    return _host.ask("dependency", name, optional)


def on_ready(fn: _H) -> _H:
    """Has a function run with `ready`, or right after loading if the host is ready already."""
    _host.ask("onReady", fn)
    return fn


def on_unload(fn: _H) -> _H:
    """Has a function run before this plugin is unloaded."""
    _host.ask("onUnload", fn)
    return fn


def load_plugin(name: str) -> bool:
    """Loads a plugin. True if it is loaded afterwards. Lua and JS need `manage = true`."""
    return _host.ask("loadPlugin", name)


def unload_plugin(name: str) -> bool:
    """Unloads a plugin. Lua and JS need `manage = true`, except for the plugin itself."""
    return _host.ask("unloadPlugin", name)


# End of the written part.

# DLLPluginSystem's spellings.


def send_event(event: object, payload: object = "") -> bool:
    """`send`, with both values passed through str()."""
    return send(str(event), str(payload))


def set_data(key: object, value: object) -> bool:
    """`store`, with both values passed through str()."""
    return store(str(key), str(value))


def get_data(key: object) -> _Any:
    """`load`."""
    return load(str(key))


def has_data(key: object) -> bool:
    """`has`."""
    return has(str(key))


def delete_data(key: object) -> bool:
    """`remove`."""
    return remove(str(key))


def set_timer(ms: float, callback: _Handler, repeat: object = False) -> int:
    """`timer`."""
    return timer(ms, callback, bool(repeat))


def cancel_timer(timer_id: int) -> bool:
    """`cancel`."""
    return cancel(timer_id)
