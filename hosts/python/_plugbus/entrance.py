"""The one way from the host into a plugin's code."""

from __future__ import annotations

import functools
from typing import Any

from . import directory, failures, loops, overtime
from .handlers import Function
from .plugin import Plugin, moved, running

Failure = dict[str, str]

_loops = loops.by_plugin


class PluginFailed(Exception):
    def __init__(self, failure: Failure) -> None:
        self.failure = failure


def enter_plugin(plugin: Plugin, function: Function, args: tuple[object, ...] = ()) -> Any:
    """Runs a plugin's code. Whatever it raises, SystemExit included, becomes a PluginFailed."""
    outer, running.plugin = running.plugin, plugin
    try:
        if moved:
            directory.follow(plugin)
        if _loops and _stretches().is_inside_loop():
            with _stretches().outside_any_loop():
                return function(*args)
        return function(*args)
    except BaseException as error:
        raise PluginFailed(failures.describe(plugin, error)) from None
    finally:
        running.plugin = outer
        if moved:
            directory.follow(None)
        if overtime.interruptions:
            overtime.end()


@functools.cache
def _stretches() -> Any:
    from . import stretches

    return stretches
