"""What the host asks of Python."""

from __future__ import annotations

import contextlib
import functools
import json
import os
from collections.abc import Awaitable
from types import CoroutineType, GeneratorType
from typing import Any, Callable, cast

from . import handlers, imports, loops, main_thread, unloading, values, waits
from .entrance import PluginFailed, enter_plugin
from .plugin import Plugin, plugins

_PROTOCOL_VERSION = 1


@functools.cache
def _async_functions() -> Any:
    """asyncio takes long to import, and most plugins do without."""
    from . import async_functions, event_loop  # noqa: F401  # pyright: ignore[reportUnusedImport]

    return async_functions


def _follow(plugin: Plugin, result: object, what: str) -> None:
    """Sees to what a handler has returned without having run."""

    def start_task() -> None:
        if type(result) is GeneratorType:
            raise TypeError("a handler with `yield` in it never runs")
        _async_functions().follow(plugin, result, what)

    if type(result) in (CoroutineType, GeneratorType, waits.Waiting):
        enter_plugin(plugin, start_task)


def _answer_later(plugin: Plugin, result: object) -> None:
    _async_functions().answer(plugin, result)


def hello(_host_version: int) -> int:
    return _PROTOCOL_VERSION


def prepare(number: int, file: str, root: str, script_folder: str, host: int, source: str) -> None:
    plugin = Plugin(number, file, root, script_folder, host)

    def compile_main() -> None:
        plugin.code = imports.compile_source(file, source)
        plugin.sources[file] = source

    enter_plugin(plugin, compile_main)
    # Here, where the time that it takes is not the plugin's.
    if "async" in source:
        _async_functions()
    plugins[number] = plugin


def start(number: int, name: str) -> None:
    plugin = plugins[number]

    def run_main() -> None:
        assert plugin.code
        imports.name_package(plugin, name)
        plugin.module = imports.create_module(plugin)
        exec(plugin.code, vars(plugin.module))
        loops.warn_of_idle_tasks(plugin)

    plugin.is_loading = True
    try:
        enter_plugin(plugin, run_main)
    finally:
        plugin.is_loading = False


def run(number: int, event: str, payload: object) -> None:
    handler = handlers.by_number[number]
    args = (event, payload) if handler.arity == 2 else (event,)[: handler.arity]
    result = enter_plugin(handler.plugin, handler.function, args)
    if result is not None:
        _follow(handler.plugin, result, f'the handler of "{event}"')


def _run_from_json(number: int, event: str, payload: object) -> None:
    run(number, event, values.decode(payload))


def answer(number: int, args: tuple[object, ...]) -> object:
    """Runs a provided function or a hook, and encodes its result."""
    handler = handlers.by_number[number]
    result = enter_plugin(handler.plugin, handler.function, args)
    # Calling an async function runs none of it, so it is early enough to ask now who waits.
    if type(result) not in values.PLAIN_TYPES and isinstance(result, Awaitable):
        return enter_plugin(handler.plugin, _answer_later, (handler.plugin, cast(object, result)))
    return values.encode(result)


def call(number: int, args: list[object], name: str | None) -> object:
    decoded = tuple(map(values.decode, args))
    if name is not None:
        return answer(number, decoded)
    handler = handlers.by_number[number]
    result = enter_plugin(handler.plugin, handler.function, decoded)
    return _follow(handler.plugin, result, "an on_unload function")


def pass_on_output(is_needed: bool) -> None:
    """Node marks standard output and error close-on-exec, which leaves children without them."""
    for descriptor in (1, 2):
        with contextlib.suppress(OSError):
            os.set_inheritable(descriptor, is_needed)


_BY_NAME: dict[str, Callable[..., object]] = {
    "hello": hello,
    "prepare": prepare,
    "start": start,
    "run": _run_from_json,
    "call": call,
    "stop": unloading.stop,
    "forget": handlers.forget,
    "dispose": unloading.dispose,
    "serve_threads": main_thread.serve,
    "await_threads": unloading.await_threads,
    "pass_on_output": pass_on_output,
    "listen": main_thread.listen,
    "exit": unloading.exit_process,
}


def failure_reply(error: BaseException) -> str:
    if isinstance(error, PluginFailed):
        return json.dumps({"failure": error.failure})
    return json.dumps({"failure": {"message": f"{type(error).__name__}: {error}"}})


def obey(message: str | bytes) -> str:
    try:
        command, *args = json.loads(message)
        return json.dumps({"value": _BY_NAME[command](*args)})
    except BaseException as error:
        return failure_reply(error)
