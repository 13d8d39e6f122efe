"""What the host asks of Python."""

from __future__ import annotations

import atexit
import contextlib
import gc
import io
import linecache
import time
from collections.abc import Iterable
from types import CoroutineType
from typing import Callable

from . import failures, handlers, imports, main_thread, output
from .handlers import Function
from .plugin import Plugin, plugins, running

Failure = dict[str, str]

# Unloaded plugins whose threads still ran at that time.
_lingering: dict[int, Plugin] = {}


class PluginFailed(Exception):
    def __init__(self, failure: Failure) -> None:
        self.failure = failure


def _enter(plugin: Plugin, function: Function, args: tuple[object, ...] = ()) -> None:
    """Runs a plugin's code. Whatever it raises, SystemExit included, becomes a PluginFailed."""
    token = running.set(plugin)
    try:
        result = function(*args)
        if type(result) is CoroutineType:
            result.close()
            raise TypeError("a handler cannot be async; start a thread for work that waits")
    except BaseException as error:
        raise PluginFailed(failures.describe(plugin, error)) from None
    finally:
        running.reset(token)


def prepare(number: int, file: str, root: str, script_folder: str) -> None:
    plugin = Plugin(number, file, root, script_folder)
    linecache.checkcache()

    def compile_main() -> None:
        plugin.code = imports.compile_file(file)

    _enter(plugin, compile_main)
    plugins[number] = plugin


def start(number: int) -> None:
    plugin = plugins[number]

    def run_main() -> None:
        assert plugin.code
        plugin.module = imports.create_module(plugin)
        exec(plugin.code, vars(plugin.module))

    _enter(plugin, run_main)


def run(number: int, event: str, payload: str) -> None:
    handler = handlers.by_number[number]
    _enter(handler.plugin, handler.function, (event, payload)[: handler.arity])


def call(number: int) -> None:
    handler = handlers.by_number[number]
    _enter(handler.plugin, handler.function)


def _flush_files(candidates: Iterable[object]) -> None:
    """The garbage collector may close a file before the buffer in front of it."""
    for each in candidates:
        if issubclass(type(each), (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom)):
            with contextlib.suppress(Exception):
                each.flush()  # pyright: ignore[reportAttributeAccessIssue, reportUnknownMemberType]


def dispose(number: int) -> bool:
    """True if threads of the plugin are still running."""
    plugin = plugins.pop(number)
    plugin.unloaded = True
    has_threads = bool(plugin.threads())
    main_thread.serve()
    output.finish_lines(plugin)
    handlers.forget_all(plugin)
    imports.drop_modules(plugin)
    if plugin.module:
        _flush_files(list(vars(plugin.module).values()))
    plugin.module = plugin.code = None
    if has_threads:
        _lingering[number] = plugin
    return has_threads


def await_threads(numbers: list[int], seconds: float) -> list[tuple[int, str]]:
    """Returns the threads, other than daemons, that did not end in time."""
    owners = [_lingering.pop(number) for number in numbers]
    # An idle thread pool ends its threads when it is collected.
    gc.collect()
    deadline = time.monotonic() + seconds
    while True:
        waiting = [(each.number, t.name) for each in owners for t in each.threads() if not t.daemon]
        main_thread.serve()
        if not waiting or time.monotonic() > deadline:
            return waiting
        time.sleep(0.005)


def exit_process() -> None:
    output.release()
    atexit._run_exitfuncs()  # pyright: ignore[reportPrivateUsage]
    _flush_files(gc.get_objects())


BY_NAME: dict[str, Callable[..., object]] = {
    "prepare": prepare,
    "start": start,
    "run": run,
    "call": call,
    "forget": handlers.forget,
    "dispose": dispose,
    "serve_threads": main_thread.serve,
    "await_threads": await_threads,
    "exit": exit_process,
}
