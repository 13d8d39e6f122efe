"""The end of a plugin, and of the process."""

from __future__ import annotations

import atexit
import contextlib
import gc
import io
import sys
import time
from collections.abc import Iterable

from . import handlers, host_calls, imports, loops, main_thread, output, waits
from .entrance import PluginFailed, enter_plugin
from .handlers import Function
from .plugin import Plugin, moved, plugins

# Unloaded plugins whose threads still ran at that time.
_lingering: dict[int, Plugin] = {}


def _attempt(plugin: Plugin, what: str, step: Function) -> None:
    """One step of unloading, which goes on whatever happens."""
    try:
        enter_plugin(plugin, step)
    except PluginFailed as error:
        host_calls.notify("report", what, error.failure, plugin=plugin)


def _run_exit_functions(plugin: Plugin) -> None:
    while plugin.exit_functions:
        _attempt(plugin, "an atexit function", plugin.exit_functions.pop())


def stop(number: int) -> None:
    plugin = plugins[number]
    if plugin in loops.by_plugin:
        _attempt(plugin, "a task", loops.by_plugin[plugin].finish)
    _run_exit_functions(plugin)
    for clean_up in (*plugin.clean_ups.values(), output.flush):
        _attempt(plugin, "its shutdown", clean_up)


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
    waits.end_all(plugin)
    output.finish_lines(plugin)
    handlers.forget_all(plugin)
    imports.drop_modules(plugin)
    moved.pop(plugin, None)
    loop = loops.by_plugin.pop(plugin, None)
    if loop:
        loop.abandon()
    if plugin.module:
        _flush_files(list(vars(plugin.module).values()))
    plugin.module = plugin.code = None
    plugin.clean_ups.clear()
    if has_threads:
        _lingering[number] = plugin
    return has_threads


def await_threads(numbers: list[int], seconds: float, with_daemons: bool) -> list[tuple[int, str]]:
    """Returns the threads of unloaded plugins that did not end in time."""
    owners = [_lingering[number] for number in numbers if number in _lingering]
    # An idle thread pool ends its threads when it is collected, and a socket gives up its port.
    gc.collect()
    deadline = time.monotonic() + seconds
    while True:
        threads = [(each.number, thread) for each in owners for thread in each.threads()]
        waiting = [(number, t.name) for number, t in threads if with_daemons or not t.daemon]
        main_thread.serve()
        if not waiting or time.monotonic() > deadline:
            break
        time.sleep(0.005)
    for each in owners:
        if not (with_daemons and each.threads()):
            del _lingering[each.number]
    return waiting


def exit_process() -> None:
    main_thread.disconnect()
    for plugin in list(plugins.values()):
        _run_exit_functions(plugin)
    # Python ends these before atexit, where multiprocessing waits for their workers.
    pools = sys.modules.get("concurrent.futures.process")
    if pools:
        pools._python_exit()
    atexit._run_exitfuncs()  # pyright: ignore[reportPrivateUsage]
    _flush_files(gc.get_objects())
